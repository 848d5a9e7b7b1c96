/*
 * The naive variant of Peaceman-Rachford, interlacing and Douglas-Rachford ADI, as textbooks give
 * them. Each line gets a Thomas solve of its own, so the solves along y and z stride through
 * memory. The formulas are in stages.h. The other variants are tested against the iterates of this
 * one.
 */
#include "methods/adi/stages.h"

typedef struct {
    adi_system system;
    /* These are the runs of unknowns in each column. Only half steps need them. */
    hstar_runs columns;
    /* Each thread has a part of this array for its Thomas solves. */
    double *scratch;
} naive_adi;

static double *own_scratch(const naive_adi *state) {
    const adi_system *system = &state->system;
    return state->scratch +
           parallel_thread(system->grid.threads) * thomas_scratch_size(&system->op->grid);
}

/*
 * Solves one line of a half step, and forms the right side of each node as the elimination reaches
 * it. `interlaces` is set on the even lines of interlacing ADI.
 */
ALWAYS_INLINE void solve_half_step_line(const naive_adi *state, const adi_stage *stage, size_t line,
                                        bool interlaces, bool is_constant) {
    const adi_system *system = &state->system;
    const bool is_row = stage->axis == HSTAR_X;
    const size_t across = 1 - stage->axis;
    const size_t step = system->stride[stage->axis];
    const size_t start = line * system->stride[across];
    const size_t first_node = line * system->op->grid.stride[across];
    const line_matrix matrix = hstar_stage_matrix(stage, first_node);
    const half_step_terms terms = half_step_terms_at(stage, start, first_node, is_constant);
    const line_part own_part = line_part_of(line, system->op->grid.intervals[across] - 1);
    const stencil_weights(*all_weights)[LINE_PARTS] = system->weights[stage->axis];

    FOR_EACH_RUN (run, is_row ? &system->grid.rows : &state->columns, line) {
        thomas_sweep sweep = thomas_begin(&matrix, own_scratch(state));
        for (size_t p = run->first; p < run->end; p++) {
            const line_part part = line_part_of(p, matrix.last);
            const stencil_weights *weights =
                is_row ? &all_weights[own_part][part] : &all_weights[part][own_part];
            const size_t at = p * step;
            const size_t node = p * matrix.step;
            double right_side = half_step_right_side(&terms, weights, at, node, is_constant);
            if (interlaces)
                right_side += interlacing_term(&terms, weights, at, node, is_constant);
            thomas_eliminate(&sweep, &matrix, p, right_side, is_constant);
        }
        thomas_substitute(&sweep, *run, stage->new + start, step);
    }
}

static void solve_line(const naive_adi *state, const adi_stage *stage, size_t line,
                       bool interlaces) {
    if (state->system.is_constant)
        solve_half_step_line(state, stage, line, interlaces, true);
    else
        solve_half_step_line(state, stage, line, interlaces, false);
}

/* Takes one iteration in half steps. Interlacing solves the odd lines before the even ones. */
static void take_half_steps(const naive_adi *state, size_t iteration) {
    const adi_system *system = &state->system;
    const size_t line_step = system->scheme == INTERLACED ? 2 : 1;
    for (hstar_axis axis = HSTAR_X; axis <= HSTAR_Y; axis++) {
        const adi_stage stage = hstar_adi_stage(system, iteration, axis);
        const size_t end = system->op->grid.intervals[1 - axis];
        phase_begin(phase_of_axis(axis), 0);
        for (size_t first = 1; first <= line_step; first++)
            PARALLEL_FOR(system->grid.threads, line, first, end, line_step,
                         solve_line(state, &stage, line, first == 2));
    }
}

static void solve_correction_line(const naive_adi *state, const adi_stage *stage, size_t line) {
    const adi_system *system = &state->system;
    const size_t width = system->grid.nx + 1;
    const size_t first_node = grid_line_start(&system->op->grid, stage->axis, line);
    const size_t start = first_node / width * system->grid.stride + first_node % width;
    const line_matrix matrix = hstar_stage_matrix(stage, first_node);
    hstar_thomas_in_place(&matrix, stage_scales(stage), stage->new + start,
                          system->stride[stage->axis], own_scratch(state));
}

