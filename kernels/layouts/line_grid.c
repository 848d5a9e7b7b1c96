#include "layouts/line_grid.h"

#include "base/arena.h"
#include "layouts/plain.h"

/*
 * A pivot is summed from what leaves the row, with nothing subtracted. So the tiniest row sum keeps
 * its digits, and a singular row's last pivot is exactly 0, which fixes that unknown.
 */
static void factor_row(const line_grid *grid, size_t j) {
    const stencil *a = &grid->a;
    double excess = 0; /* of the pivot over the coupling to the east */
    for (size_t at = j * (a->nx + 1) + 1; at < j * (a->nx + 1) + a->nx; at++) {
        excess = a->row_sum[at] + stencil_across_rows(a, at) +
                 a->east[at - 1] * excess * grid->pivot[at - 1];
        const double pivot = excess + a->east[at];
        grid->pivot[at] = pivot > 0 ? 1 / pivot : 0;
    }
}

static void factor_pair(const line_grid *grid, size_t j) {
    const stencil *a = &grid->a;
    const size_t width = a->nx + 1;
    for (size_t at = j * width + 1; at < j * width + a->nx; at++) {
        const size_t up = at + width;
        const double west[2] = {a->east[at - 1], a->east[up - 1]};
        const bool has[2] = {a->diagonal[at] > 0, a->diagonal[up] > 0};
        const double lower = has[0] ? a->diagonal[at] - west[0] * west[0] * grid->pivot[at - 1] : 1;
        const double upper = has[1] ? a->diagonal[up] - west[1] * west[1] * grid->pivot[up - 1] : 1;
        const double cross = a->north[at] + west[0] * west[1] * grid->cross[at - 1];
        const double scale = 1 / (lower * upper - cross * cross);
        grid->pivot[at] = has[0] * upper * scale;
        grid->pivot[up] = has[1] * lower * scale;
        grid->cross[at] = cross * scale;
    }
}

bool hstar_lines_init(line_grid *grid, void *arena, size_t lines, size_t threads) {
    const size_t width = grid->a.nx + 1;
    const size_t nodes = width * (grid->a.ny + 2); /* a last pair may read one row past the mesh */
    grid->lines = lines;
    grid->blocks = divide_up(grid->a.ny - 1, lines);
    grid->threads = (int)threads;
    grid->pivot = hstar_arena_alloc(arena, nodes, sizeof(double));
    grid->cross = lines == 2 ? hstar_arena_alloc(arena, nodes, sizeof(double)) : NULL;
    grid->u = hstar_arena_alloc(arena, nodes, sizeof(double));
    grid->rhs = hstar_arena_alloc(arena, nodes, sizeof(double));
    grid->scratch = hstar_arena_alloc(arena, 2 * plain_stride(width) * threads, sizeof(double));
    if (hstar_arena_failed(arena))
        return false;
    PARALLEL_FOR(grid->threads, block, 0, grid->blocks, 1, {
        if (grid->cross)
            factor_pair(grid, 2 * block + 1);
        else
            factor_row(grid, block + 1);
    });
    return true;
}

void hstar_lines_solve_row(const line_grid *grid, size_t j, double *row) {
    const size_t nx = grid->a.nx;
    const double *restrict pivot = grid->pivot + j * (nx + 1);
    const double *restrict east = grid->a.east + j * (nx + 1);
    double carry = 0;
    for (size_t i = 1; i < nx; i++)
        carry = row[i] = pivot[i] * (row[i] + east[i - 1] * carry);
    carry = 0;
    for (size_t i = nx - 1; i > 0; i--)
        carry = row[i] += pivot[i] * east[i] * carry;
}

