#include "results/records/solution.h"

#define RECORD history_row
static const record_field history_row_fields[] = {
    {KEY(iteration, "After which it was checked"), .absence = AS_BLANK},
    {KEY(error, "The largest, if the solution is known")},
    {KEY(residual, "Its relative 2-norm")},
};
const record_type history_row_type = {TABLE(history_row_fields), .form = AS_ROW};
#undef RECORD

#define RECORD cut_flux
static const record_field cut_flux_fields[] = {
    {KEY(flux, "What diffuses out through the piece")},
    {KEY(centre, "Its coordinates")},
};
const record_type cut_flux_type = {TABLE(cut_flux_fields)};
#undef RECORD

#define RECORD pixel_row
static const record_field pixel_row_fields[] = {
    {KEY(values, "From west to east")},
};
const record_type pixel_row_type = {TABLE(pixel_row_fields), .form = AS_ONLY_FIELD};
#undef RECORD

#define RECORD thumbnail
static const record_field thumbnail_fields[] = {
    {KEY(x, "The centre of each column")},
    {KEY(y, "The centre of each row")},
    {KEY(z, "Of the plane that a 3-D solution is cut at"), .absence = LEFT_OUT},
    {KEY(averaged_nodes, "The nodes behind each value")},
    {RECORDS(u, pixel_row_type, "Rows of values, from the south")},
    {RECORDS(error, pixel_row_type, "The same, less the exact solution")},
    {KEY(t, "From heat: the time"), .absence = LEFT_OUT},
};
const record_type thumbnail_type = {TABLE(thumbnail_fields)};
#undef RECORD
