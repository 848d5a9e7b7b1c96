#include "methods/spectrum/spectrum.h"

#include "base/arena.h"
#include "discretize/coarsen.h"

#include <math.h>

enum { MOST_STEPS = 600 };

typedef struct {
    hstar_runs runs[2];
    coarse_mesh mesh;
    double *diagonal, *coupling; /* 0 off the region */
    int threads;
} coarsened_region;

static void multiply_row(const coarsened_region *work, size_t j, const double *restrict p,
                         double *restrict q) {
    const size_t width = work->mesh.nx + 1;
    const double *diagonal = work->diagonal, *coupling = work->coupling;
#pragma omp simd simdlen(8)
    for (size_t at = j * width; at < (j + 1) * width; at++)
        q[at] = diagonal[at] * p[at] -
                coupling[at] * (p[at - 1] + p[at + 1] + p[at - width] + p[at + width]);
}

static void multiply(const void *context, const double *p, double *q) {
    const coarsened_region *work = context;
    PARALLEL_FOR(work->threads, j, 1, work->mesh.ny, 1, multiply_row(work, j, p, q));
}

static double lowest_on_mesh(coarsened_region *work, linear_map m) {
    const size_t nodes = (work->mesh.nx + 1) * (work->mesh.ny + 1);
    lanczos_problem problem = {
        nodes,           {multiply, work},        m, .most_steps = MOST_STEPS, .least_drop = 1e-24,
        .settled = 1e-6, .threads = work->threads};
    problem.r = hstar_arena_alloc(work, nodes, sizeof(double));
    problem.z = m.apply ? hstar_arena_alloc(work, nodes, sizeof(double)) : problem.r;
    problem.p = hstar_arena_alloc(work, nodes, sizeof(double));
    problem.q = hstar_arena_alloc(work, nodes, sizeof(double));
    work->diagonal = hstar_arena_alloc(work, nodes, sizeof(double));
    work->coupling = hstar_arena_alloc(work, nodes, sizeof(double));
    if (hstar_arena_failed(work))
        return NAN;
    for (size_t at = 0; at < nodes; at++) {
        work->diagonal[at] = coarse_diagonal(&work->mesh, at);
        /* The lowest mode is positive, so it is in this start. */
        problem.r[at] = work->coupling[at] = work->mesh.unknown[at];
    }
    return hstar_lanczos(&problem).low;
}

static double lowest_at_depth(const hstar_operator *op, size_t depth, linear_map m,
                              hstar_team team) {
    coarsened_region *work = hstar_arena_new(sizeof *work);
    double lowest = NAN;
    if (work && hstar_runs_find(&work->runs[HSTAR_X], work, &op->grid, HSTAR_X, team) &&
        hstar_runs_find(&work->runs[HSTAR_Y], work, &op->grid, HSTAR_Y, team)) {
        /* A thin region may slip between the coarse nodes. */
        while (hstar_coarsen(&work->mesh, work, op, work->runs, depth, team) &&
               work->mesh.unknowns == 0 && depth > 0)
            depth--;
        work->threads = (int)hstar_team_size(team, work->mesh.nx * work->mesh.ny, GRAIN_FORKING);
        if (!hstar_arena_failed(work))
            lowest = ldexp(lowest_on_mesh(work, m), -2 * (int)depth);
    }
    hstar_arena_free(work);
    return lowest;
}

double hstar_lowest_preconditioned(const hstar_operator *op, linear_map m) {
    return lowest_at_depth(op, 0, m, ONE_THREAD);
}

double hstar_lowest_eigenvalue(const hstar_operator *op, hstar_team team) {
    if (!(hstar_operator_traits(op) & HSTAR_MASKED))
        return 4 * (pow(sin(M_PI / 2 / (double)op->grid.nx), 2) +
                    pow(sin(M_PI / 2 / (double)op->grid.ny), 2) +
                    (op->grid.nz > 0 ? pow(sin(M_PI / 2 / (double)op->grid.nz), 2) : 0));
    size_t depth = 0;
    while (min_size(op->grid.nx, op->grid.ny) >> depth > SPECTRUM_EXACT_INTERVALS)
        depth++;
    return lowest_at_depth(op, depth, (linear_map){0}, team);
}
