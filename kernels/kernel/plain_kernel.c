#include "kernel/plain_kernel.h"

void *hstar_plain_new(const hstar_config *config, size_t size, size_t threads) {
    plain_grid *grid = hstar_arena_new(size);
    if (!grid)
        return NULL;
    const hstar_operator *op = config->op;
    *grid = (plain_grid){.nx = op->grid.nx,
                         .ny = op->grid.ny,
                         .nz = op->grid.nz,
                         .stride = plain_stride(op->grid.nx),
                         .threads = (int)threads};
    grid->u = hstar_plain_array(grid);
    grid->rhs = hstar_plain_array(grid);
    if (!hstar_runs_find(&grid->rows, grid, &op->grid, HSTAR_X, config->team))
        return hstar_arena_abandon(grid);
    return grid;
}

void *hstar_plain_finish(plain_grid *grid, double bytes, hstar_setup_report *report) {
    if (!grid || hstar_arena_failed(grid))
        return hstar_arena_abandon(grid);
    *report = (hstar_setup_report){(size_t)grid->threads, bytes};
    return grid;
}
