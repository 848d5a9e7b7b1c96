/* The direct solve: sine transform, divide by the eigenvalues, and transform back. */
#include "methods/direct/offset.h"
#include "parallel/team.h"
#include "peers/peer.h"
#include "peers/sine_plans.h"

#include <math.h>

typedef struct {
    sine_plans plans;
    double *eigenvalues[2]; /* by axis, times the factor that FFTW leaves in a round trip */
    double offset;          /* The right side is kept for u less this constant. */
} fftw_solver;

/* Returns the row sum of Laplace's matrix, which is the number of fixed neighbours. */
static double row_sum_at(const plain_grid *grid, size_t i, size_t j) {
    return (i == 1) + (i + 1 == grid->nx) + (j == 1) + (j + 1 == grid->ny);
}

static void set_rhs(void *context, const double *rhs) {
    fftw_solver *state = context;
    const plain_grid *grid = &state->plans.grid;
    hstar_plain_set_rhs(state, rhs);
    offset_fit fit = {0};
    for (size_t sample = 0; sample < OFFSET_SAMPLES; sample++) {
        const size_t j = 1 + offset_sampled_line(sample, grid->ny - 1);
        for (size_t i = 1; i < grid->nx; i++)
            offset_fit_add(&fit, grid->rhs[j * grid->stride + i], row_sum_at(grid, i, j));
    }
    state->offset = offset_fit_constant(fit);
    for (size_t j = 1; state->offset != 0 && j < grid->ny; j++)
        for (size_t i = 1; i < grid->nx; i++)
            grid->rhs[j * grid->stride + i] -= state->offset * row_sum_at(grid, i, j);
}

static void iterate(void *context, size_t count) {
    const fftw_solver *state = context;
    const plain_grid *grid = &state->plans.grid;
    for (size_t solve = 0; solve < count; solve++) {
        fftw_execute(state->plans.forward);
        PARALLEL_FOR(grid->threads, j, 1, grid->ny, 1, {
            double *restrict row = grid->u + j * grid->stride;
            for (size_t i = 1; i < grid->nx; i++)
                row[i] /= state->eigenvalues[HSTAR_X][i] + state->eigenvalues[HSTAR_Y][j];
        });
        fftw_execute(state->plans.backward);
        if (state->offset != 0)
            PARALLEL_FOR(grid->threads, j, 1, grid->ny, 1, {
                for (size_t i = 1; i < grid->nx; i++)
                    grid->u[j * grid->stride + i] += state->offset;
            });
    }
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    const size_t threads = hstar_team_size(config->team, config->op->grid.unknowns, GRAIN_FFTW);
    fftw_solver *state = hstar_plain_new(config, sizeof *state, threads);
    if (!state)
        return hstar_arena_abandon(state);
    plain_grid *grid = &state->plans.grid;
    const size_t intervals[2] = {grid->nx, grid->ny};
    for (size_t axis = 0; axis < 2; axis++) {
        double *values = hstar_arena_alloc(state, intervals[axis], sizeof *values);
        for (size_t mode = 1; values && mode < intervals[axis]; mode++)
            values[mode] = 16 * (double)(grid->nx * grid->ny) *
                           pow(sin(M_PI / 2 * (double)mode / (double)intervals[axis]), 2);
        state->eigenvalues[axis] = values;
    }
    /* Four passes of transforms and the division, and the first also allocates its output. */
    return sine_plans_finish(&state->plans, 2, 5 * 16 + 8, report);
}

const hstar_kernel hstar_peer_kernel = {
    .arrays = 2, .setup = setup, .set_rhs = set_rhs, .iterate = iterate, SINE_PLANS_FUNCTIONS};
