/* A row's share of a step of flexible CG, in vectors of either precision. */
#ifndef HSTAR_METHODS_MULTIGRID_CELLS_STEP_H
#define HSTAR_METHODS_MULTIGRID_CELLS_STEP_H

#include "methods/multigrid/cells/smooth.h"

/* A node off the region never moves, and so stays out of the extent. */
static inline step_summary move_row(double *u, size_t count, const real *direction, double length) {
    vec sizes = vec_zero(), highs = vec_splat(-INFINITY), minus_lows = highs;
    size_t i = 0;
    for (; i + LANES <= count; i += LANES) {
        const vec p = vec_widen(direction + i);
        const vec moved = vec_load(u + i) + length * p;
        vec_store(u + i, moved);
        const vec inside = (vec)((vec_mask)moved | (p == 0)); /* a NaN, which vec_max passes over */
        highs = vec_max(highs, inside);
        minus_lows = vec_max(minus_lows, -inside);
        sizes = vec_max(sizes, (vec)((vec_mask)p & INT64_MAX));
    }
    step_summary summary = {vec_largest(sizes), 0, {-vec_largest(minus_lows), vec_largest(highs)}};
    for (; i < count; i++) {
        u[i] += length * direction[i];
        if (direction[i] != 0)
            summary = summaries_join(summary, (step_summary){fabs(direction[i]), 0, {u[i], u[i]}});
    }
    return summary;
}

static inline step_summary step_row(const ccmg_state *state, size_t row, step_lengths lengths,
                                    double length, void *room) {
    const block_level *finest = state->levels.level;
    const size_t start = level_row_start(finest, row), half = finest->half;
    const real alpha = (real)lengths.alpha, beta = (real)lengths.beta;
    const reals_mask remembers = beta + (reals){0} != 0;
    const real *z = (real *)finest->z + start, *az = (real *)state->az + start;
    real *p = (real *)state->p + start, *q = (real *)state->q + start,
         *r = (real *)finest->rhs + start;
    real *ordered = room;
    reals squares = {0};
    for (size_t k = 0, used = level_used(finest, REALS); k < used; k += REALS) {
        reals direction[2];
        UNROLLED
        for (size_t parity = 0; parity < 2; parity++) {
            const size_t at = parity * half + k;
            direction[parity] =
                reals_load(z + at) - beta * reals_keep(reals_load(p + at), remembers);
            const reals product =
                reals_load(az + at) - beta * reals_keep(reals_load(q + at), remembers);
            const reals residual = reals_load(r + at) - alpha * product;
            reals_store(p + at, direction[parity]);
            reals_store(q + at, product);
            reals_store(r + at, residual);
            squares += residual * residual;
        }
        reals_store(ordered + 2 * k, reals_zip_low(direction[0], direction[1]));
        reals_store(ordered + 2 * k + REALS, reals_zip_high(direction[0], direction[1]));
    }
    step_summary summary =
        move_row(ccmg_row_of_u(state, row), finest->count[HSTAR_X], ordered, length);
    summary.r_r = reals_sum(squares);
    return summary;
}

#endif
