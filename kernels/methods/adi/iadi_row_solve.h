/*
 * The half step along x of interlacing ADI, on a block of 2 LANES rows by 2 LANES columns.
 *
 * Rows start at an even one, so that each even row's odd neighbours are in its own band or the one
 * before. Odd rows are eliminated left to right. Their back substitution then feeds the even rows'
 * elimination, right to left, and the even rows' back substitution runs left to right again.
 */
#ifndef HSTAR_ADI_IADI_ROW_SOLVE_H
#define HSTAR_ADI_IADI_ROW_SOLVE_H

#include "methods/adi/tile_thomas.h"

enum { EVEN, ODD, BLOCK = 2 * LANES };

/* Transposed, so lanes are rows: [parity of the row][column]. */
typedef struct {
    vec rows[2][BLOCK];
} row_block;

typedef struct {
    const int32_t *codes[2]; /* by parity of the row: two tiles for each block */
    row_block *blocks;
    span busy;           /* its blocks that a pass must visit */
    const double *above; /* the half step in the odd row before the band, by column */
    double *last_row;    /* receives the same for the next band */
} row_band;

ALWAYS_INLINE bool block_is_empty(const row_band *band, size_t block) {
    const int32_t *even = band->codes[EVEN] + 2 * block;
    const int32_t *odd = band->codes[ODD] + 2 * block;
    return (even[0] | even[1] | odd[0] | odd[1]) == 0;
}

/* Transposes LANES rows of one parity, in columns of one parity, into their places in a block. */
ALWAYS_INLINE void block_put(vec columns[BLOCK], size_t column_parity, vec rows[LANES]) {
    vec_transpose(rows);
    UNROLLED
    for (size_t lane = 0; lane < LANES; lane++)
        columns[2 * lane + column_parity] = rows[lane];
}

ALWAYS_INLINE vec eliminate_odd_rows(const row_band *band, const shift_pivots *pivots, size_t block,
                                     vec carry) {
    UNROLLED
    for (size_t half = 0; half < 2; half++) {
        vec pivot[LANES];
        const size_t tile = 2 * block + half;
        vec *steps = band->blocks[block].rows[ODD] + half * LANES;
        tile_weigh_if_needed(steps, pivots, band->codes[ODD][tile], tile * LANES);
        tile_pivots(pivot, pivots, band->codes[ODD][tile]);
        carry = chain_eliminate(steps, pivot, carry, ASCENDING);
    }
    return carry;
}

/*
 * From east to west, adds to each column of a tile its factor times the column east of it. `carry`
 * is the column east of the tile; returns the tile's first column. Two columns are taken at once,
 * which halves the chain of operations that wait for each other.
 */
ALWAYS_INLINE vec carry_westward(vec columns[LANES], const vec factor[LANES], vec carry) {
    UNROLLED
    for (size_t end = LANES; end > 0; end -= 2) {
        const size_t east = end - 1;
        const size_t west = end - 2;
        const vec without_carry = vec_fma(factor[west], columns[east], columns[west]);
        columns[east] = vec_fma(factor[east], carry, columns[east]);
        columns[west] = vec_fma(factor[west] * factor[east], carry, without_carry);
        carry = columns[west];
    }
    return carry;
}

/* Substitutes back along a tile's odd rows and eliminates its even ones. Moves the carries on. */
ALWAYS_INLINE void interlace_tile(const row_band *band, const shift_pivots *pivots, double weight,
                                  size_t block, size_t half, vec carry[2]) {
    const size_t tile = 2 * block + half;
    vec *odd = band->blocks[block].rows[ODD] + half * LANES;
    vec *even = band->blocks[block].rows[EVEN] + half * LANES;
    vec pivot[LANES];
    vec solved[LANES];
    tile_copy(solved, odd);
    tile_pivots(pivot, pivots, band->codes[ODD][tile]);
    carry[ODD] = carry_westward(solved, pivot, carry[ODD]);
    tile_copy(odd, solved);
    UNROLLED
    for (size_t step = 0; step < LANES; step++) {
        const vec earlier = vec_before(vec_splat(band->above[tile * LANES + step]), solved[step]);
        solved[step] = even[step] + weight * (earlier + solved[step]);
        band->last_row[tile * LANES + step] = ((const double *)&odd[step])[LANES - 1];
    }
    tile_weigh_if_needed(solved, pivots, band->codes[EVEN][tile], tile * LANES);
    tile_pivots(pivot, pivots, band->codes[EVEN][tile]);
    vec by_column[LANES];
    UNROLLED
    for (size_t step = 0; step < LANES; step++) {
        by_column[step] = pivot[LANES - 1 - step];
        solved[step] *= by_column[step];
    }
    carry[EVEN] = carry_westward(solved, by_column, carry[EVEN]);
    tile_copy(even, solved);
}

/* `weight` is that of the odd rows' half step in the even rows' right side. */
static inline void interlace_rows(const row_band *shared, const shift_pivots *shared_pivots,
                                  double weight) {
    const row_band band = *shared;
    const shift_pivots pivots = *shared_pivots;
    vec carry[2] = {vec_zero(), vec_zero()};
    for (size_t block = band.busy.end; block-- > band.busy.first;) {
        if (block_is_empty(&band, block)) {
            carry[EVEN] = carry[ODD] = vec_zero();
            vec_store(band.last_row + block * BLOCK, vec_zero());
            vec_store(band.last_row + block * BLOCK + LANES, vec_zero());
        } else {
            interlace_tile(&band, &pivots, weight, block, 1, carry);
            interlace_tile(&band, &pivots, weight, block, 0, carry);
        }
    }
}

/*
 * Sets `half` to the half step in a block's rows of one parity, and in one more column on each
 * side, of which `west` is the first. The even rows still need their back substitution.
 */
ALWAYS_INLINE void solved_rows(const row_band *band, const shift_pivots *pivots, size_t block,
                               size_t parity, vec west, vec half[BLOCK + 2]) {
    const int32_t *codes = band->codes[parity] + 2 * block;
    vec pivot[LANES];
    half[0] = west;
    UNROLLED
    for (size_t tile = 0; tile < 2; tile++) {
        vec *steps = half + 1 + tile * LANES;
        tile_copy(steps, band->blocks[block].rows[parity] + tile * LANES);
        if (parity == EVEN) {
            tile_pivots(pivot, pivots, codes[tile]);
            chain_substitute(steps, pivot, steps[-1], DESCENDING);
        }
    }
    vec east = vec_zero();
    if (block + 1 < band->busy.end && codes[2] != 0) {
        east = band->blocks[block + 1].rows[parity][0];
        if (parity == EVEN) {
            tile_pivots(pivot, pivots, codes[2]);
            east += pivot[LANES - 1] * half[BLOCK];
        }
    }
    half[BLOCK + 1] = east;
}

#endif
