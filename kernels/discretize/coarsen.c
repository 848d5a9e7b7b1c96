#include "discretize/coarsen.h"

#include "base/arena.h"
#include "discretize/constant.h"

#include <stdatomic.h>
#include <string.h>

/* From 5 to 16, it makes a difference of at most one cycle. */
static const double stiffest_fitted = 5;

typedef struct {
    const hstar_operator *op;
    unsigned char *unknown;
    double *diagonal;
    size_t spacing;
} coarse_arrays;

/*
 * A boundary at a fraction t of the spacing adds 1/t - 1 to the diagonal: linear extrapolation
 * through its zero. Moving the boundary to a coarse node would cost more cycles with each level.
 * If an unknown lies beyond a thin gap, 1 more cancels the coupling to it on smooth errors.
 */
static void fit_boundary(coarse_arrays mesh, size_t at, size_t beyond, double distance) {
    mesh.diagonal[at] += (double)mesh.spacing / distance - 1 + mesh.unknown[beyond];
}

static double way_to_edge(const hstar_operator *op, size_t at) {
    return op->constant.is_helmholtz ? hstar_distance_to_edge(op, at) : 1;
}

static void fit_line(coarse_arrays mesh, const hstar_runs *runs, size_t axis, size_t line,
                     size_t width) {
    const size_t spacing = mesh.spacing, *stride = mesh.op->grid.stride;
    const size_t along = axis == HSTAR_X ? 1 : width, across = axis == HSTAR_X ? width : 1,
                 origin = line * spacing * stride[1 - axis];
    FOR_EACH_RUN (run, runs, line * spacing) {
        const size_t first = divide_up(run->first, spacing);
        const size_t last = (run->end - 1) / spacing;
        if (first > last)
            continue;
        const size_t first_at = line * across + first * along;
        const size_t last_at = line * across + last * along;
        fit_boundary(mesh, first_at, first_at - along,
                     (double)(first * spacing - run->first) +
                         way_to_edge(mesh.op, origin + run->first * stride[axis]));
        fit_boundary(mesh, last_at, last_at + along,
                     (double)(run->end - 1 - last * spacing) +
                         way_to_edge(mesh.op, origin + (run->end - 1) * stride[axis]));
    }
}

/* Returns its unknowns. */
static size_t fill_row(coarse_arrays mesh, const hstar_runs *rows, size_t j, size_t width) {
    size_t count = 0;
    FOR_EACH_RUN (run, rows, j * mesh.spacing) {
        const size_t first = j * width + divide_up(run->first, mesh.spacing),
                     end = j * width + divide_up(run->end, mesh.spacing);
        memset(mesh.unknown + first, 1, end - first);
        for (size_t at = first; at < end; at++)
            mesh.diagonal[at] = 4;
        count += end - first;
    }
    fit_line(mesh, rows, HSTAR_X, j, width);
    return count;
}

bool hstar_coarsen(coarse_mesh *mesh, void *arena, const hstar_operator *op,
                   const hstar_runs runs[2], size_t depth, hstar_team team) {
    if (depth == 0 && !op->constant.is_helmholtz) {
        *mesh = finest_mesh(op);
        return true;
    }
    const size_t spacing = (size_t)1 << depth;
    const size_t nx = divide_up(op->grid.nx, spacing);
    const size_t ny = divide_up(op->grid.ny, spacing);
    coarse_arrays arrays = {op, .spacing = spacing};
    arrays.unknown = hstar_arena_alloc(arena, (nx + 1) * (ny + 1), 1);
    arrays.diagonal = hstar_arena_alloc(arena, (nx + 1) * (ny + 1), sizeof(double));
    if (hstar_arena_failed(arena))
        return false;
    const int threads = team_for_pass(team, nx * ny);
    atomic_size_t unknowns = 0;
    PARALLEL_FOR(threads, j, 1, ny, 1, unknowns += fill_row(arrays, &runs[HSTAR_X], j, nx + 1));
    PARALLEL_FOR(threads, i, 1, nx, 1, fit_line(arrays, &runs[HSTAR_Y], HSTAR_Y, i, nx + 1));
    *mesh = (coarse_mesh){nx,
                          ny,
                          unknowns,
                          arrays.unknown,
                          arrays.diagonal,
                          op->constant.is_helmholtz ? stiffest_fitted : INFINITY,
                          operator_unit(op)};
    return true;
}
