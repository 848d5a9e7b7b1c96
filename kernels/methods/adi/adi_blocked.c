/*
 * The blocked variant of Peaceman-Rachford, interlacing and Douglas-Rachford ADI, in plain C. It
 * takes the same stages as adi_naive.c, whose formulas are in stages.h, but solves a panel of
 * neighbouring lines at a time. This file orders the stages and their barriers, and panels.h
 * declares the line solves.
 */
#include "hstar/plugin2.h"
#include "methods/adi/panels.h"

enum { BLOCK_ROWS, BLOCK_COLUMNS, BLOCK_SIZES };
enum { MOST_PANEL_ROWS = 64, MOST_PANEL_COLUMNS = 16384 };

_Static_assert(GROUP_COLUMNS == 8, "A panel has whole groups of columns.");

static const hstar_parameter block_sizes[BLOCK_SIZES] = {
    [BLOCK_ROWS] = {"rows", "most rows in a panel", HSTAR_INTEGER, 1, MOST_PANEL_ROWS, NULL},
    [BLOCK_COLUMNS] = {"columns", "most columns in a panel", HSTAR_INTEGER, GROUP_COLUMNS,
                       MOST_PANEL_COLUMNS, HSTAR_MULTIPLES_OF(8)},
};

static const double default_sizes[BLOCK_SIZES] = {
    [BLOCK_ROWS] = ADI_PANEL_ROWS, [BLOCK_COLUMNS] = ADI_PANEL_COLUMNS};

typedef struct {
    adi_system system;
    shared_pivots pivots[HSTAR_AXES];
    /* Interlacing has the odd rows in [0] and the even ones in [1]. Otherwise [0] has all rows. */
    row_panels rows[2];
    /* Only the entries for y and z are used. */
    column_panels columns[HSTAR_AXES];
    /* This is how many iterations the current call of `iterate` asks for. */
    size_t iterations;
} blocked_adi;

/* Interlacing takes two passes over each axis, of which the second solves the even lines. */
static size_t passes_of_stage(const adi_system *system) {
    return system->scheme == INTERLACED ? 2 : 1;
}

static void solve_rows(const blocked_adi *state, const adi_stage *stage, size_t pass,
                       size_t thread) {
    const bool is_correction = state->system.scheme == IN_CORRECTIONS;
    const row_hooks hooks = {
        .prepare = {is_correction ? hstar_stage_residual : hstar_stage_right_side,
                    pass == 1 ? hstar_stage_interlace : NULL}};
    hstar_row_panels_solve(&state->rows[pass], stage, &hooks, thread);
}

static void solve_columns(const blocked_adi *state, const adi_stage *stage, size_t pass,
                          size_t thread, size_t step) {
    const adi_system *system = &state->system;
    row_hooks hooks = {0};
    column_set set = ALL_COLUMNS;
    if (system->scheme != IN_CORRECTIONS) {
        /* The first pass forms the right sides of the even columns too. */
        hooks.prepare[0] = pass == 0 ? hstar_stage_right_side : hstar_stage_interlace;
        if (system->scheme == INTERLACED)
            set = pass == 0 ? ODD_COLUMNS : EVEN_COLUMNS;
    } else if (stage->axis + 1 == system->op->grid.axes) {
        hooks.finish = hstar_stage_update;
    }
    hstar_column_panels_solve(&state->columns[stage->axis], stage, &hooks, set, thread, step);
}

/*
 * Solves all the lines along one axis. The panels were divided among the threads at set-up. If
 * OpenMP grants fewer workers than that, each worker takes the shares of several threads.
 */
static void take_stage(const blocked_adi *state, const adi_stage *stage,
                       const hstar_worker *worker) {
    const size_t threads = (size_t)state->system.grid.threads;
    const size_t steps = stage->axis == HSTAR_X ? 1 : state->columns[stage->axis].steps;
    phase_begin(phase_of_axis(stage->axis), 0);
    for (size_t pass = 0; pass < passes_of_stage(&state->system); pass++)
        for (size_t step = 0; step < steps; step++) {
            for (size_t thread = worker->id; thread < threads; thread += worker->size)
                if (stage->axis == HSTAR_X)
                    solve_rows(state, stage, pass, thread);
                else
                    solve_columns(state, stage, pass, thread, step);
            hstar_team_wait(worker);
        }
}

