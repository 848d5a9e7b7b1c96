#include "layouts/plain.h"

#include "base/arena.h"

#include <string.h>

static void copy_rows(const plain_grid *grid, double *restrict to, size_t to_stride,
                      const double *restrict from, size_t from_stride) {
    PARALLEL_FOR(grid->threads, j, 0, plain_rows(grid), 1,
                 memcpy(to + j * to_stride, from + j * from_stride, (grid->nx + 1) * sizeof *to));
}

double *hstar_plain_array(plain_grid *grid) {
    double *array = hstar_arena_alloc(grid, plain_rows(grid) * grid->stride, sizeof *array);
    if (!array)
        return NULL;
    PARALLEL_FOR(grid->threads, j, 0, plain_rows(grid), 1,
                 memset(array + j * grid->stride, 0, grid->stride * sizeof *array));
    return array;
}

double *hstar_plain_term(plain_grid *grid, const hstar_operator *op, operator_term *term,
                         hstar_axis axis) {
    double *array = hstar_plain_array(grid);
    PARALLEL_FOR(grid->threads, j, 1, array ? grid->ny : 0, 1, {
        for (size_t i = 1; i < grid->nx; i++)
            array[j * grid->stride + i] = term(op, axis, j * (grid->nx + 1) + i);
    });
    return array;
}

void hstar_plain_set_rhs(void *state, const double *rhs) {
    const plain_grid *grid = state;
    copy_rows(grid, grid->rhs, grid->stride, rhs, grid->nx + 1);
}

void hstar_plain_load(void *state, const double *u) {
    plain_grid *grid = state;
    copy_rows(grid, grid->u, grid->stride, u, grid->nx + 1);
    grid->done = 0;
}

void hstar_plain_store(void *state, double *u) {
    const plain_grid *grid = state;
    copy_rows(grid, u, grid->nx + 1, grid->u, grid->stride);
}

double hstar_plain_peek(const void *state, size_t i, size_t j) {
    const plain_grid *grid = state;
    return grid->u[j * grid->stride + i];
}
