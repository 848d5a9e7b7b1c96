/*
 * Restriction and interpolation between split grids, a row at a time. The even half of a fine row
 * lines up with a coarse row, so two of its vectors make one vector of each coarse half.
 */
#ifndef HSTAR_MULTIGRID_POINT_TRANSFERS_H
#define HSTAR_MULTIGRID_POINT_TRANSFERS_H

#include "methods/relax/split_relax.h"

/* Three fine rows round an even one; the pointers are at the middle one's even half. */
typedef struct {
    const vec *u, *rhs;
    ptrdiff_t stride;
    const half_row *halves;
    const lane_weights *weights;
} row_triple;

ALWAYS_INLINE const lane_weights *weights_at(const row_triple *rows, ptrdiff_t half, size_t v) {
    return split_weights(rows->weights, rows->halves[half].weight_at[v]);
}

ALWAYS_INLINE vec residual_at(const row_triple *rows, ptrdiff_t row, size_t parity, size_t v) {
    const ptrdiff_t half = 2 * row + (ptrdiff_t)parity;
    const vec *u = rows->u + half * rows->stride + v;
    const vec *side = parity == 0 ? u + rows->stride : u - rows->stride + 1;
    const lane_weights *weights = weights_at(rows, half, v);
    const vec neighbours =
        (u[-2 * rows->stride] + u[2 * rows->stride]) + sum_of_sides(side[-1], side[0], parity);
    /* The right side is added last. It could vanish beside a large offset in u. */
    const vec rhs = (rows->rhs + half * rows->stride)[v];
    return weights->transfer * ((neighbours - weights->diagonal * u[0]) + rhs);
}

ALWAYS_INLINE vec weigh_rows(const vec *middle, ptrdiff_t stride) {
    return middle[0] + 0.5 * (middle[-2 * stride] + middle[2 * stride]);
}

/*
 * The residual of the three rows, weighted along y. If they have the same weights, the stencil can
 * be applied once to weighted values: `own` for this half, `left` and `right` for the other.
 */
ALWAYS_INLINE vec weighted_residual(const row_triple *rows, size_t parity, size_t v, bool alike,
                                    vec own, vec left, vec right) {
    if (!alike)
        return residual_at(rows, 0, parity, v) +
               0.5 * (residual_at(rows, -1, parity, v) + residual_at(rows, 1, parity, v));
    const ptrdiff_t stride = rows->stride;
    const ptrdiff_t at = (ptrdiff_t)parity * stride + (ptrdiff_t)v;
    const vec *u = rows->u + at;
    const lane_weights *weights = weights_at(rows, (ptrdiff_t)parity, v);
    const vec vertical = (u[-2 * stride] + u[2 * stride]) + weigh_rows(u, 2 * stride);
    const vec neighbours = vertical + sum_of_sides(left, right, parity);
    return weights->transfer *
           ((neighbours - weights->diagonal * own) + weigh_rows(rows->rhs + at, stride));
}

/* What one step along the row leaves for the next. */
typedef struct {
    vec even, odd_before, residual_before;
} restriction_carry;

ALWAYS_INLINE vec restrict_vector(const row_triple *rows, size_t v, bool alike,
                                  restriction_carry *carry) {
    const vec odd = weigh_rows(rows->u + rows->stride + v, rows->stride);
    const vec next_even = weigh_rows(rows->u + v + 1, rows->stride);
    const vec at_even = weighted_residual(rows, 0, v, alike, carry->even, carry->odd_before, odd);
    const vec at_odd = weighted_residual(rows, 1, v, alike, odd, carry->even, next_even);
    const vec restricted = at_even + 0.5 * sum_of_sides(carry->residual_before, at_odd, 0);
    *carry = (restriction_carry){next_even, odd, at_odd};
    return restricted;
}

