/* Any two-dimensional system as plain arrays of coefficients, for kernels that take them all. */
#ifndef HSTAR_DISCRETIZE_STENCIL_H
#define HSTAR_DISCRETIZE_STENCIL_H

#include "base/common.h"
#include "discretize/operator.h"

enum { ANY_2D_SYSTEM = HSTAR_MASKED | HSTAR_VARIABLE | HSTAR_SINGULAR };

/* Minus the entry that joins a node to the next along an axis; 0 unless both are unknowns. */
static inline double operator_coupling(const hstar_operator *op, hstar_axis axis, size_t at) {
    if (!op->grid.unknown[at] || !op->grid.unknown[at + (axis == HSTAR_X ? 1 : op->grid.nx + 1)])
        return 0;
    return op->upper[axis] ? op->upper[axis][at] : 1;
}

static inline double operator_diagonal(const hstar_operator *op, hstar_axis axis, size_t at) {
    if (!op->grid.unknown[at])
        return 0;
    return op->diagonal[axis] ? op->diagonal[axis][at] : 2;
}

static inline double operator_row_sum(const hstar_operator *op, size_t at) {
    const unsigned char *unknown = op->grid.unknown;
    const size_t width = op->grid.nx + 1;
    if (op->row_sum || !unknown[at])
        return op->row_sum ? op->row_sum[at] : 0;
    return 4 - unknown[at - 1] - unknown[at + 1] - unknown[at - width] - unknown[at + width];
}

typedef double operator_term(const hstar_operator *op, hstar_axis axis, size_t at);

/* The nodes of a system seen as lines along one axis: row j of the view is line j. */
typedef struct {
    size_t nx, ny;
    size_t along, across; /* strides in the system's arrays */
} line_view;

static inline line_view view_along(const hstar_operator *op, hstar_axis axis) {
    return axis == HSTAR_X ? (line_view){op->grid.nx, op->grid.ny, 1, op->grid.nx + 1}
                           : (line_view){op->grid.ny, op->grid.nx, op->grid.nx + 1, 1};
}

/* Rows of nx + 1. A diagonal of 0 marks a node that is no unknown. */
typedef struct {
    size_t nx, ny;
    double *diagonal, *row_sum;
    double *east, *north;            /* couplings, as above */
    double *north_east, *north_west; /* NULL for five points */
} stencil;

/* Each returns false if memory ran out. Arrays belong to the arena. */
bool hstar_stencil_alloc(stencil *made, void *arena, size_t nx, size_t ny, bool nine_points);

/* With the system's `axis` as its x; a mixed derivative needs that to be x. */
bool hstar_stencil_of(stencil *made, void *arena, const hstar_operator *op, hstar_axis axis,
                      int threads);

/* What the rows below and above add to the right side at a node. */
ALWAYS_INLINE double stencil_from_below(const stencil *a, const double *u, size_t at) {
    const size_t below = at - a->nx - 1;
    const double straight = a->north[below] * u[below];
    return !a->north_east ? straight
                          : straight + a->north_east[below - 1] * u[below - 1] +
                                a->north_west[below + 1] * u[below + 1];
}

ALWAYS_INLINE double stencil_from_above(const stencil *a, const double *u, size_t at) {
    const size_t above = at + a->nx + 1;
    const double straight = a->north[at] * u[above];
    return !a->north_east
               ? straight
               : straight + a->north_east[at] * u[above + 1] + a->north_west[at] * u[above - 1];
}

/* Of the couplings to the rows below and above. */
ALWAYS_INLINE double stencil_across_rows(const stencil *a, size_t at) {
    const size_t below = at - a->nx - 1;
    const double straight = a->north[below] + a->north[at];
    return !a->north_east ? straight
                          : straight + a->north_east[below - 1] + a->north_west[below + 1] +
                                a->north_east[at] + a->north_west[at];
}

/* The part of A u that comes from the node's own row. */
ALWAYS_INLINE double stencil_own_row(const stencil *a, const double *u, size_t at) {
    return a->diagonal[at] * u[at] - a->east[at - 1] * u[at - 1] - a->east[at] * u[at + 1];
}

#endif
