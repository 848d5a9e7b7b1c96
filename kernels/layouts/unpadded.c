#include "layouts/unpadded.h"

#include "base/arena.h"
#include "base/phase.h"
#include "grid/partition.h"

#include <string.h>

static size_t line_room(const hstar_operator *op) {
    return plain_stride(max_size(op->grid.nx, max_size(op->grid.ny, op->grid.nz)));
}

void *hstar_unpadded_new(const hstar_operator *op, size_t size, size_t threads) {
    unpadded_grid *grid = hstar_arena_new(size);
    if (!grid)
        return NULL;
    const size_t width = op->grid.nx + 1;
    *grid = (unpadded_grid){.op = op,
                            .axes = op->grid.nz > 0 ? 3 : 2,
                            .nodes = op->grid.nodes,
                            .width = width,
                            .rows = (op->grid.ny + 1) * (op->grid.nz + 1),
                            .stride = {1, width, width * (op->grid.ny + 1)},
                            .intervals = {op->grid.nx, op->grid.ny, op->grid.nz},
                            .threads = (int)threads};
    hstar_partition(&grid->blocks, grid, &op->grid, NULL, threads);
    grid->u = hstar_unpadded_array(grid);
    grid->row_sums = hstar_arena_alloc(grid, grid->rows, sizeof(double));
    grid->ratios = hstar_arena_alloc(grid, 2 * threads * line_room(op), sizeof(double));
    return hstar_arena_failed(grid) ? hstar_arena_abandon(grid) : grid;
}

double *hstar_unpadded_array(unpadded_grid *grid) {
    return hstar_arena_alloc(grid, grid->nodes, sizeof(double));
}

void hstar_unpadded_set_rhs(void *state, const double *rhs) {
    ((unpadded_grid *)state)->rhs = rhs;
}

void hstar_unpadded_load(void *state, const double *u) {
    unpadded_grid *grid = state;
    hstar_blocks_copy(&grid->blocks, grid->width, grid->u, u);
    grid->done = 0;
}

void hstar_unpadded_store(void *state, double *u) {
    const unpadded_grid *grid = state;
    hstar_blocks_copy(&grid->blocks, grid->width, u, grid->u);
}

static void apply_row(const unpadded_grid *shared, size_t row, const double *rhs, const double *u,
                      double *restrict out) {
    /* Copies, which the compiler may read ahead of the test for the region. */
    const hstar_operator op = *shared->op;
    unpadded_grid grid = *shared;
    grid.op = &op;
    for (size_t at = row * grid.width; at < (row + 1) * grid.width; at++) {
        if (!op.grid.unknown[at]) {
            out[at] = 0;
            continue;
        }
        const double product = unpadded_diagonal(&grid, at) * u[at] -
                               unpadded_neighbours(&grid, u, at, false) -
                               unpadded_neighbours(&grid, u, at, true);
        out[at] = rhs ? rhs[at] - product : product;
    }
    for (size_t at = row * grid.width; grid_is_periodic(&op.grid) && at < (row + 1) * grid.width;
         at++)
        if (op.grid.unknown[at])
            out[at] += (rhs ? 1 : -1) * unpadded_wrapped(&grid, u, at);
}

void hstar_unpadded_apply(const unpadded_grid *grid, const double *rhs, const double *u,
                          double *out) {
    PARALLEL_FOR(grid->threads, row, 0, grid->rows, 1, apply_row(grid, row, rhs, u, out));
}

void hstar_unpadded_combine(const unpadded_grid *grid, double a, const double *x, double b,
                            double *y) {
    PARALLEL_FOR(grid->threads, row, 0, grid->rows, 1, {
        for (size_t at = row * grid->width; at < (row + 1) * grid->width; at++)
            y[at] = a * x[at] + (b == 0 ? 0 : b * y[at]); /* 0 forgets even a NaN */
    });
}

double hstar_unpadded_dot(const unpadded_grid *grid, const double *x, const double *y) {
    PARALLEL_FOR(grid->threads, row, 0, grid->rows, 1, {
        double sum = 0;
        for (size_t at = row * grid->width; at < (row + 1) * grid->width; at++)
            sum += x[at] * y[at];
        grid->row_sums[row] = sum;
    });
    return sum_in_order(grid->row_sums, grid->rows);
}

