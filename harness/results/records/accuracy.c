#include "results/records/accuracy.h"

#define RECORD mesh_record
static const record_field mesh_fields[] = {
    {KEY(n, "Intervals across the region")},
    {KEY(exact_error, "The largest against the exact solution, over the range of u"),
     .absence = LEFT_OUT},
    {KEY(change, "Or else the largest change on the way to the next mesh"), .absence = LEFT_OUT},
    {KEY(worst_at, "Where that is"), .absence = LEFT_OUT},
    FLUX_KEYS,
    {KEY(mesh_error, "The error against the exact solution, or else an estimated bound on it")},
    {KEY(finer_n, "The mesh that the change leads to"), .absence = LEFT_OUT},
    {KEY(intervals, "Along each axis"), .absence = LEFT_OUT},
    {KEY(variation, "The largest step of u along each axis, over its range"), .absence = LEFT_OUT},
};
const record_type mesh_type = {TABLE(mesh_fields)};
#undef RECORD

#define RECORD flux_estimate
static const record_field flux_estimate_fields[] = {
    {KEY(value, "Extrapolated, if it has an order")},
    {KEY(uncertainty, "Of that value; null if hstar cannot tell")},
    {KEY(order, "At which it converges")},
};
const record_type flux_estimate_type = {TABLE(flux_estimate_fields),
                                        .name_offset = offsetof(flux_estimate, side)};
#undef RECORD

#define RECORD piece_estimate
static const record_field piece_estimate_fields[] = {
    {KEY(centre, "Of the piece on the finest mesh")},
    {KEY(value, "Its flux, extrapolated if it has an order")},
    {KEY(uncertainty, "Of that value; null if hstar cannot tell")},
    {KEY(order, "At which it converges")},
    {KEY(matched, "Whether the same piece was found on enough coarser meshes")},
};
const record_type piece_estimate_type = {TABLE(piece_estimate_fields)};
#undef RECORD

#define RECORD smoothness_record
static const record_field smoothness_fields[] = {
    {KEY(off_mesh, "Whether a jump, an edge or a point source lies between mesh lines")},
    {KEY(size_step, "If not, they lie on mesh lines where n is a multiple of this")},
    {KEY(has_points, "Whether there is a point source, at which u is infinite")},
    {KEY(only_staircase, "Whether a staircase edge is all that lowers the order")},
    {KEY(highest_order, "That u can keep up on this problem")},
    {KEY(unresolved_at, "A feature that is thinner than the finest mesh"), .absence = LEFT_OUT},
    {KEY(lengths, "Of the domain along each axis")},
    {KEY(periodic, "1 for each periodic axis, and else 0")},
    {KEY(varies, "1 for each axis along which a term or the region varies, and else 0"),
     .absence = LEFT_OUT},
};
const record_type smoothness_type = {TABLE(smoothness_fields)};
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
    {KEY(settled, "Whether that order lets the error be bounded")},
    {KEY(worst_at, "The place of the largest error"), .absence = LEFT_OUT},
    {RECORDS(fluxes, flux_estimate_type, "An entry under the name of each side")},
    {KEY(suggests_fitted, "Whether a fitted edge would raise the order")},
    {RECORDS(crossovers, error_crossover_type, "Each change of the quickest kernel")},
    {OPTIONAL_PART(advice, accuracy_advice_type, "With --error: the quickest way to it")},
    {KEY(reason, "Why there is no advice")},
    {RECORDS(cut_fluxes, piece_estimate_type, "An entry for each connected piece of the cut edge")},
    {RECORDS(checks, mesh_type, "Meshes of other sizes, which are solved but not timed")},
    {OPTIONAL_PART(smoothness, smoothness_type, "What the problem file tells")},
    {KEY(doubt, "Why the meshes tell nothing about their errors"), .absence = LEFT_OUT},
    {KEY(scatters, "Whether the errors scatter round their order"), .absence = LEFT_OUT},
    {KEY(assumed_order, "The cautious order of the bounds and the advice"), .absence = LEFT_OUT},
    {KEY(error_bound, "At the finest n, and the start of any extrapolation"), .absence = LEFT_OUT},
};
const record_type accuracy_type = {TABLE(accuracy_fields)};
#undef RECORD
