/*
 * The Thomas algorithm with a line in each lane, for lines that have pivots of their own. These are
 * its single steps, so that a caller may fetch the coefficients from any layout. Pivots are divided
 * out afresh, which costs less than loading them for every shift.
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

/* What back substitution needs of a step. The responses of cyclic lines are stored apart. */
typedef struct {
    vec value, ratio;
} eliminated_step;

/* Forward elimination along a cyclic line keeps x[0] = value + weight x[k + 1] + share x[last]. */
typedef struct {
    vec response; /* of the latest step */
    vec value, weight, share;
} line_cycle;

/* An assignment of the whole structure would make gcc move it in pieces, through the stack. */
ALWAYS_INLINE void set_step(eliminated_step *step, vec value, vec ratio) {
    step->value = value;
    step->ratio = ratio;
}

/* `previous` is all zero at the first step. It may be the same object as `step`. */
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

/* Returns x[k] from x[k + 1], which is 0 at the last step. `response` is read only if cyclic. */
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
 * Solves the two equations for x[0] and x[last] that elimination leaves. Returns x[last], and puts
 * the term in x[0] into the value of the last step.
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
