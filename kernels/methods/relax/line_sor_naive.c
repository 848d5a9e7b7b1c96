/* Line SOR, and cheb2 for variable coefficients. Both relax a row-major line_grid. */
#include "base/arena.h"
#include "layouts/line_grid.h"
#include "methods/relax/line_sor.h"

typedef struct {
    line_grid grid;
    line_schedule schedule;
} naive_lines;

static void load(void *state, const double *u) {
    hstar_lines_load(state, u);
    ((naive_lines *)state)->schedule.sweeps = 0;
}

static void relax(void *context, size_t count) {
    naive_lines *state = context;
    for (size_t done = 0; done < count; done++) {
        if (!state->schedule.zebra)
            hstar_lines_relax_in_order(&state->grid, state->schedule.omega);
        for (size_t colour = 0; state->schedule.zebra && colour < 2; colour++)
            hstar_lines_relax_colour(&state->grid, colour, schedule_advance(&state->schedule));
    }
}

static void *setup_relaxation(const hstar_config *config, line_schedule schedule,
                              hstar_setup_report *report) {
    naive_lines *state = hstar_arena_new(sizeof *state);
    const size_t threads = schedule.zebra ? forking_threads(config) : 1;
    if (!state ||
        !hstar_stencil_of(&state->grid.a, state, config->op, schedule.axis, (int)threads) ||
        !hstar_lines_init(&state->grid, state, schedule.lines, threads))
        return hstar_arena_abandon(state);
    state->grid.view = view_along(config->op, schedule.axis);
    state->schedule = schedule;

    /* u in and out, rhs, pivots and two couplings; zebra order reads u and one coupling twice. */
    *report = (hstar_setup_report){threads, 48 + (schedule.zebra ? 16 : 0)};
    return state;
}

static void *setup_line_sor(const hstar_config *config, hstar_setup_report *report) {
    return setup_relaxation(config, line_sor_schedule(&config->values), report);
}

static void *setup_cheb2(const hstar_config *config, hstar_setup_report *report) {
    return setup_relaxation(config, cheb2_schedule(&config->values), report);
}

#define NAIVE_LINES .variant = "naive", .load = load, LINE_GRID_FUNCTIONS

const hstar_kernel hstar_line_sor_naive = {.method = &hstar_line_sor_method,
                                           .summary = "one Thomas solve for each block",
                                           .arrays = 7,
                                           .setup = setup_line_sor,
                                           .iterate = relax,
                                           .features = ANY_2D_SYSTEM,
                                           NAIVE_LINES};
const hstar_kernel hstar_cheb2_variable_naive = {.method = &hstar_cheb2_method,
                                                 .arrays = 7,
                                                 .setup = setup_cheb2,
                                                 .iterate = relax,
                                                 .features = ANY_2D_SYSTEM,
                                                 NAIVE_LINES};
