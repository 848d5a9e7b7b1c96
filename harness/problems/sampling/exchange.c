#include "problems/sampling/exchange.h"
#include "discretize/boundary_terms.h"
#include "problems/sampling/condition_uses.h"

#include <math.h>

void exchange_add(sampler *work, exchange_sum *sum, const condition *given, boundary_point point,
                  double area) {
    condition_uses_add(work->uses, given, point.at);
    const bool is_film = given->form == BY_FILM;
    const double beta = sampler_at(work, (quantity){&given->beta, "beta", FINITE}, point.at);
    const double alpha =
        sampler_at(work,
                   (quantity){&given->alpha, is_film ? "the film coefficient" : "alpha",
                              is_film ? NOT_NEGATIVE : FINITE},
                   point.at);
    const double gamma =
        sampler_at(work, (quantity){&given->gamma, "the boundary value", FINITE}, point.at) *
        (is_film ? alpha : 1);
    /* What turns the condition's own terms into a flux. */
    const double unit = given->form == BY_DERIVATIVE && beta != 0 ? point.diffusion
                        : beta != 0                               ? 1
                                                                  : point.inner_diffusion;
    const boundary_factors factors = hstar_boundary_factors(
        (boundary_law){alpha, beta, unit, point.distance, point.inner_diffusion, point.outflow});
    const double scale = factors.scale, gain = factors.gain;
    if (!(alpha * beta >= 0 && isfinite(alpha / scale)) && !work->failed && !work->is_lenient)
        work->failed = !hstar_fail(work->why,
                                   "%s, line %zu: alpha / beta is %g at the point %s; it must be "
                                   "finite and 0 or more, with the normal pointing out",
                                   work->file->path, given->line, alpha / beta,
                                   position_in_words(work->file, point.at).text);
    sum->exchanges |= beta != 0;
    if (scale == 0)
        return;

    const double robin = area * unit * (alpha / scale), inflow = area * unit * (gamma / scale);
    *sum = (exchange_sum){sum->robin + robin, sum->inflow + inflow, sum->own_robin + gain * robin,
                          sum->own_inflow + gain * inflow, sum->exchanges};
}

hstar_face_condition exchange_total(exchange_sum sum, double area) {
    const double gain = sum.robin != 0    ? sum.own_robin / sum.robin
                        : sum.inflow != 0 ? sum.own_inflow / sum.inflow
                                          : 1;
    return (hstar_face_condition){sum.robin / area, sum.inflow / area,
                                  sum.exchanges ? FACE_EXCHANGES : FACE_HELD, gain - 1};
}

double dirichlet_value(sampler *work, const condition *given, position place) {
    condition_uses_add(work->uses, given, place);
    const double value =
        sampler_at(work, (quantity){&given->gamma, "the boundary value", FINITE}, place) /
        sampler_at(work, (quantity){&given->alpha, "alpha", FINITE}, place);
    if (!isfinite(value) && !work->failed)
        work->failed = !hstar_fail(work->why, "%s, line %zu: alpha and beta are both 0",
                                   work->file->path, given->line);
    return value;
}
