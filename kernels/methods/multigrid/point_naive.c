/* Multigrid with one loop for each operation. */
#include "base/arena.h"
#include "kernel/plain_kernel.h"
#include "methods/multigrid/multigrid.h"

#include <string.h>

typedef struct {
    coarse_mesh mesh;
    size_t stride;
    double *u, *rhs, *residual;
    int threads;
} level;

typedef struct {
    plain_grid grid;
    multigrid_cycle cycle;
    level levels[MULTIGRID_MOST_LEVELS];
} naive_multigrid;

static inline double neighbours(const double *u, size_t at, size_t stride) {
    return u[at - 1] + u[at + 1] + u[at - stride] + u[at + stride];
}

static const level *level_of(cycle_level on) {
    return &((const naive_multigrid *)on.hierarchy)->levels[on.depth];
}

static void smooth(cycle_level where, size_t sweeps, double omega) {
    const level own = *level_of(where), *on = &own; /* a copy, which no store can alias */
    const coarse_mesh *mesh = &on->mesh;
    for (size_t stage = 0; stage < 2 * sweeps; stage++) {
        PARALLEL_FOR(on->threads, j, 1, mesh->ny, 1, {
            for (size_t i = 2 - (j + stage) % 2; i < mesh->nx; i += 2) {
                const double diagonal = coarse_diagonal(mesh, j * (mesh->nx + 1) + i);
                const size_t at = j * on->stride + i;
                if (diagonal > 0)
                    on->u[at] =
                        (1 - omega) * on->u[at] +
                        omega / diagonal * (on->rhs[at] + neighbours(on->u, at, on->stride));
            }
        });
    }
}

static void find_residual(const level *shared) {
    const level own = *shared, *on = &own;
    const coarse_mesh *mesh = &on->mesh;
    PARALLEL_FOR(on->threads, j, 1, mesh->ny, 1, {
        for (size_t i = 1; i < mesh->nx; i++) {
            const double diagonal = coarse_diagonal(mesh, j * (mesh->nx + 1) + i);
            const size_t at = j * on->stride + i;
            if (diagonal > 0)
                on->residual[at] =
                    on->rhs[at] + (neighbours(on->u, at, on->stride) - diagonal * on->u[at]);
        }
    });
}

/* Adds the level's residual array, with the weights of a fitted edge, to `kept` times an array. */
static void add_weighted(const level *on, double *to, double kept) {
    const coarse_mesh *mesh = &on->mesh;
    PARALLEL_FOR(on->threads, j, 1, mesh->ny, 1, {
        for (size_t i = 1, at = j * on->stride + 1; i < mesh->nx; i++, at++)
            to[at] =
                kept * to[at] +
                on->residual[at] * transfer_weight(mesh, mesh->diagonal[j * (mesh->nx + 1) + i]);
    });
}

/* Full weighting, times 4 because the equations are scaled by h². */
static void restrict_residual(cycle_level on) {
    const level *fine = level_of(on);
    const level *coarse = fine + 1;
    find_residual(fine);
    if (isfinite(fine->mesh.stiffest))
        add_weighted(fine, fine->residual, 0);
    const size_t stride = fine->stride;
    const double *r = fine->residual;
    PARALLEL_FOR(fine->threads, j, 1, coarse->mesh.ny, 1, {
        for (size_t i = 1; i < coarse->mesh.nx; i++) {
            const size_t at = 2 * j * stride + 2 * i;
            const double corners =
                r[at - stride - 1] + r[at - stride + 1] + r[at + stride - 1] + r[at + stride + 1];
            coarse->rhs[j * coarse->stride + i] =
                r[at] + neighbours(r, at, stride) / 2 + corners / 4;
            coarse->u[j * coarse->stride + i] = 0;
        }
    });
}

