/* Multigrid for variable coefficients, on lane grids and with its sweeps in a wavefront. */
#include "base/phase.h"
#include "kernel/refined.h"
#include "methods/multigrid/line_hierarchy.h"
#include "methods/relax/lane_pieces.h"

typedef struct {
    lane_grid levels[MULTIGRID_MOST_LEVELS];
    lane_pieces pieces[MULTIGRID_MOST_LEVELS];
    multigrid_cycle cycle;
    vec *scratch;
} simd_multigrid;

ALWAYS_INLINE void kept_residual(const lane_grid *grid, size_t band, span columns, size_t terms,
                                 vec *restrict residual) {
    lane_stencil at = lane_stencil_from(grid, band, KEPT_ROWS, columns.first);
    const vec *u = lane_half(grid, grid->u, 2 * band + KEPT_ROWS);
    const vec *diagonal = grid->diagonal + band * grid->stride;
    for (size_t i = columns.first; i < columns.end; i++) {
        lane_advance(&at, i + 1, KEPT_ROWS, 1);
        residual[i] = lane_rhs(&at, i, terms) - diagonal[i] * u[i] +
                      at.terms[(i - 1) * terms + EAST] * u[i - 1] +
                      at.terms[i * terms + EAST] * u[i + 1];
    }
}

/* The kept rows of two fine bands, lane after lane, are the two colours of a coarse band. */
static void restrict_band(const lane_grid *fine, const lane_grid *coarse, size_t band, span columns,
                          vec *scratch) {
    const size_t bytes = (columns.end - columns.first) * sizeof(vec);
    vec *const residual[2] = {scratch, scratch + fine->stride};
    for (size_t part = 0; part < 2; part++)
        if (2 * band + part == fine->bands)
            memset(residual[part] + columns.first, 0, bytes);
        else if (fine->terms == FIVE_POINT_TERMS)
            kept_residual(fine, 2 * band + part, columns, FIVE_POINT_TERMS, residual[part]);
        else
            kept_residual(fine, 2 * band + part, columns, NINE_POINT_TERMS, residual[part]);
    vec *rhs = lane_half(coarse, coarse->rhs, 2 * band);
    for (size_t i = columns.first; i < columns.end; i++) {
        rhs[i] = vec_evens(residual[0][i], residual[1][i]);
        rhs[coarse->stride + i] = vec_odds(residual[0][i], residual[1][i]);
    }
    for (size_t colour = 0; colour < 2; colour++)
        memset(lane_half(coarse, coarse->u, 2 * band + colour) + columns.first, 0, bytes);
}

static void correct_band(const lane_grid *fine, const lane_grid *coarse, size_t band,
                         span columns) {
    const vec *first = lane_half(coarse, coarse->u, 2 * band);
    const vec *second = first + coarse->stride;
    vec *low = lane_half(fine, fine->u, 4 * band + KEPT_ROWS);
    vec *high = low + 2 * fine->stride;
    for (size_t i = columns.first; i < columns.end; i++)
        low[i] += vec_zip_low(first[i], second[i]);
    for (size_t i = columns.first; 2 * band + 1 < fine->bands && i < columns.end; i++)
        high[i] += vec_zip_high(first[i], second[i]);
}

static void smooth(cycle_level on, size_t sweeps, double omega) {
    const simd_multigrid *state = on.hierarchy;
    const lane_grid *grid = &state->levels[on.depth];
    if (state->pieces[on.depth].count > 1) {
        lane_piece_sweeps(grid, &state->pieces[on.depth], 1 + 2 * sweeps, omega, on.worker);
        return;
    }
    lane_sweeps(grid, state->scratch, 1 + 2 * sweeps, (line_schedule){.omega = omega}, true,
                on.worker);
    hstar_team_wait(on.worker);
}

