/* Red-black sweeps on a split grid. */
#ifndef HSTAR_RELAX_SPLIT_RELAX_H
#define HSTAR_RELAX_SPLIT_RELAX_H

#include "layouts/split_grid.h"

/* The left and right neighbours of one half, from consecutive vectors of the other. */
ALWAYS_INLINE vec sum_of_sides(vec left, vec right, size_t parity) {
    return parity == 0 ? vec_before(left, right) + right : left + vec_after(left, right);
}

/*
 * The half rows that successive colour sweeps reach on one front have the same parity and lie
 * one below the other. In one loop, each takes its upper neighbour and its own old value from the
 * registers of the one before.
 */
ALWAYS_INLINE void relax_rows(const split_grid *grid, size_t j, size_t rows, size_t parity,
                              bool alike, double omega, const vec *ahead) {
    const half_row *halves = &grid->halves[2 * j + parity];
    const lane_weights *weights = grid->weights;
    const ptrdiff_t down = -2 * (ptrdiff_t)grid->stride;
    const ptrdiff_t to_side = parity == 0 ? -down / 2 : down / 2 + 1;
    const uint32_t *weight_at[RBSOR_FUSED_STAGES];
    span vectors = halves->vectors;
    UNROLLED
    for (size_t row = 0; row < rows; row++) {
        weight_at[row] = (halves - 2 * row)->weight_at;
        if (!alike)
            vectors = span_hull(vectors, (halves - 2 * row)->vectors);
    }
    vec *u = split_half(grid, grid->u, j, parity) + vectors.first;
    const vec *rhs = split_half(grid, grid->rhs, j, parity) + vectors.first;
    vec left[RBSOR_FUSED_STAGES];
    UNROLLED
    for (size_t row = 0; row < rows; row++)
        left[row] = u[(ptrdiff_t)row * down + to_side - 1];
    for (size_t v = vectors.first; v < vectors.end; v++, u++, rhs++) {
        if (ahead)
            __builtin_prefetch(ahead + 2 * v, 0, 2);
        vec above = u[-down];
        vec own = u[0];
        vec weight = vec_zero();
        UNROLLED
        for (size_t row = 0; row < rows; row++) {
            const ptrdiff_t at = (ptrdiff_t)row * down;
            const vec right = u[at + to_side];
            const vec below = u[at + down];
            if (row == 0 || !alike)
                weight = omega * split_weights(weights, weight_at[row][v])->inverse;
            const vec known = rhs[at] + below + sum_of_sides(left[row], right, parity);
            above = u[at] = vec_fma(weight, above, vec_fma(weight, known, (1 - omega) * own));
            own = below;
            left[row] = right;
        }
    }
}

ALWAYS_INLINE void relax_front_by_parity(const split_grid *grid, size_t j, size_t count,
                                         size_t parity, double omega) {
    const half_row *halves = grid->halves + parity;
    /* The first loop waits for memory, unless the next two fetch the rows that come next. */
    const size_t next = min_size(j + 2, grid->ny);
    const vec *const ahead[] = {split_half(grid, grid->u, next, 0),
                                split_half(grid, grid->rhs, next - 1, 0)};
    size_t done = 0;
    for (; done + RBSOR_FUSED_STAGES <= count;
         done += RBSOR_FUSED_STAGES, j -= RBSOR_FUSED_STAGES) {
        const bool alike =
            halves[2 * j].weight_at == halves[2 * (j + 1 - RBSOR_FUSED_STAGES)].weight_at;
        if (alike && (done == RBSOR_FUSED_STAGES || done == 2 * RBSOR_FUSED_STAGES))
            relax_rows(grid, j, RBSOR_FUSED_STAGES, parity, true, omega,
                       ahead[done / RBSOR_FUSED_STAGES - 1]);
        else if (alike)
            relax_rows(grid, j, RBSOR_FUSED_STAGES, parity, true, omega, NULL);
        else
            relax_rows(grid, j, RBSOR_FUSED_STAGES, parity, false, omega, NULL);
    }
    if (done + 2 <= count) {
        relax_rows(grid, j, 2, parity, false, omega, NULL);
        done += 2;
        j -= 2;
    }
    if (done < count)
        relax_rows(grid, j, 1, parity, true, omega, NULL);
}

/* `count` colour sweeps: row j in `colour`, the row below in the other colour, and so on. */
ALWAYS_INLINE void split_relax_front(const split_grid *grid, size_t j, size_t colour, size_t count,
                                     double omega) {
    if ((j + colour) % 2 == 0)
        relax_front_by_parity(grid, j, count, 0, omega);
    else
        relax_front_by_parity(grid, j, count, 1, omega);
}

#endif
