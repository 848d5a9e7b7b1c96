/* Zebra line SOR, and cheb2 for variable coefficients. Both relax a lane_grid. */
#include "methods/relax/lane_relax.h"

typedef struct {
    lane_grid grid;
    line_schedule schedule;
    vec *scratch;
    size_t count;
} simd_lines;

static void iterate_work(void *context, const hstar_worker *worker) {
    const simd_lines *state = context;
    lane_sweeps(&state->grid, state->scratch, 2 * state->count, state->schedule, false, worker);
}

static void iterate(void *context, size_t count) {
    simd_lines *state = context;
    state->count = count;
    hstar_team_run(state->grid.strips.count, iterate_work, state);
    for (size_t sweep = 0; sweep < 2 * count; sweep++)
        schedule_advance(&state->schedule);
}

/* The blocks are factored in a row-major grid, which is then repacked. */
static bool lay_out(simd_lines *state, const hstar_config *config) {
    const size_t threads =
        hstar_team_size(config->team, config->op->grid.nx * config->op->grid.ny, GRAIN_LINE_SOR);
    line_grid *rows = hstar_arena_new(sizeof *rows);
    if (!rows)
        return false;
    rows->view = view_along(config->op, state->schedule.axis);
    const bool built =
        hstar_stencil_of(&rows->a, rows, config->op, state->schedule.axis, (int)threads) &&
        hstar_lines_init(rows, rows, state->schedule.lines, threads) &&
        lane_grid_init(&state->grid, state, rows, threads, false);
    hstar_arena_free(rows);
    return built;
}

static void *setup(const hstar_config *config, line_schedule schedule, hstar_setup_report *report) {
    simd_lines *state = hstar_arena_new(sizeof *state);
    if (!state)
        return NULL;
    state->schedule = schedule;
    const lane_grid *grid = &state->grid;
    if (!lay_out(state, config) || !(state->scratch = lane_scratch(grid, state)))
        return hstar_arena_abandon(state);
    const double bytes = 24 + 8 * (double)grid->terms / (double)grid->lines;
    *report = (hstar_setup_report){
        grid->strips.count,
        wavefront_bytes(&grid->strips, wavefront_stages(&grid->strips, LINE_STAGES), bytes)};
    return state;
}

static void *setup_line_sor(const hstar_config *config, hstar_setup_report *report) {
    return setup(config, line_sor_schedule(&config->values), report);
}

static void *setup_cheb2(const hstar_config *config, hstar_setup_report *report) {
    return setup(config, cheb2_schedule(&config->values), report);
}

static void load(void *state, const double *u) {
    lane_load(state, u);
    ((simd_lines *)state)->schedule.sweeps = 0;
}

static const char *refuses(const hstar_values *values) {
    return values->at[LINE_ORDER] == LINE_NATURAL
               ? "in natural order each line waits for the one before"
               : NULL;
}

#define SIMD_LINES                                                                                 \
    .variant = "simd", .isa = ISA_NAME, .features = ANY_2D_SYSTEM, .arrays = 11, .load = load,     \
    .iterate = iterate, LANE_GRID_FUNCTIONS

const hstar_kernel FOR_THIS_ISA(hstar_line_sor_simd) = {
    .method = &hstar_line_sor_method,
    .summary = "zebra order, with a block in each vector lane",
    .refuses = refuses,
    .setup = setup_line_sor,
    SIMD_LINES};
const hstar_kernel FOR_THIS_ISA(hstar_cheb2_variable_simd) = {
    .method = &hstar_cheb2_method, .setup = setup_cheb2, SIMD_LINES};
