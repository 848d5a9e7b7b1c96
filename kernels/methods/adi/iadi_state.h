/* What the two passes of iadi_simd.c share: its state, and the steps that form w. */
#ifndef HSTAR_ADI_IADI_STATE_H
#define HSTAR_ADI_IADI_STATE_H

#define WOVEN_BANDS 2
#define WOVEN_MESHES 2
#include "methods/adi/column_solve.h"
#include "methods/adi/iadi_row_solve.h"

/* What one strip needs for its half step along x. */
typedef struct {
    row_block *blocks;
    double *odd_rows[2]; /* the half step in the last row of a band, for bands of each parity */
    vec *seam_w[2];      /* by column parity, for the row before the strip: see solve_seam_row */
} strip_scratch;

typedef struct {
    tiled_mesh columns[2];
    hstar_runs rows;
    int32_t *x_codes[2]; /* [parity of the row][band of 2 LANES rows][tile along x] */
    strip_scratch *scratch;
    unit_cycle cycle;
    pivot_table tables[2];
    size_t done, count;
} simd_iadi;

/* One iteration's passes over one strip. */
typedef struct {
    const simd_iadi *iadi;
    size_t strip;
    double rho_x, rho_y;
    double both_shifts; /* rho_x, plus the last rho_y */
    double next_rho_x;
    /* These multiply the half step along x, and so also undo the anisotropy. */
    double own_weight;                /* of a node's own value in s, away from the sides */
    double row_weight, column_weight; /* in the corrections of the even rows and the even columns */
    shift_pivots x_pivots, y_pivots, last_y_pivots;
    vec *even_carries;
    bool has_sides; /* The first or last equation of a row differs from the others. */
    bool prefetches;
    /* A sweep copies rhs over the values that it has used up, and the next sweep reads that copy.
     * Then one array fewer must stay in the cache between them. Only with `prefetches`. */
    bool copies_rhs;
    bool from_u; /* the mesh holds u, as at the start of a call */
} strip_pass;

/* The old values' part of the correction of the even rows. `before` is u in the row before. */
ALWAYS_INLINE void correct_even_rows(vec w[LANES], const vec u[LANES], vec before, double rho) {
    UNROLLED
    for (size_t row = 0; row < LANES; row += 2)
        w[row] -= rho / 2 * ((row > 0 ? u[row - 1] : before) + u[row + 1]);
}

/* w from the right side that gave u. */
ALWAYS_INLINE void rhs_to_w(vec rhs[LANES], const vec u[LANES], double both_shifts) {
    UNROLLED
    for (size_t row = 0; row < LANES; row++)
        rhs[row] = both_shifts * u[row] - rhs[row];
}

#endif
