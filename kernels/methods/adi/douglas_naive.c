/*
 * Douglas-Rachford ADI, as corrections to u:
 *     (H + rho) d1 = rhs - A u,    (V + rho) d2 = rho d1,    (W + rho) d3 = rho d2,
 *     u += the last
 * In 2-D, twice that correction is a step of Peaceman-Rachford with one shift for both halves.
 */
#include "base/arena.h"
#include "base/phase.h"
#include "layouts/unpadded.h"
#include "methods/adi/variable.h"

typedef struct {
    unpadded_grid grid;
    adi_cycle cycle;
    double *change;
    double weight;
} naive_douglas;

static void iterate(void *context, size_t count) {
    naive_douglas *state = context;
    unpadded_grid *grid = &state->grid;
    for (const size_t end = grid->done + count; grid->done < end; grid->done++) {
        phase_begin("residual", 0);
        hstar_unpadded_apply(grid, grid->rhs, grid->u, state->change);
        hstar_unpadded_split_solve(grid, state->cycle.rho[grid->done % state->cycle.m], false,
                                   state->change);
        phase_begin("step", 0);
        hstar_unpadded_combine(grid, state->weight, state->change, 1, grid->u);
    }
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    naive_douglas *state = hstar_unpadded_new(config->op, sizeof *state, forking_threads(config));
    const adi_bounds bounds = hstar_adi_covering_bounds(config->op, config->team);
    if (!state || !(bounds.low > 0) || !(state->change = hstar_unpadded_array(&state->grid)) ||
        !hstar_adi_cycle_within(&state->cycle, state, &config->values, bounds))
        return hstar_arena_abandon(state);
    state->weight = config->kernel->method == &hstar_adi_method ? 2 : 1;
    *report = (hstar_setup_report){
        forking_threads(config),
        operator_is_variable(config->op) ? 0 : 32 + 16 * (double)state->grid.axes + 24};
    return state;
}

const hstar_kernel hstar_douglas_naive = {
    .method = &hstar_douglas_method,
    .variant = "naive",
    .summary = "one Thomas solve a line, along each axis in turn",
    .features = ANY_2D_SYSTEM | GENERAL_TRAITS,
    .arrays = 2,
    .setup = setup,
    .iterate = iterate,
    UNPADDED_GRID_FUNCTIONS,
};

static const char *refuses_scaling(const hstar_values *values) {
    return values->at[ADI_SCALING] == SCALING_WIDLUND
               ? "periodic sides and convection take only scaling=area"
               : NULL;
}

const hstar_kernel hstar_adi_unpadded_naive = {
    .method = &hstar_adi_method,
    .variant = "naive",
    .features = ANY_2D_SYSTEM | HSTAR_PERIODIC | HSTAR_NONSYMMETRIC,
    .arrays = 2,
    .refuses = refuses_scaling,
    .setup = setup,
    .iterate = iterate,
    UNPADDED_GRID_FUNCTIONS,
};
