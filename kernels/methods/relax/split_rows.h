/* Row access for kernels whose state begins with a split grid of Laplace's equation. */
#ifndef HSTAR_RELAX_SPLIT_ROWS_H
#define HSTAR_RELAX_SPLIT_ROWS_H

#include "kernel/kernel.h"
#include "methods/relax/split_relax.h"

static inline void split_rows_put(void *state, size_t j, const double *rhs, const double *u) {
    const split_grid *grid = state;
    split_put_row(grid, grid->rhs, j, rhs);
    split_put_row(grid, grid->u, j, u);
}

static inline void split_rows_get(const void *state, size_t j, double *u) {
    split_get_row(state, j, u);
}

static inline double split_residual_squares(const void *state, size_t j) {
    const split_grid *grid = state;
    const half_row *halves = &grid->halves[2 * j];
    const span vectors = span_hull(halves[0].vectors, halves[1].vectors);
    const ptrdiff_t stride = (ptrdiff_t)grid->stride;
    const vec *u = split_half(grid, grid->u, j, 0) + vectors.first;
    const vec *rhs = split_half(grid, grid->rhs, j, 0) + vectors.first;
    vec squares[2] = {0};
    for (size_t v = vectors.first; v < vectors.end; v++, u++, rhs++) {
        UNROLLED
        for (size_t parity = 0; parity < 2; parity++) {
            const ptrdiff_t own = (ptrdiff_t)parity * stride;
            const vec *side = parity == 0 ? u + stride : u + 1;
            const vec diagonal =
                split_weights(grid->weights, halves[parity].weight_at[v])->diagonal;
            const vec neighbours = (u[own - 2 * stride] + u[own + 2 * stride]) +
                                   sum_of_sides(side[-1], side[0], parity);
            /* The right side is added last. It could vanish beside a large offset in u. */
            const vec sum = (neighbours - diagonal * u[own]) + rhs[own];
            const vec residual = grid->unit * vec_keep(sum, diagonal > 0);
            squares[parity] += residual * residual;
        }
    }
    return vec_sum(squares[0] + squares[1]);
}

static const hstar_row_access split_rows = {split_rows_put, split_rows_get, split_residual_squares};

#endif