typedef struct {
    const hstar_operator *op;
    size_t axis, start, step;
    double rho;
    bool scales; /* the right side is first multiplied by rho D */
    double *ratio;
} line_system;

/* Solves for the nodes 1 to `end` - 1. `other`, if not NULL, is a further right side, by place in
 * the line. */
ALWAYS_INLINE void thomas(const line_system *line, size_t end, double *v, double *other) {
    const hstar_operator *op = line->op;
    const size_t step = line->step;
    const double *lower = op->lower[line->axis];
    const double *upper = op->upper[line->axis];
    double *restrict ratio = line->ratio;
    ratio[0] = 0;
    for (size_t p = 1, at = line->start + step; p < end; p++, at += step) {
        ratio[p] = 0;
        if (!op->grid.unknown[at])
            continue;
        const double shift = line->rho * (op->volume ? op->volume[at] : 1);
        const double before = lower ? lower[at - step] : 1;
        const double pivot =
            1 / ((upper ? op->diagonal[line->axis][at] : 2) + shift - before * ratio[p - 1]);
        v[at] = pivot * ((line->scales ? shift : 1) * v[at] + before * v[at - step]);
        if (other)
            other[p] = pivot * (other[p] + before * other[p - 1]);
        ratio[p] = pivot * (upper ? upper[at] : 1);
    }
    for (size_t p = end - 2, at = line->start + p * step; end > 2 && p > 0; p--, at -= step)
        if (op->grid.unknown[at]) {
            v[at] += ratio[p] * v[at + step];
            if (other)
                other[p] += ratio[p] * other[p + 1];
        }
}

/* The rest of the line is solved for its own right side, and for a unit value at the last node. */
static void cyclic_thomas(const line_system *line, size_t last, double *v) {
    const hstar_operator *op = line->op;
    const size_t first_at = line->start + line->step;
    const size_t last_at = line->start + last * line->step;
    const size_t before_at = last_at - line->step;
    const double *lower = op->lower[line->axis];
    const double *upper = op->upper[line->axis];
    double *response = memset(line->ratio + line_room(op), 0, last * sizeof *response);
    response[1] = lower[last_at];
    response[last - 1] += upper[before_at];
    thomas(line, last, v, response);
    const double shift = line->rho * op->volume[last_at];
    v[last_at] = ((line->scales ? shift : 1) * v[last_at] + upper[last_at] * v[first_at] +
                  lower[before_at] * v[before_at]) /
                 (op->diagonal[line->axis][last_at] + shift - upper[last_at] * response[1] -
                  lower[before_at] * response[last - 1]);
    for (size_t p = 1; p < last; p++)
        v[line->start + p * line->step] += response[p] * v[last_at];
}

static void solve_line(const unpadded_grid *grid, size_t axis, size_t index, double rho,
                       bool scales, double *v) {
    const hstar_operator *op = grid->op;
    const size_t step = grid->stride[axis];
    const size_t length = grid->intervals[axis];
    const line_system line = {op,
                              axis,
                              grid_line_start(&op->grid, axis, index),
                              step,
                              rho,
                              scales,
                              grid->ratios + 2 * parallel_thread(grid->threads) * line_room(op)};
    if (op->grid.mesh[axis].periodic && op->upper[axis][line.start + (length - 1) * step] != 0)
        cyclic_thomas(&line, length - 1, v);
    else
        thomas(&line, length, v, NULL);
}

void hstar_unpadded_split_solve(const unpadded_grid *grid, double rho, bool reversed, double *v) {
    for (size_t stage = 0; stage < grid->axes; stage++) {
        const size_t axis = reversed ? grid->axes - 1 - stage : stage;
        phase_begin(phase_of_axis(axis), 0);
        PARALLEL_FOR(grid->threads, line, 0, grid_lines(&grid->op->grid, axis), 1,
                     solve_line(grid, axis, line, rho, stage > 0, v));
    }
}
