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
    double shift;
    bool is_fitted; /* The edge may lie nearer than the next node of the finest mesh. */
} coarse_arrays;

/*
 * A boundary at a fraction t of the spacing adds 1/t - 1 to the diagonal: linear extrapolation
 * through its zero. Moving the boundary to a coarse node would cost more cycles with each level.
 * If an unknown lies beyond a thin gap, 1 more cancels the coupling to it on smooth errors.
 */
static void fit_boundary(coarse_arrays mesh, size_t at, size_t beyond, double distance) {
    mesh.diagonal[at] += (double)mesh.spacing / distance - 1 + mesh.unknown[beyond];
}

static double way_to_edge(coarse_arrays mesh, size_t at) {
    return mesh.is_fitted ? hstar_distance_to_edge(mesh.op, at) : 1;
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
                         way_to_edge(mesh, origin + run->first * stride[axis]));
        fit_boundary(mesh, last_at, last_at + along,
                     (double)(run->end - 1 - last * spacing) +
                         way_to_edge(mesh, origin + (run->end - 1) * stride[axis]));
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
            mesh.diagonal[at] = 4 + mesh.shift;
        count += end - first;
    }
    fit_line(mesh, rows, HSTAR_X, j, width);
    return count;
}

bool hstar_coarsen(coarse_mesh *mesh, void *arena, const hstar_operator *op,
                   const hstar_runs runs[2], size_t depth, hstar_team team) {
    const bool is_fitted = !operator_is_shifted_laplace(op);
    const double shift = ldexp(operator_shift(op), 2 * (int)depth);
    if (depth == 0 && !is_fitted) {
        *mesh = finest_mesh(op);
        mesh->unit = operator_unit(op);
        mesh->shift = shift;
        return true;
    }
    const size_t spacing = (size_t)1 << depth;
    const size_t nx = divide_up(op->grid.nx, spacing);
    const size_t ny = divide_up(op->grid.ny, spacing);
    coarse_arrays arrays = {op, .spacing = spacing, .shift = shift, .is_fitted = is_fitted};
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
                          is_fitted ? stiffest_fitted + shift : INFINITY,
                          operator_unit(op),
                          shift};
    return true;
}
