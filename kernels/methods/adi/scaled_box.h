/*
 * The data layout of the 3-D kernel in douglas_variable_simd.c, with its set-up and the conversions
 * from and to u.
 *
 * A field holds a value for each inner node, with i, j and l counted from 0 along x, y and z. Each
 * row is padded to whole vectors, and each plane to whole bands. A band is the BAND_ROWS rows that
 * are solved along x together, as DOUGLAS_CHAINS chains of LANES rows each.
 *
 * The coefficients along x are transposed within each band, so that a vector holds the same i,
 * called a step, of all the rows in a chain. With two lanes and two chains, and with "ij" for a
 * node, a band begins like this in memory:
 *
 *     a field                 [00 10] [20 30] ...  [01 11] [21 31] ...
 *     coefficients along x    [00 01] [02 03]  [10 11] [12 13]  [20 21] [22 23] ...
 *
 * The operator is scaled to D^(-1/2) A D^(-1/2), where D holds the nodes' volumes, so that the
 * shift rho D becomes rho times the identity.
 */
#ifndef HSTAR_ADI_SCALED_BOX_H
#define HSTAR_ADI_SCALED_BOX_H

#include "base/arena.h"
#include "methods/adi/vector_residual.h"

#include <math.h>

enum { BAND_ROWS = DOUGLAS_CHAINS * LANES };

/*
 * These are the three diagonals of H, V or W. As in the operator, the coupling between two nodes is
 * stored at the first of them. The last node of a line holds the coupling to the first, which is 0
 * unless the line is cyclic. Off the region the diagonal is 1. Along y and z the arrays are fields.
 * Along x each band is indexed by [step][chain].
 */
typedef struct {
    vec *lower, *diagonal, *upper;
} axis_terms;

typedef struct {
    unpadded_grid grid;
    size_t length[HSTAR_AXES];
    /* These count the vectors from one row of a field to the next, and likewise for planes. */
    size_t row, plane;
    /* This field holds D^(-1/2), and 0 off the region. */
    vec *scale;
    axis_terms terms[HSTAR_AXES];
} scaled_box;

ALWAYS_INLINE size_t row_place(const scaled_box *box, size_t j, size_t l) {
    return j * box->row + l * box->plane;
}

/* Returns the index of a row's first inner node in the operator's arrays. */
ALWAYS_INLINE size_t row_in_grid(const scaled_box *box, size_t j, size_t l) {
    return 1 + (j + 1) * box->grid.stride[HSTAR_Y] + (l + 1) * box->grid.stride[HSTAR_Z];
}

ALWAYS_INLINE size_t index_before(size_t index, size_t length) {
    return index == 0 ? length - 1 : index - 1;
}

ALWAYS_INLINE size_t index_after(size_t index, size_t length) {
    return index + 1 == length ? 0 : index + 1;
}

static inline vec *box_field(scaled_box *box) {
    return hstar_arena_alloc(box, box->plane * box->length[HSTAR_Z], sizeof(vec));
}

static inline void fill_plane_of_scales(const scaled_box *box, size_t l) {
    const hstar_operator *op = box->grid.op;
    for (size_t j = 0; j < box->length[HSTAR_Y]; j++) {
        const size_t start = row_in_grid(box, j, l);
        double *scale = (double *)(box->scale + row_place(box, j, l));
        for (size_t i = 0; i < box->length[HSTAR_X]; i++)
            scale[i] = op->grid.unknown[start + i] ? 1 / sqrt(op->volume[start + i]) : 0;
    }
}

