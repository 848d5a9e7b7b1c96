/*
 * The Thomas algorithm for the simd ADI kernels with variable coefficients. Each lane of a vector
 * holds a different line, with pivots of its own. The functions take one step each, so that a
 * caller may fetch the coefficients from any layout. The pivots are computed afresh in every solve,
 * since a division costs less than loading stored pivots for every shift.
 *
 * Step k of a line has the equation
 *     diagonal x[k] - before x[k - 1] - after x[k + 1] = rhs,
 * and forward elimination turns that into
 *     x[k] = value + ratio x[k + 1] + response x[last].
 * Only a cyclic line has the last term, since there x[-1] is x[last] and x[last + 1] is x[0].
 */
#ifndef HSTAR_ADI_VECTOR_THOMAS_H
#define HSTAR_ADI_VECTOR_THOMAS_H

#include "machine/vec.h"

#include <stdbool.h>

typedef struct {
    vec before, diagonal, after, rhs;
} line_equation;

/* Back substitution needs these from each step. A cyclic line stores its responses elsewhere. */
typedef struct {
    vec value, ratio;
} eliminated_step;

/*
 * On a cyclic line, forward elimination also expresses the first unknown in those that remain.
 * After step k, the members satisfy
 *     x[0] = value + weight x[k + 1] + share x[last].
 */
typedef struct {
    /* This is the response in the equation for x[k]. */
    vec response;
    vec value, weight, share;
} line_cycle;

/* Sets the members one by one, since gcc would copy a whole structure through the stack. */
ALWAYS_INLINE void set_step(eliminated_step *step, vec value, vec ratio) {
    step->value = value;
    step->ratio = ratio;
}

/*
 * Takes one step of forward elimination. `previous` must be all zero at the first step, and may be
 * the same object as `step`.
 */
ALWAYS_INLINE void thomas_eliminate(eliminated_step *step, const eliminated_step *previous,
                                    line_equation row, line_cycle *cycle, bool is_cyclic) {
    const vec pivot = 1 / vec_fma(-row.before, previous->ratio, row.diagonal);
    const vec value = pivot * vec_fma(row.before, previous->value, row.rhs);
    const vec ratio = pivot * row.after;
    set_step(step, value, ratio);
    if (is_cyclic) {
        cycle->response *= pivot * row.before;
        cycle->value += cycle->weight * value;
        cycle->share += cycle->weight * cycle->response;
        cycle->weight *= ratio;
    }
}

/*
 * Returns x[k], given x[k + 1] in `next`. Pass 0 for that at the last step. `response` and `last`
 * are used only on a cyclic line.
 */
ALWAYS_INLINE vec thomas_substitute(const eliminated_step *step, vec next, const vec *response,
                                    vec last, bool is_cyclic) {
    const vec value = is_cyclic ? vec_fma(*response, last, step->value) : step->value;
    return vec_fma(step->ratio, next, value);
}

ALWAYS_INLINE line_cycle cycle_start(void) {
    return (line_cycle){.response = vec_splat(1), .weight = vec_splat(1)};
}

/*
 * The influence of one end of a line on the other decays geometrically. Call this every few steps
 * to drop it before it reaches the subnormal numbers, which are slow on many processors.
 */
ALWAYS_INLINE void cycle_drop_negligible(line_cycle *cycle) {
    const double negligible_square = 1e-100;
    const vec response = cycle->response;
    const vec weight = cycle->weight;
    cycle->response = vec_keep(response, response * response > negligible_square);
    cycle->weight = vec_keep(weight, weight * weight > negligible_square);
}

/*
 * Solves the two equations that elimination leaves on a cyclic line:
 *     x[0]    = cycle.value + cycle.weight x[0] + cycle.share x[last],
 *     x[last] = last_step.value + last_step.ratio x[0] + cycle.response x[last].
 * Returns x[last]. It also adds the term in x[0] to the last step's value, so that back
 * substitution can start from 0 as it does on any other line.
 */
ALWAYS_INLINE vec cycle_close(const line_cycle *cycle, eliminated_step *last_step) {
    const vec first_diagonal = 1 - cycle->weight;
    const vec last_diagonal = 1 - cycle->response;
    const vec inverse = 1 / (first_diagonal * last_diagonal - cycle->share * last_step->ratio);
    const vec first = inverse * (last_diagonal * cycle->value + cycle->share * last_step->value);
    const vec last =
        inverse * (first_diagonal * last_step->value + last_step->ratio * cycle->value);
    last_step->value += last_step->ratio * first;
    return last;
}

#endif