ALWAYS_INLINE void restrict_span(const split_grid *fine, const split_grid *coarse, size_t j,
                                 bool alike) {
    const row_triple rows = {split_half(fine, fine->u, j, 0), split_half(fine, fine->rhs, j, 0),
                             (ptrdiff_t)fine->stride, fine->halves + 2 * j, fine->weights};
    const span vectors = span_hull(coarse->halves[j].vectors, coarse->halves[j + 1].vectors);
    const size_t fine_vectors = fine->vectors;
    const size_t stride = coarse->stride;
    vec *rhs = split_half(coarse, coarse->rhs, j / 2, 0);
    const size_t lead_in = vectors.first > 0 ? 2 * vectors.first - 1 : 0;
    restriction_carry carry = {.even = weigh_rows(rows.u + lead_in, rows.stride)};
    if (vectors.first > 0)
        restrict_vector(&rows, lead_in, alike, &carry);
    for (size_t v = vectors.first; v < vectors.end; v++) {
        const vec low = restrict_vector(&rows, 2 * v, alike, &carry);
        const vec high = 2 * v + 1 < fine_vectors ? restrict_vector(&rows, 2 * v + 1, alike, &carry)
                                                  : vec_zero();
        rhs[v] = vec_evens(low, high);
        rhs[v + stride] = vec_odds(low, high);
    }
}

/* Full weighting of the residual round the even row j. */
static inline void restrict_row(const split_grid *fine, const split_grid *coarse, size_t j) {
    if (fine->halves[2 * j - 2].weight_at == fine->halves[2 * j + 2].weight_at)
        restrict_span(fine, coarse, j, true);
    else
        restrict_span(fine, coarse, j, false);
}

/* The vectors of a row that a sweep may write: rows that it fuses share their range. */
static inline span written_vectors(const split_grid *grid, size_t j) {
    span vectors = {0, 0};
    for (size_t half = 2 * (max_size(j, RBSOR_FUSED_STAGES) - RBSOR_FUSED_STAGES);
         half < 2 * min_size(j + RBSOR_FUSED_STAGES, grid->ny); half++)
        vectors = span_hull(vectors, grid->halves[half].vectors);
    return vectors;
}

static inline void clear_row(const split_grid *grid, size_t j, span vectors) {
    vec *even = split_half(grid, grid->u, j, 0);
    vec *odd = split_half(grid, grid->u, j, 1);
    for (size_t v = vectors.first; v < vectors.end; v++)
        even[v] = odd[v] = vec_zero();
}

/* It masks too, or a NaN would reach lanes that no later solve clears. */
ALWAYS_INLINE void add_where_unknown(vec *u, const lane_weights *weights, uint32_t weight_at,
                                     vec correction) {
    const vec transfer = split_weights(weights, weight_at)->transfer;
    *u += vec_keep(transfer * correction, transfer > 0);
}

static inline void interpolate_row(const split_grid *fine, const split_grid *coarse, size_t j) {
    vec *even = split_half(fine, fine->u, j, 0);
    vec *odd = split_half(fine, fine->u, j, 1);
    const uint32_t *even_at = fine->halves[2 * j].weight_at;
    const uint32_t *odd_at = fine->halves[2 * j + 1].weight_at;
    const lane_weights *weights = fine->weights;
    const span vectors = span_hull(fine->halves[2 * j].vectors, fine->halves[2 * j + 1].vectors);
    const vec *below = split_half(coarse, coarse->u, j / 2, 0);
    const vec *above = split_half(coarse, coarse->u, (j + 1) / 2, 0);
    const size_t stride = coarse->stride;
    vec next = 0.25 * (below[vectors.first / 2] + above[vectors.first / 2]);
    for (size_t v = vectors.first / 2; 2 * v < vectors.end; v++) {
        /* The coarse nodes 2x, 2x + 1 and 2x + 2, each at half its weight. */
        const vec first = next;
        const vec second = 0.25 * (below[v + stride] + above[v + stride]);
        next = 0.25 * (below[v + 1] + above[v + 1]);
        const vec between[2] = {first + second, second + vec_after(first, next)};
        add_where_unknown(even + 2 * v, weights, even_at[2 * v], 2 * vec_zip_low(first, second));
        add_where_unknown(odd + 2 * v, weights, odd_at[2 * v], vec_zip_low(between[0], between[1]));
        if (2 * v + 1 == vectors.end)
            break;
        add_where_unknown(even + 2 * v + 1, weights, even_at[2 * v + 1],
                          2 * vec_zip_high(first, second));
        add_where_unknown(odd + 2 * v + 1, weights, odd_at[2 * v + 1],
                          vec_zip_high(between[0], between[1]));
    }
}

#endif
