/* The Thomas algorithm on one tile in registers, with a line in each lane. */
#ifndef HSTAR_ADI_TILE_THOMAS_H
#define HSTAR_ADI_TILE_THOMAS_H

#include "machine/vec.h"
#include "methods/adi/pivot_table.h"

typedef enum { ASCENDING, DESCENDING } direction;

ALWAYS_INLINE direction opposite(direction way) {
    return way == ASCENDING ? DESCENDING : ASCENDING;
}

/* The index that a walk over `count` items visits at `step`. */
ALWAYS_INLINE size_t in_order(direction way, size_t step, size_t count) {
    return way == ASCENDING ? step : count - 1 - step;
}

/* For lines that share their pivots. */
ALWAYS_INLINE void tile_shared_pivots(vec pivot[LANES], const double *shared) {
    UNROLLED
    for (size_t step = 0; step < LANES; step++)
        pivot[step] = vec_splat(shared[step]);
}

/* By step of the elimination. Ragged tiles cost a transpose, and never a gather. */
ALWAYS_INLINE void tile_pivots(vec pivot[LANES], const shift_pivots *pivots, int32_t code) {
    if (__builtin_expect(code >= 0, 1)) {
        tile_shared_pivots(pivot, pivots->table + code);
        return;
    }
    const uint32_t *offset = pivots->lane_offsets + (size_t)(-1 - code) * LANES;
    UNROLLED
    for (size_t lane = 0; lane < LANES; lane++)
        pivot[lane] = vec_load(pivots->table + offset[lane]);
    vec_transpose(pivot);
}

/* Multiplies each step of a right side by its mass. */
ALWAYS_INLINE void tile_weigh(vec tile[LANES], const double mass[LANES]) {
    UNROLLED
    for (size_t step = 0; step < LANES; step++)
        tile[step] *= mass[step];
}

/* The same for a tile from the node `first` on, if its code allows that it has a side's mass. */
ALWAYS_INLINE void tile_weigh_if_needed(vec tile[LANES], const shift_pivots *pivots, int32_t code,
                                        size_t first) {
    if (__builtin_expect(code < 0, 0) && pivots->line->has_masses)
        tile_weigh(tile, pivots->line->mass + first);
}

/*
 * Forward elimination in place: d[t] = r[t] + p[t - 1] d[t - 1], one operation a step.
 * `carry` is p d of the step before the tile; returns that of its last step.
 */
ALWAYS_INLINE vec tile_eliminate(vec tile[LANES], const vec pivot[LANES], vec carry,
                                 direction way) {
    tile[in_order(way, 0, LANES)] += carry;
    UNROLLED
    for (size_t step = 1; step < LANES; step++)
        tile[in_order(way, step, LANES)] += pivot[step - 1] * tile[in_order(way, step - 1, LANES)];
    return pivot[LANES - 1] * tile[in_order(way, LANES - 1, LANES)];
}

/*
 * Back substitution in place after an elimination that went `way`. It leaves s[t] = d[t] + u[t +
 * 1], from which u[t] = p[t] s[t]. That is one operation a step, and the caller can often fold the
 * pivots into a factor of its own. `carry` is u of the step after the tile; returns that of its
 * first step.
 */
ALWAYS_INLINE vec tile_substitute_sums(vec tile[LANES], const vec pivot[LANES], vec carry,
                                       direction way) {
    tile[in_order(way, LANES - 1, LANES)] += carry;
    UNROLLED
    for (size_t step = LANES - 1; step-- > 0;)
        tile[in_order(way, step, LANES)] += pivot[step + 1] * tile[in_order(way, step + 1, LANES)];
    return pivot[0] * tile[in_order(way, 0, LANES)];
}

/* Multiplies each step of an elimination that went `way` by its pivot. */
ALWAYS_INLINE void tile_times_pivots(vec tile[LANES], const vec pivot[LANES], direction way) {
    UNROLLED
    for (size_t step = 0; step < LANES; step++)
        tile[in_order(way, step, LANES)] *= pivot[step];
}

/* The same pair with p d in place of d, so that the substitution leaves u itself. */
ALWAYS_INLINE vec chain_eliminate(vec tile[LANES], const vec pivot[LANES], vec carry,
                                  direction way) {
    UNROLLED
    for (size_t step = 0; step < LANES; step++) {
        vec *row = &tile[in_order(way, step, LANES)];
        carry = *row = vec_fma(pivot[step], carry, pivot[step] * *row);
    }
    return carry;
}

ALWAYS_INLINE vec chain_substitute(vec tile[LANES], const vec pivot[LANES], vec carry,
                                   direction way) {
    UNROLLED
    for (size_t step = LANES; step-- > 0;) {
        vec *row = &tile[in_order(way, step, LANES)];
        carry = *row = vec_fma(pivot[step], carry, *row);
    }
    return carry;
}

ALWAYS_INLINE void tile_copy(vec to[LANES], const vec from[LANES]) {
    UNROLLED
    for (size_t row = 0; row < LANES; row++)
        to[row] = from[row];
}

ALWAYS_INLINE void tile_clear(vec tile[LANES]) {
    tile_copy(tile, (const vec[LANES]){0});
}

ALWAYS_INLINE void tile_prefetch(const vec *tile) {
    UNROLLED
    for (size_t byte = 0; byte < LANES * sizeof(vec); byte += 64)
        __builtin_prefetch((const char *)tile + byte);
}

#endif