static void interpolate(cycle_level on) {
    const level *fine = level_of(on);
    const level *coarse = fine + 1;
    const coarse_mesh *mesh = &fine->mesh;
    double *to = isfinite(mesh->stiffest)
                     ? memset(fine->residual, 0, mesh->ny * fine->stride * sizeof *to)
                     : fine->u;
    PARALLEL_FOR(fine->threads, j, 1, mesh->ny, 1, {
        const double *below = coarse->u + j / 2 * coarse->stride;
        const double *above = coarse->u + (j + 1) / 2 * coarse->stride;
        for (size_t i = 1; i < mesh->nx; i++)
            if (mesh->unknown[j * (mesh->nx + 1) + i])
                to[j * fine->stride + i] +=
                    (below[i / 2] + above[i / 2] + (below[(i + 1) / 2] + above[(i + 1) / 2])) / 4;
    });
    if (to != fine->u)
        add_weighted(fine, fine->u, 1);
}

static void solve_coarsest(cycle_level on, size_t visits) {
    smooth(on, visits * multigrid_last_sweeps(level_of(on)->mesh.unknowns), 1);
}

static const cycle_operations operations = {smooth, restrict_residual, interpolate,
                                            .solve_coarsest = solve_coarsest};

static void iterate(void *state, size_t count) {
    hstar_run_cycles(&((const naive_multigrid *)state)->cycle, count, 1);
}

static void set_rhs(void *state, const double *rhs) {
    const level *on = ((const naive_multigrid *)state)->levels;
    const size_t width = on->mesh.nx + 1;
    PARALLEL_FOR(on->threads, j, 1, on->mesh.ny, 1, {
        for (size_t i = 0; i < width; i++)
            on->rhs[j * on->stride + i] = rhs[j * width + i] * (1 / on->mesh.unit);
    });
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    naive_multigrid *state = hstar_plain_new(config, sizeof *state, forking_threads(config));
    coarse_mesh meshes[MULTIGRID_MOST_LEVELS];
    const size_t levels =
        state ? hstar_multigrid_meshes(meshes, state, config->op, config->team) : 0;
    if (levels == 0)
        return hstar_arena_abandon(state);
    plain_grid *grid = &state->grid;
    const cycle_settings settings = hstar_multigrid_settings(&config->values);
    state->cycle = (multigrid_cycle){&operations, state, levels, settings};
    state->levels[0] = (level){
        meshes[0], grid->stride, grid->u, grid->rhs, hstar_plain_array(grid), grid->threads};
    for (size_t depth = 1; depth < levels; depth++) {
        level *on = &state->levels[depth];
        *on = (level){.mesh = meshes[depth],
                      .stride = plain_stride(meshes[depth].nx),
                      .threads = meshes[depth].unknowns < GRAIN_FORKING ? 1 : grid->threads};
        const size_t nodes = on->stride * (on->mesh.ny + 1);
        on->u = hstar_arena_alloc(state, nodes, sizeof(double));
        on->rhs = hstar_arena_alloc(state, nodes, sizeof(double));
        on->residual = hstar_arena_alloc(state, nodes, sizeof(double));
    }
    /* 48 for each sweep, 32 for the residual, 16 to restrict it and 18 to interpolate. */
    const double bytes = 48 * (double)(settings.pre + settings.post) + 32 + 16 + 18;
    return hstar_plain_finish(grid, bytes * hstar_multigrid_visits(config->op, settings.shape),
                              report);
}

extern const hstar_kernel hstar_multigrid_variable_naive;

const hstar_kernel hstar_multigrid_naive = {
    .method = &hstar_multigrid_method,
    .variant = "naive",
    .summary = "one loop for each sweep, residual and transfer",
    .features = HSTAR_MASKED,
    .arrays = 4.5,
    .takes_form = multigrid_takes_form,
    .fallback = &hstar_multigrid_variable_naive,
    .refuses = hstar_multigrid_refusal,
    .setup = setup,
    .iterate = iterate,
    .set_rhs = set_rhs,
    .load = hstar_plain_load,
    .store = hstar_plain_store,
    .peek = hstar_plain_peek,
    .free = hstar_arena_free,
};
