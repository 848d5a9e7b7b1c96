#include "discretize/stencil.h"

#include "base/arena.h"

bool hstar_stencil_alloc(stencil *made, void *arena, size_t nx, size_t ny, bool nine_points) {
    *made = (stencil){.nx = nx, .ny = ny};
    double **arrays[] = {&made->diagonal, &made->row_sum,    &made->east,
                         &made->north,    &made->north_east, &made->north_west};
    for (size_t index = 0; index < (nine_points ? 6U : 4U); index++)
        *arrays[index] = hstar_arena_alloc(arena, (nx + 1) * (ny + 1), sizeof(double));
    return !hstar_arena_failed(arena);
}

static void copy_line(const stencil *made, const hstar_operator *op, hstar_axis axis, size_t j) {
    const line_view view = view_along(op, axis);
    for (size_t i = 1; i < view.nx; i++) {
        const size_t from = j * view.across + i * view.along;
        const size_t at = j * (view.nx + 1) + i;
        made->diagonal[at] =
            operator_diagonal(op, HSTAR_X, from) + operator_diagonal(op, HSTAR_Y, from);
        made->row_sum[at] = operator_row_sum(op, from);
        made->east[at] = operator_coupling(op, axis, from);
        made->north[at] = operator_coupling(op, axis == HSTAR_X ? HSTAR_Y : HSTAR_X, from);
        if (op->corner[0]) {
            made->north_east[at] = op->corner[0][from];
            made->north_west[at] = op->corner[1][from];
        }
    }
}

bool hstar_stencil_of(stencil *made, void *arena, const hstar_operator *op, hstar_axis axis,
                      int threads) {
    const line_view view = view_along(op, axis);
    if (!hstar_stencil_alloc(made, arena, view.nx, view.ny, op->corner[0]))
        return false;
    PARALLEL_FOR(threads, j, 1, view.ny, 1, copy_line(made, op, axis, j));
    return true;
}
