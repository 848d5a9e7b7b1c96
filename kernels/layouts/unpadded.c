#include "layouts/unpadded.h"

#include "base/arena.h"
#include "base/phase.h"
#include "grid/partition.h"
#include "layouts/thomas.h"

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
    grid->scratch =
        hstar_arena_alloc(grid, threads * thomas_scratch_size(&op->grid), sizeof(double));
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

static void solve_line(const unpadded_grid *grid, size_t axis, size_t line, double rho, bool scales,
                       double *v) {
    const hstar_operator *op = grid->op;
    const size_t start = grid_line_start(&op->grid, axis, line);
    const line_matrix matrix = op->upper[axis]
                                   ? variable_line_matrix(op, op->volume, axis, start, rho)
                                   : laplace_line_matrix(op, axis, start, rho);
    const size_t own_scratch = parallel_thread(grid->threads) * thomas_scratch_size(&op->grid);
    hstar_thomas_in_place(&matrix, scales, v + start, grid->stride[axis],
                          grid->scratch + own_scratch);
}

void hstar_unpadded_split_solve(const unpadded_grid *grid, double rho, bool reversed, double *v) {
    for (size_t stage = 0; stage < grid->axes; stage++) {
        const size_t axis = reversed ? grid->axes - 1 - stage : stage;
        phase_begin(phase_of_axis(axis), 0);
        PARALLEL_FOR(grid->threads, line, 0, grid_lines(&grid->op->grid, axis), 1,
                     solve_line(grid, axis, line, rho, stage > 0, v));
    }
}
