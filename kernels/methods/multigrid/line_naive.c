/* Multigrid for variable coefficients, on row-major grids with one loop for each operation. */
#include "base/arena.h"
#include "kernel/refined.h"
#include "methods/multigrid/line_hierarchy.h"

typedef struct {
    line_hierarchy hierarchy;
    cycle_settings settings;
} naive_multigrid;

static void iterate(void *context, size_t count) {
    const naive_multigrid *state = context;
    hstar_hierarchy_cycles(&state->hierarchy, state->settings, count);
}

static void *set_cycles_up(const hstar_config *config, hstar_setup_report *report) {
    const size_t threads = forking_threads(config);
    naive_multigrid *state = hstar_arena_new(sizeof *state);
    if (!state || !hstar_hierarchy_init(&state->hierarchy, state, config->op, HSTAR_X, threads))
        return hstar_arena_abandon(state);
    state->settings = hstar_multigrid_settings(&config->values);
    *report =
        (hstar_setup_report){threads, hstar_multigrid_line_bytes(config->op, state->settings)};
    return state;
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    static const hstar_kernel cycles = {
        .setup = set_cycles_up, .load = hstar_lines_load, .iterate = iterate, LINE_GRID_FUNCTIONS};
    return hstar_refined_new(config, &cycles, report);
}

extern const hstar_kernel hstar_multigrid_fedorenko, hstar_multigrid_naive;

const hstar_kernel hstar_multigrid_variable_naive = {
    .method = &hstar_multigrid_method,
    .variant = "naive",
    .features = ANY_2D_SYSTEM | HSTAR_MIXED,
    .arrays = 20 + REFINED_ARRAYS,
    .fallback = &hstar_multigrid_fedorenko,
    .if_constant = &hstar_multigrid_naive,
    .refuses = hstar_multigrid_refusal,
    .setup = setup,
    REFINED_FUNCTIONS,
};