/* The sweeps that end one cycle and those that begin the next make one wavefront. */
static void fused(cycle_level on, cycle_pass pass) {
    const simd_multigrid *state = on.hierarchy;
    const lane_grid *grid = &state->levels[on.depth];
    const size_t pieces = state->pieces[on.depth + 1].count;
    const span tasks = worker_strips(on.worker, grid[1].bands * pieces);
    if (pass.interpolates) {
        phase_stage("interpolation");
        for (size_t task = tasks.first; task < tasks.end; task++)
            correct_band(grid, grid + 1, task / pieces, piece_columns(grid, task % pieces, pieces));
        hstar_team_wait(on.worker);
    }
    phase_stage("smoothing");
    smooth(on, pass.sweeps, pass.omega);
    if (pass.restricts) {
        phase_stage("restriction");
        for (size_t task = tasks.first; task < tasks.end; task++)
            restrict_band(grid, grid + 1, task / pieces, piece_columns(grid, task % pieces, pieces),
                          lane_own_scratch(grid, state->scratch, on.worker));
        hstar_team_wait(on.worker);
    }
}

/* It has one row, which one solve settles. */
static void solve_coarsest(cycle_level on, size_t visits) {
    (void)visits;
    smooth(on, 0, 1);
}

static bool is_serial(cycle_level on) {
    const simd_multigrid *state = on.hierarchy;
    return state->levels[on.depth].strips.count == 1 && state->pieces[on.depth].count == 1;
}

static const cycle_operations operations = {
    .fused = fused, .solve_coarsest = solve_coarsest, .is_serial = is_serial};

static void iterate(void *context, size_t count) {
    const simd_multigrid *state = context;
    hstar_run_cycles(&state->cycle, count, state->levels->strips.count);
}

/* The levels are built row-major, and then repacked. Returns their number, or 0. */
static size_t build_levels(simd_multigrid *state, const hstar_config *config) {
    line_hierarchy *rows = hstar_arena_new(sizeof *rows);
    const size_t threads = hstar_team_size(config->team, config->op->grid.unknowns, GRAIN_LINES);
    bool built = rows && hstar_hierarchy_init(rows, rows, config->op, HSTAR_X, threads);
    for (size_t depth = 0; built && depth < rows->count; depth++) {
        const line_grid *level = &rows->levels[depth];
        built = lane_grid_init(
            &state->levels[depth], state, level,
            hstar_team_size(config->team, level->a.nx * level->a.ny, GRAIN_LINES), rows->count > 1);
        hstar_team team = config->team;
        team.threads = state->levels->strips.count;
        built =
            built && lane_pieces_init(&state->pieces[depth], state, &state->levels[depth], team);
    }
    const size_t levels = built ? rows->count : 0;
    hstar_arena_free(rows);
    return levels;
}

static void *set_cycles_up(const hstar_config *config, hstar_setup_report *report) {
    simd_multigrid *state = hstar_arena_new(sizeof *state);
    const size_t levels = state ? build_levels(state, config) : 0;
    if (levels == 0 || !(state->scratch = lane_scratch(state->levels, state)))
        return hstar_arena_abandon(state);
    const cycle_settings settings = hstar_multigrid_settings(&config->values);
    state->cycle = (multigrid_cycle){&operations, state, levels, settings};
    /* The wavefront makes the sweeps on each side of a correction one trip. */
    const cycle_settings trips = {.shape = settings.shape, .pre = 1};
    const hstar_strips *strips = &state->levels->strips;
    *report = (hstar_setup_report){
        strips->count, hstar_multigrid_line_bytes(config->op, trips) *
                           wavefront_trips(strips, 1 + 2 * max_size(settings.pre, settings.post))};
    return state;
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    static const hstar_kernel cycles = {
        .setup = set_cycles_up, .load = lane_load, .iterate = iterate, LANE_GRID_FUNCTIONS};
    return hstar_refined_new(config, &cycles, report);
}

extern const hstar_kernel FOR_THIS_ISA(hstar_multigrid_simd);

const hstar_kernel FOR_THIS_ISA(hstar_multigrid_variable_simd) = {
    .method = &hstar_multigrid_method,
    .variant = "simd",
    .isa = ISA_NAME,
    .features = ANY_2D_SYSTEM | HSTAR_MIXED,
    .arrays = 35 + REFINED_ARRAYS,
    .if_constant = &FOR_THIS_ISA(hstar_multigrid_simd),
    .refuses = hstar_multigrid_refusal,
    .setup = setup,
    REFINED_FUNCTIONS,
};