static void solve_pair(const line_grid *grid, size_t j, double *restrict lower,
                       double *restrict upper) {
    const size_t nx = grid->a.nx;
    const double *pivot[2] = {grid->pivot + j * (nx + 1), grid->pivot + (j + 1) * (nx + 1)};
    const double *east[2] = {grid->a.east + j * (nx + 1), grid->a.east + (j + 1) * (nx + 1)};
    const double *cross = grid->cross + j * (nx + 1);
    lower[0] = upper[0] = lower[nx] = upper[nx] = 0;
    for (size_t i = 1; i < nx; i++) {
        const double rhs[2] = {lower[i] + east[0][i - 1] * lower[i - 1],
                               upper[i] + east[1][i - 1] * upper[i - 1]};
        lower[i] = pivot[0][i] * rhs[0] + cross[i] * rhs[1];
        upper[i] = cross[i] * rhs[0] + pivot[1][i] * rhs[1];
    }
    for (size_t i = nx - 1; i > 0; i--) {
        const double next[2] = {east[0][i] * lower[i + 1], east[1][i] * upper[i + 1]};
        lower[i] += pivot[0][i] * next[0] + cross[i] * next[1];
        upper[i] += cross[i] * next[0] + pivot[1][i] * next[1];
    }
}

static void relax_block(const line_grid *grid, size_t block, size_t thread, double omega) {
    const stencil a = grid->a;
    const size_t width = a.nx + 1;
    const size_t first = (grid->lines * block + 1) * width;
    const size_t last = first + (grid->lines - 1) * width;
    double *rows[2] = {grid->scratch + 2 * plain_stride(width) * thread};
    rows[1] = rows[0] + plain_stride(width);
    for (size_t i = 1; i < a.nx; i++) {
        const double above = stencil_from_above(&a, grid->u, last + i);
        rows[0][i] = grid->rhs[first + i] + stencil_from_below(&a, grid->u, first + i) +
                     (grid->lines == 1 ? above : 0);
        rows[1][i] = grid->rhs[last + i] + above;
    }
    if (grid->lines == 1)
        hstar_lines_solve_row(grid, block + 1, rows[0]);
    else
        solve_pair(grid, 2 * block + 1, rows[0], rows[1]);
    for (size_t line = 0; line < (grid->lines == 1 ? 1U : 2U); line++) {
        double *restrict u = grid->u + first + line * width;
        for (size_t i = 1; i < a.nx; i++)
            u[i] += omega * (rows[line][i] - u[i]);
    }
}

void hstar_lines_relax_colour(const line_grid *grid, size_t colour, double omega) {
    PARALLEL_FOR(grid->threads, block, colour, grid->blocks, 2,
                 relax_block(grid, block, parallel_thread(grid->threads), omega));
}

void hstar_lines_relax_in_order(const line_grid *grid, double omega) {
    for (size_t block = 0; block < grid->blocks; block++)
        relax_block(grid, block, 0, omega);
}

static void copy_in(const line_grid *grid, double *array, const double *from) {
    const line_view view = grid->view;
    PARALLEL_FOR(grid->threads, j, 0, view.ny + 1, 1, {
        for (size_t i = 0; i <= view.nx; i++)
            array[j * (view.nx + 1) + i] = from[j * view.across + i * view.along];
    });
}

void hstar_lines_set_rhs(void *state, const double *rhs) {
    const line_grid *grid = state;
    copy_in(grid, grid->rhs, rhs);
}

void hstar_lines_load(void *state, const double *u) {
    const line_grid *grid = state;
    copy_in(grid, grid->u, u);
}

void hstar_lines_store(void *state, double *u) {
    const line_grid *grid = state;
    const line_view view = grid->view;
    PARALLEL_FOR(grid->threads, j, 0, view.ny + 1, 1, {
        for (size_t i = 0; i <= view.nx; i++)
            u[j * view.across + i * view.along] = grid->u[j * (view.nx + 1) + i];
    });
}

double hstar_lines_peek(const void *state, size_t i, size_t j) {
    const line_grid *grid = state;
    const size_t width = grid->a.nx + 1;
    return grid->u[grid->view.along == 1 ? j * width + i : i * width + j];
}
