/* Two-line cyclic Chebyshev, with each block factored once at set-up. */
#include "base/arena.h"
#include "base/phase.h"
#include "kernel/plain_kernel.h"
#include "methods/relax/cheb2.h"
#include "methods/relax/cheb2_pairs.h"

static const char *const phases[] = {"first", "second"};

typedef struct {
    plain_grid grid;
    double mu, omega;
    size_t pairs;
    pair_pivot *pivots;
    double *scratch; /* two rows for each thread */
} naive_cheb2;

static void relax_pair(const naive_cheb2 *state, size_t pair) {
    const plain_grid *grid = &state->grid;
    const size_t stride = grid->stride;
    const size_t j = 2 * pair + 1;
    const span columns =
        span_hull(hstar_runs_extent(&grid->rows, j), hstar_runs_extent(&grid->rows, j + 1));
    const double omega = state->omega;
    double *restrict lower = state->scratch + 2 * stride * parallel_thread(grid->threads);
    double *restrict upper = lower + stride;
    double *u = grid->u + j * stride;
    const double *rhs = grid->rhs + j * stride;
    const double *below = u - stride;
    const double *above = grid->u + min_size(j + 2, grid->ny) * stride;
    for (size_t i = columns.first; i < columns.end; i++) {
        lower[i] = rhs[i] + below[i];
        upper[i] = rhs[i + stride] + above[i];
    }
    pair_solve(state->pivots + pair * (grid->nx + 1), columns, lower, upper);
    for (size_t i = columns.first; i < columns.end; i++) {
        u[i] += omega * (lower[i] - u[i]);
        u[i + stride] += omega * (upper[i] - u[i + stride]);
    }
}

static void iterate(void *context, size_t count) {
    naive_cheb2 *state = context;
    plain_grid *grid = &state->grid;
    for (const size_t end = grid->done + count; grid->done < end; grid->done++)
        for (size_t colour = 0; colour < 2; colour++) {
            state->omega = cheb2_omega(state->mu, 2 * grid->done + colour, state->omega);
            phase_begin(phases[colour], 0);
            PARALLEL_FOR(grid->threads, pair, colour, state->pairs, 2, relax_pair(state, pair));
        }
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    naive_cheb2 *state = hstar_plain_new(config, sizeof *state, forking_threads(config));
    if (!state)
        return NULL;
    state->mu = config->values.at[CHEB2_MU];
    state->pairs = pair_count(config->op);
    state->scratch =
        hstar_arena_alloc(state, 2 * state->grid.stride * forking_threads(config), sizeof(double));
    state->pivots =
        hstar_arena_alloc(state, state->pairs * (state->grid.nx + 1), sizeof(pair_pivot));
    if (state->pivots)
        pairs_factor_all(config->op, state->pivots);
    /* u in and out, rhs, the pivots, and the other colour's rows once more. */
    return hstar_plain_finish(&state->grid, 16 + 8 + 12 + 8, report);
}

extern const hstar_kernel hstar_cheb2_variable_naive;

const hstar_kernel hstar_cheb2_naive = {
    .method = &hstar_cheb2_method,
    .variant = "naive",
    .summary = "one block Thomas solve for each pair of rows",
    .features = HSTAR_MASKED,
    .arrays = 3.5,
    .fallback = &hstar_cheb2_variable_naive,
    .setup = setup,
    .iterate = iterate,
    PLAIN_GRID_FUNCTIONS,
};
