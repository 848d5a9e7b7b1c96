#include "results/records/accuracy.h"

#define RECORD mesh_record
static const record_field mesh_fields[] = {
    {KEY(n, "Intervals across the region")},
    {KEY(exact_error, "The largest against the exact solution, over the range of u"),
     .absence = LEFT_OUT},
    {KEY(change, "Or else the largest change on the way to the next mesh"), .absence = LEFT_OUT},
    {KEY(worst_at, "Where that is"), .absence = LEFT_OUT},
    FLUX_KEYS,
    {KEY(mesh_error, "The error that follows from those")},
};
const record_type mesh_type = {TABLE(mesh_fields)};
#undef RECORD

#define RECORD flux_estimate
static const record_field flux_estimate_fields[] = {
    {KEY(value, "Extrapolated, if it has an order")},
    {KEY(uncertainty, "Of that value")},
    {KEY(order, "At which it converges")},
};
const record_type flux_estimate_type = {TABLE(flux_estimate_fields),
                                        .name_offset = offsetof(flux_estimate, side)};
#undef RECORD

#define RECORD error_crossover
static const record_field error_crossover_fields[] = {
    {KEY(coarse, "The quickest kernel for larger errors")},
    {KEY(fine, "The quickest for smaller ones")},
    {KEY(error, "At which they change places")},
    {KEY(seconds, "Their time there")},
};
const record_type error_crossover_type = {TABLE(error_crossover_fields)};
#undef RECORD

#define RECORD accuracy_advice
static const record_field accuracy_advice_fields[] = {
    {KEY(n, "Intervals across the region")},
    {KEY(kernel, "Its label")},
    {KEY(tolerance, "For --tol")},
    {KEY(command, "That solves the problem so")},
    {KEY(error, "The value of --error")},
    {KEY(extrapolated, "Whether n lies beyond the meshes that ran")},
};
const record_type accuracy_advice_type = {TABLE(accuracy_advice_fields)};
#undef RECORD

#define RECORD accuracy_record
static const record_field accuracy_fields[] = {
    {RECORDS(meshes, mesh_type, "Each mesh that could be solved")},
    {KEY(source, "Of the errors: exact or richardson"), .absence = LEFT_OUT},
    {KEY(order, "The observed one")},
    {KEY(settled, "Whether that order is steady")},
    {KEY(worst_at, "The place of the largest error"), .absence = LEFT_OUT},
    {RECORDS(fluxes, flux_estimate_type, "An entry under the name of each side")},
    {KEY(suggests_fitted, "Whether a fitted edge would raise the order")},
    {RECORDS(crossovers, error_crossover_type, "Each change of the quickest kernel")},
    {OPTIONAL_PART(advice, accuracy_advice_type, "With --error: the quickest way to it")},
    {KEY(reason, "Why there is no advice")},
};
const record_type accuracy_type = {TABLE(accuracy_fields)};
#undef RECORD
