/* Any operator, on its own unpadded arrays: the parts from which the classic methods are built. */
#ifndef HSTAR_LAYOUTS_UNPADDED_H
#define HSTAR_LAYOUTS_UNPADDED_H

#include "layouts/plain.h"

enum {
    ANY_REGULAR_SYSTEM =
        HSTAR_MASKED | HSTAR_VARIABLE | HSTAR_THREE_D | HSTAR_MIXED | HSTAR_PERIODIC
};

enum { ANY_SYSTEM = ANY_REGULAR_SYSTEM | HSTAR_SINGULAR | HSTAR_NONSYMMETRIC };

/* The state of such a kernel begins with this. A row is a line of nodes along x. */
typedef struct {
    const hstar_operator *op;
    size_t axes, nodes, width, rows;
    size_t stride[HSTAR_AXES], intervals[HSTAR_AXES];
    int threads;
    hstar_blocks blocks; /* by which u is loaded; a kernel may replace them */
    const double *rhs;   /* the caller's */
    double *u;
    double *row_sums;
    double *scratch; /* for the Thomas solves of each thread */
    size_t done;
} unpadded_grid;

/* A state of `size` bytes whose grid is ready, or NULL. */
void *hstar_unpadded_new(const hstar_operator *op, size_t size, size_t threads);
double *hstar_unpadded_array(unpadded_grid *grid);
void hstar_unpadded_set_rhs(void *state, const double *rhs);
void hstar_unpadded_load(void *state, const double *u);
void hstar_unpadded_store(void *state, double *u);

#define UNPADDED_GRID_FUNCTIONS                                                                    \
    .borrows_rhs = true, .set_rhs = hstar_unpadded_set_rhs, .load = hstar_unpadded_load,           \
    .store = hstar_unpadded_store, .free = hstar_arena_free

ALWAYS_INLINE double unpadded_diagonal(const unpadded_grid *grid, size_t at) {
    return operator_diagonal_entry(grid->op, at);
}

/* Minus the off-diagonal part of A u at an unknown, from the nodes before it or after it. */
ALWAYS_INLINE double unpadded_neighbours(const unpadded_grid *grid, const double *u, size_t at,
                                         bool after) {
    const hstar_operator *op = grid->op;
    double sum = 0;
    for (size_t axis = 0; axis < grid->axes; axis++) {
        const size_t other = after ? at + grid->stride[axis] : at - grid->stride[axis];
        sum += (!op->upper[axis] ? 1
                : after          ? op->upper[axis][at]
                                 : op->lower[axis][other]) *
               u[other];
    }
    for (size_t way = 0; op->corner[0] && way < 2; way++) {
        const size_t step = grid->width + 1 - 2 * way;
        sum +=
            after ? op->corner[way][at] * u[at + step] : op->corner[way][at - step] * u[at - step];
    }
    return sum;
}

/* What those two leave out: the part from across periodic sides. */
static inline double unpadded_wrapped(const unpadded_grid *grid, const double *u, size_t at) {
    const hstar_operator *op = grid->op;
    double sum = 0;
    for (size_t axis = 0; axis < grid->axes; axis++) {
        const size_t before = grid_neighbour(&op->grid, at, axis, false);
        const size_t after = grid_neighbour(&op->grid, at, axis, true);
        sum += (before > at ? op->lower[axis][before] * u[before] : 0) +
               (after < at ? op->upper[axis][at] * u[after] : 0);
    }
    return sum;
}

/* out = rhs - A u, or A u if rhs is NULL. */
void hstar_unpadded_apply(const unpadded_grid *grid, const double *rhs, const double *u,
                          double *out);

/* y = a x + b y. */
void hstar_unpadded_combine(const unpadded_grid *grid, double a, const double *x, double b,
                            double *y);

/* Summed row by row, so that it does not depend on the threads. */
double hstar_unpadded_dot(const unpadded_grid *grid, const double *x, const double *y);

/*
 * v = (W + rho D)⁻¹ rho D (V + rho D)⁻¹ rho D (H + rho D)⁻¹ v, without W in two dimensions: one
 * Thomas solve along each axis, cyclic if that is periodic. `reversed` takes the axes in the other
 * order, which is the adjoint.
 */
void hstar_unpadded_split_solve(const unpadded_grid *grid, double rho, bool reversed, double *v);

#endif