/* Takes one iteration in corrections: the residual, a solve along each axis, and the update. */
static void take_correction(const naive_adi *state, size_t iteration) {
    const adi_system *system = &state->system;
    const hstar_grid *grid = &system->op->grid;
    const int threads = system->grid.threads;
    adi_stage stage = hstar_adi_stage(system, iteration, HSTAR_X);
    phase_begin("residual", 0);
    PARALLEL_FOR(threads, row, 0, grid->rows, 1,
                 hstar_stage_residual(&stage, one_row(row), all_columns(system)));
    for (hstar_axis axis = HSTAR_X; axis < grid->axes; axis++) {
        stage = hstar_adi_stage(system, iteration, axis);
        phase_begin(phase_of_axis(axis), 0);
        PARALLEL_FOR(threads, line, 0, grid_lines(grid, axis), 1,
                     solve_correction_line(state, &stage, line));
    }
    phase_begin("step", 0);
    PARALLEL_FOR(threads, row, 0, grid->rows, 1,
                 hstar_stage_update(&stage, one_row(row), all_columns(system)));
}

static void iterate(void *context, size_t count) {
    naive_adi *state = context;
    plain_grid *grid = &state->system.grid;
    for (const size_t end = grid->done + count; grid->done < end; grid->done++)
        if (state->system.scheme == IN_CORRECTIONS)
            take_correction(state, grid->done);
        else
            take_half_steps(state, grid->done);
}

/* Returns the bytes that move for an unknown and iteration. */
static double traffic(const adi_system *system) {
    const adi_traffic bytes = hstar_adi_traffic(system);
    if (system->scheme == IN_CORRECTIONS)
        return bytes.residual + (double)system->op->grid.axes * bytes.solve_in_place + bytes.update;
    if (system->scheme == IN_HALF_STEPS)
        return 2 * bytes.half_step;
    /*
     * Along y, the pass over the odd columns and the pass over the even ones each load every cache
     * line, so each costs as much as a whole half step.
     */
    return bytes.half_step + bytes.interlacing_rows + 2 * bytes.half_step;
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    const hstar_grid *grid = &config->op->grid;
    const size_t threads = forking_threads(config);
    const adi_scheme scheme = hstar_adi_scheme(config);
    naive_adi *state = hstar_adi_system_new(config, sizeof *state, threads, scheme);
    if (!state)
        return NULL;
    if (scheme != IN_CORRECTIONS)
        hstar_runs_find(&state->columns, state, grid, HSTAR_Y, config->team);
    state->scratch = hstar_arena_alloc(state, threads * thomas_scratch_size(grid), sizeof(double));
    return hstar_plain_finish(&state->system.grid, traffic(&state->system), report);
}

#define NAIVE_ADI                                                                                  \
    .variant = "naive", .chain = TEXTBOOK_CHAIN, .chain_of = "Thomas solves", .setup = setup,      \
    .iterate = iterate

/* The four arrays are u, the right side, `work` and, if that scaling is chosen, Widlund's D. */
#define NAIVE_HALF_STEPS                                                                           \
    NAIVE_ADI, .summary = "one Thomas solve a line, with strided columns",                         \
               .features = ANY_2D_SYSTEM, .arrays = 4, PLAIN_GRID_FUNCTIONS

/* Peaceman-Rachford ADI falls back on this kernel for periodic sides and for convection. */
static const hstar_kernel adi_in_corrections = {
    .method = &hstar_adi_method,
    .features = ANY_2D_SYSTEM | HSTAR_PERIODIC | HSTAR_NONSYMMETRIC,
    .arrays = 3,
    NAIVE_ADI,
    CORRECTION_GRID_FUNCTIONS,
};

const hstar_kernel hstar_adi_naive = {
    .method = &hstar_adi_method,
    .fallback = &adi_in_corrections,
    NAIVE_HALF_STEPS,
};

const hstar_kernel hstar_iadi_naive = {
    .method = &hstar_iadi_method,
    NAIVE_HALF_STEPS,
};

const hstar_kernel hstar_douglas_naive = {
    .method = &hstar_douglas_method,
    .summary = "one Thomas solve a line, along each axis in turn",
    .features = ANY_2D_SYSTEM | GENERAL_TRAITS,
    .arrays = 3,
    NAIVE_ADI,
    CORRECTION_GRID_FUNCTIONS,
};