static void take_iterations(void *context, const hstar_worker *worker) {
    const blocked_adi *state = context;
    const adi_system *system = &state->system;
    for (size_t iteration = 0; iteration < state->iterations; iteration++)
        for (hstar_axis axis = HSTAR_X; axis < system->op->grid.axes; axis++) {
            const adi_stage stage = hstar_adi_stage(system, system->grid.done + iteration, axis);
            take_stage(state, &stage, worker);
        }
}

static void iterate(void *context, size_t count) {
    blocked_adi *state = context;
    state->iterations = count;
    hstar_team_run((size_t)state->system.grid.threads, take_iterations, state);
    state->system.grid.done += count;
}

static void load(void *context, const double *u) {
    blocked_adi *state = context;
    hstar_plain_load(&state->system.grid, u);
    for (size_t axis = HSTAR_Y; axis < state->system.op->grid.axes; axis++)
        hstar_column_panels_clear(&state->columns[axis], &state->system);
}

/* Returns the bytes that move for an unknown and iteration. */
static double traffic(const adi_system *system) {
    const adi_traffic bytes = hstar_adi_traffic(system);
    const double read = sizeof(double);
    const double written = 2 * read;
    const double ratios = system->is_constant ? 0 : written + read;
    /*
     * In 2-D a panel of columns is too long to stay in cache, so back substitution loads it from
     * memory again.
     */
    const double way_back = system->op->grid.axes == 2 ? written + ratios : 0;
    if (system->scheme == IN_CORRECTIONS) {
        const double along_x = bytes.residual + (system->is_constant ? 0 : read);
        const double later_stages = (double)system->op->grid.axes - 1;
        return along_x + later_stages * (bytes.solve_in_place + way_back) + written;
    }
    const double half_steps = 2 * bytes.half_step + way_back;
    if (system->scheme == IN_HALF_STEPS)
        return half_steps;
    return half_steps + bytes.interlacing_rows + read + bytes.solve_in_place + way_back;
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    const hstar_grid *grid = &config->op->grid;
    const size_t threads = hstar_team_size(config->team, grid->unknowns, GRAIN_ADI_BLOCKED);
    blocked_adi *state =
        hstar_adi_system_new(config, sizeof *state, threads, hstar_adi_scheme(config));
    if (!state)
        return NULL;
    adi_system *system = &state->system;
    const size_t passes = passes_of_stage(system);
    const hstar_values values = hstar_values_with_defaults(config->kernel, &config->values);
    const double *sizes = values.at + config->kernel->method->parameter_count;
    for (hstar_axis axis = HSTAR_X; axis < grid->axes; axis++) {
        shared_pivots *pivots = system->is_constant ? &state->pivots[axis] : NULL;
        if (pivots)
            hstar_shared_pivots_find(pivots, system, axis);
        if (axis != HSTAR_X)
            hstar_column_panels_find(&state->columns[axis], system, pivots, axis,
                                     (size_t)sizes[BLOCK_COLUMNS]);
        for (size_t pass = 0; axis == HSTAR_X && pass < passes; pass++)
            hstar_row_panels_find(&state->rows[pass], system, pivots, 1 + pass, passes,
                                  (size_t)sizes[BLOCK_ROWS]);
    }
    return hstar_plain_finish(&system->grid, traffic(system), report);
}

/*
 * Three of the five arrays are u, the right side and `work`. The panels of columns may need a
 * fourth for the ratios of the Thomas algorithm. The fifth holds Widlund's D or the responses of
 * periodic lines, which are never needed together.
 */
#define BLOCKED_ADI                                                                                \
    .variant = "blocked", .summary = "panels of lines that advance together", .arrays = 5,         \
    .own = {block_sizes, BLOCK_SIZES, .defaults = default_sizes}, .setup = setup,                  \
    .set_rhs = hstar_plain_set_rhs, .load = load, .iterate = iterate, .store = hstar_plain_store,  \
    .free = hstar_arena_free

const hstar_kernel hstar_adi_blocked = {
    .method = &hstar_adi_method,
    .features = ANY_2D_SYSTEM | HSTAR_PERIODIC | HSTAR_NONSYMMETRIC,
    .peek = hstar_plain_peek,
    BLOCKED_ADI,
};

const hstar_kernel hstar_iadi_blocked = {
    .method = &hstar_iadi_method,
    .features = ANY_2D_SYSTEM,
    .peek = hstar_plain_peek,
    BLOCKED_ADI,
};

const hstar_kernel hstar_douglas_blocked = {
    .method = &hstar_douglas_method,
    .features = ANY_2D_SYSTEM | GENERAL_TRAITS,
    BLOCKED_ADI,
};
