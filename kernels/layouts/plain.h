/* The row-major layout of the naive and blocked kernels. Their state begins with a plain_grid. */
#ifndef HSTAR_LAYOUTS_PLAIN_H
#define HSTAR_LAYOUTS_PLAIN_H

#include "discretize/stencil.h"
#include "grid/runs.h"
#include "parallel/loop.h"

typedef struct {
    size_t nx, ny;
    size_t stride;
    double *u, *rhs;
    hstar_runs rows;
    int threads;
    size_t done; /* iterations since the last load */
    size_t nz;   /* 0 in two dimensions */
} plain_grid;

/* Returns the number of rows, which are the lines of nodes along x. */
static inline size_t plain_rows(const plain_grid *grid) {
    return (grid->ny + 1) * (grid->nz + 1);
}

/* An odd number of cache lines, so that the nodes of a column do not share a cache set. */
static inline size_t plain_stride(size_t nx) {
    const size_t line = 64 / sizeof(double);
    return (divide_up(nx + 1, line) | 1) * line;
}

/* One more zeroed array in the grid's layout, first touched by the threads that will use it. */
double *hstar_plain_array(plain_grid *grid);

/* One more array, holding a term of a 2-D system. */
double *hstar_plain_term(plain_grid *grid, const hstar_operator *op, operator_term *term,
                         hstar_axis axis);

void hstar_plain_set_rhs(void *state, const double *rhs);
void hstar_plain_load(void *state, const double *u);
void hstar_plain_store(void *state, double *u);
double hstar_plain_peek(const void *state, size_t i, size_t j);

#endif
