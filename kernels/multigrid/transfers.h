/* Restriction and interpolation between split grids, a row at a time. */
#ifndef HSTAR_MULTIGRID_TRANSFERS_H
#define HSTAR_MULTIGRID_TRANSFERS_H

#include "rbsor/split_grid.h"

/* A fine row's even half lines up with a coarse row; two of its vectors make one of each half. */


ALWAYS_INLINE vec residual_at(const half_stencil *row, size_t v, size_t parity) {
    const vec diagonal = split_weights(row->weights, row->weight_at[v])->diagonal;
    const vec sum = stencil_sum(row, v, (row->beside - 1)[v + parity], row->beside[v + parity], parity);
    return vec_keep(sum - diagonal * row->u[v], diagonal > 0);
}

/* The residual of three rows round an even one, weighted along y. */
ALWAYS_INLINE vec weighted_residual(const half_stencil rows[3], size_t v, size_t parity) {
    return residual_at(&rows[1], v, parity) +
           0.5 * (residual_at(&rows[0], v, parity) + residual_at(&rows[2], v, parity));
}

/* Full weighting of the residual round the even row j. Also clears that row of the correction. */
ALWAYS_INLINE void restrict_row(const split_grid *fine, const split_grid *coarse, size_t j) {
    const half_stencil even[3] = {split_stencil(fine, j - 1, 0), split_stencil(fine, j, 0),
                                  split_stencil(fine, j + 1, 0)};
    const half_stencil odd[3] = {split_stencil(fine, j - 1, 1), split_stencil(fine, j, 1),
                                 split_stencil(fine, j + 1, 1)};
    const span vectors = span_hull(coarse->halves[j].vectors, coarse->halves[j + 1].vectors);
    vec *const k[2] = {split_half(coarse, coarse->k, j / 2, 0), split_half(coarse, coarse->k, j / 2, 1)};
    vec *const u[2] = {split_half(coarse, coarse->u, j / 2, 0), split_half(coarse, coarse->u, j / 2, 1)};
    vec left = vectors.first > 0 ? weighted_residual(odd, 2 * vectors.first - 1, 1) : vec_zero();
    for (size_t v = vectors.first; v < vectors.end; v++) {
        vec weighted[2] = {0};
        for (size_t part = 0; part < 2 && 2 * v + part < fine->vectors; part++) {
            const vec right = weighted_residual(odd, 2 * v + part, 1);
            weighted[part] =
                weighted_residual(even, 2 * v + part, 0) + 0.5 * (vec_before(left, right) + right);
            left = right;
        }
        k[0][v] = vec_evens(weighted[0], weighted[1]);
        k[1][v] = vec_odds(weighted[0], weighted[1]);
        u[0][v] = u[1][v] = vec_zero();
    }
}

ALWAYS_INLINE void add_where_unknown(const half_stencil *row, size_t v, vec correction) {
    row->u[v] += vec_keep(correction, split_weights(row->weights, row->weight_at[v])->diagonal > 0);
}

ALWAYS_INLINE void interpolate_row(const split_grid *fine, const split_grid *coarse, size_t j) {
    const half_stencil even = split_stencil(fine, j, 0);
    const half_stencil odd = split_stencil(fine, j, 1);
    const span vectors = span_hull(fine->halves[2 * j].vectors, fine->halves[2 * j + 1].vectors);
    const vec *below = split_half(coarse, coarse->u, j / 2, 0);
    const vec *above = split_half(coarse, coarse->u, (j + 1) / 2, 0);
    const size_t stride = coarse->stride;
    for (size_t v = vectors.first / 2; 2 * v < vectors.end; v++) {
        /* The coarse nodes 2x, 2x + 1 and 2x + 2, each at half its weight. */
        const vec first = 0.25 * (below[v] + above[v]);
        const vec second = 0.25 * (below[v + stride] + above[v + stride]);
        const vec third = vec_after(first, 0.25 * (below[v + 1] + above[v + 1]));
        add_where_unknown(&even, 2 * v, 2 * vec_zip_low(first, second));
        add_where_unknown(&odd, 2 * v, vec_zip_low(first + second, second + third));
        if (2 * v + 1 == vectors.end)
            break;
        add_where_unknown(&even, 2 * v + 1, 2 * vec_zip_high(first, second));
        add_where_unknown(&odd, 2 * v + 1, vec_zip_high(first + second, second + third));
    }
}

#endif