static inline void fill_row_of_terms(const scaled_box *box, hstar_axis axis, size_t j, size_t l) {
    const hstar_operator *op = box->grid.op;
    const size_t start = row_in_grid(box, j, l);
    const size_t next_j = axis == HSTAR_Y ? index_after(j, box->length[HSTAR_Y]) : j;
    const size_t next_l = axis == HSTAR_Z ? index_after(l, box->length[HSTAR_Z]) : l;
    const double *scale = (const double *)(box->scale + row_place(box, j, l));
    const double *next_scale = (const double *)(box->scale + row_place(box, next_j, next_l));
    const size_t in_band = axis == HSTAR_X ? j % BAND_ROWS : 0;
    const size_t first = row_place(box, j - in_band, l) * LANES + in_band;
    const size_t stride = axis == HSTAR_X ? BAND_ROWS : 1;
    double *lower = (double *)box->terms[axis].lower + first;
    double *diagonal = (double *)box->terms[axis].diagonal + first;
    double *upper = (double *)box->terms[axis].upper + first;
    for (size_t i = 0; i < box->length[HSTAR_X]; i++) {
        if (!op->grid.unknown[start + i])
            continue;
        const size_t next_i = axis == HSTAR_X ? index_after(i, box->length[HSTAR_X]) : i;
        const double both_scales = scale[i] * next_scale[next_i];
        lower[i * stride] = both_scales * op->lower[axis][start + i];
        diagonal[i * stride] = scale[i] * scale[i] * op->diagonal[axis][start + i];
        upper[i * stride] = both_scales * op->upper[axis][start + i];
    }
}

static inline void fill_plane_of_terms(const scaled_box *box, size_t l) {
    for (hstar_axis axis = HSTAR_X; axis <= HSTAR_Z; axis++) {
        for (size_t v = 0; v < box->plane; v++)
            box->terms[axis].diagonal[l * box->plane + v] = vec_splat(1);
        for (size_t j = 0; j < box->length[HSTAR_Y]; j++)
            fill_row_of_terms(box, axis, j, l);
    }
}

/*
 * Returns a kernel's state of `size` bytes that begins with a ready scaled_box, or NULL if memory
 * ran out.
 */
static inline void *scaled_box_new(const hstar_operator *op, size_t size, size_t threads) {
    scaled_box *box = hstar_unpadded_new(op, size, threads);
    if (!box)
        return NULL;
    for (size_t axis = 0; axis < HSTAR_AXES; axis++)
        box->length[axis] = op->grid.intervals[axis] - 1;
    box->row = divide_up(box->length[HSTAR_X], LANES);
    /* An odd stride keeps the nodes of a line along z from mapping to the same few cache sets. */
    box->plane = (box->row * divide_up(box->length[HSTAR_Y], BAND_ROWS) * BAND_ROWS) | 1;
    box->scale = box_field(box);
    for (axis_terms *terms = box->terms; terms < box->terms + HSTAR_AXES; terms++) {
        terms->diagonal = box_field(box);
        terms->upper = box_field(box);
        terms->lower = operator_is_symmetric(op) ? terms->upper : box_field(box);
    }
    if (hstar_arena_failed(box))
        return hstar_arena_abandon(box);
    PARALLEL_FOR((int)threads, l, 0, box->length[HSTAR_Z], 1, fill_plane_of_scales(box, l));
    PARALLEL_FOR((int)threads, l, 0, box->length[HSTAR_Z], 1, fill_plane_of_terms(box, l));
    return box;
}

/* Writes one row of the scaled residual to its place in a field. */
static inline void scaled_residual(const scaled_box *box, size_t j, size_t l, vec *field) {
    const size_t place = row_place(box, j, l);
    vector_residual(&box->grid, 3, (size_t[]){0, j + 1, l + 1},
                    (const double *)(box->scale + place), (double *)(field + place));
}

/* Unscales plane l of a field and adds it to u. */
static inline void scaled_add_to_u(const scaled_box *box, size_t l, const vec *field) {
    for (size_t j = 0; j < box->length[HSTAR_Y]; j++) {
        const double *scale = (const double *)(box->scale + row_place(box, j, l));
        const double *values = (const double *)(field + row_place(box, j, l));
        vector_correct(box->grid.u + row_in_grid(box, j, l), values, scale, box->length[HSTAR_X]);
    }
}

#endif
