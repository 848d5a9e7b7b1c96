#include "results/records/reproduction.h"

#define RECORD figure_check
static const record_field figure_check_fields[] = {
    {KEY(experiment, "Its name")},
    {KEY_AS("case", name, "Which figure it is")},
    {KEY(published, "The paper's figure")},
    {KEY(measured, "That of hstar")},
    {KEY(tolerance, "How far apart they may be")},
    {KEY(verdict, "agrees, known-difference or differs")},
    {KEY(reason, "For a known difference")},
};
const record_type figure_check_type = {TABLE(figure_check_fields)};
#undef RECORD

#define RECORD graph_point
static const record_field graph_point_fields[] = {
    {KEY(x, "Its abscissa")},
    {KEY(measured, "By hstar")},
    {KEY(published, "By the paper")},
};
const record_type graph_point_type = {TABLE(graph_point_fields), .form = AS_ROW};
#undef RECORD

#define RECORD graph_curve
static const record_field graph_curve_fields[] = {
    {RECORDS(points, graph_point_type, "By ascending x")},
};
const record_type graph_curve_type = {TABLE(graph_curve_fields), .form = AS_ONLY_FIELD,
                                      .name_offset = offsetof(graph_curve, name)};
#undef RECORD

#define RECORD graph_record
static const record_field graph_fields[] = {
    {KEY(name, "Of its files")},
    {KEY(title, "Of the graph")},
    {KEY(x, "The label of that axis")},
    {KEY(y, "The label of that axis")},
    {KEY(logarithmic, "The axes that are so: x, y, xy or none"), .absence = AS_BLANK},
    {RECORDS(curves, graph_curve_type,
             "Under the name of each: rows of x, the measured value and the published one")},
    {KEY(paper, "Its source")},
    {KEY(n_star, "Where ADI overtakes relaxation"), .absence = LEFT_OUT},
};
const record_type graph_type = {TABLE(graph_fields)};
#undef RECORD
