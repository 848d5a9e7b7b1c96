/*
 * Multigrid on split grids, with everything between two visits to the coarser level in one pass:
 * interpolation, the sweeps after it, the next cycle's sweeps, and the restriction of its residual.
 * A V cycle then costs one trip through the finest mesh.
 */
#include "base/phase.h"
#include "methods/multigrid/multigrid.h"
#include "methods/multigrid/point_transfers.h"
#include "methods/relax/split_rows.h"
#include "parallel/wavefront.h"

typedef struct {
    split_grid levels[MULTIGRID_MOST_LEVELS];
    size_t unknowns[MULTIGRID_MOST_LEVELS];
    span *written[MULTIGRID_MOST_LEVELS]; /* by row, on the coarser levels */
    size_t level_count, last_sweeps;
    multigrid_cycle cycle;
} simd_multigrid;

typedef enum { KEEP, CLEAR, INTERPOLATE } pass_start;

/*
 * Stages in order: one to interpolate or to clear, one for each colour sweep, and two to restrict.
 * The first of those two is idle, because a coarse row depends on fine rows two away.
 */
typedef struct {
    const split_grid *grid;
    pass_start start;
    bool restricts;
    size_t colour_sweeps;
    double omega;
    const span *written;
    size_t first_stage;
} level_pass;

ALWAYS_INLINE void step(const void *context, size_t unit, span offsets) {
    const level_pass *pass = context;
    const span stages = {pass->first_stage + offsets.first, pass->first_stage + offsets.end};
    const size_t top = unit + 1 + stages.first; /* stage s has row top - s */
    const span sweeps = {max_size(stages.first, 1), min_size(stages.end, pass->colour_sweeps + 1)};
    const size_t last = pass->colour_sweeps + 2;
    if (stages.first == 0)
        phase_stage("interpolation");
    if (stages.first == 0 && pass->start == INTERPOLATE)
        interpolate_row(pass->grid, pass->grid + 1, top);
    else if (stages.first == 0)
        clear_row(pass->grid, top, pass->written[top]);
    phase_stage("smoothing");
    if (sweeps.first < sweeps.end)
        split_relax_front(pass->grid, top - sweeps.first, sweeps.first - 1,
                          sweeps.end - sweeps.first, pass->omega);
    if (stages.end > last && (top - last) % 2 == 0) {
        phase_stage("restriction");
        restrict_row(pass->grid, pass->grid + 1, top - last);
    }
}

static size_t stages_end(const level_pass *pass) {
    return 1 + pass->colour_sweeps + (pass->restricts ? 2 : 0);
}

/* Of the next wavefront. Thin strips need several, which end where a fused loop of sweeps does. */
static size_t next_stages(const level_pass *pass, size_t most) {
    const size_t stages = min_size(most, stages_end(pass) - pass->first_stage);
    const size_t last = pass->first_stage + stages - 1;
    const size_t over = last % (stages < RBSOR_FUSED_STAGES ? 2 : RBSOR_FUSED_STAGES);
    return last < pass->colour_sweeps && over < stages ? stages - over : stages;
}

static void run_pass(level_pass pass, cycle_level on) {
    const hstar_worker *worker = on.worker;
    pass.written = ((const simd_multigrid *)on.hierarchy)->written[on.depth];
    const size_t most = wavefront_stages(&pass.grid->strips, stages_end(&pass));
    for (pass.first_stage = pass.start == KEEP; pass.first_stage < stages_end(&pass);) {
        const size_t stages = next_stages(&pass, most);
        wavefront_run(worker, &pass.grid->strips, stages, step, &pass);
        pass.first_stage += stages;
    }
    hstar_team_wait(worker);
}

static const split_grid *grid_of(cycle_level on) {
    return &((const simd_multigrid *)on.hierarchy)->levels[on.depth];
}

/* A correction starts at 0. */
static pass_start first_start(cycle_level on) {
    return on.depth > 0 ? CLEAR : KEEP;
}

static void fused(cycle_level on, cycle_pass pass) {
    run_pass((level_pass){grid_of(on), pass.interpolates ? INTERPOLATE : first_start(on),
                          pass.restricts, 2 * pass.sweeps, .omega = pass.omega},
             on);
}

static void solve_coarsest(cycle_level on, size_t visits) {
    const size_t sweeps = visits * ((const simd_multigrid *)on.hierarchy)->last_sweeps;
    run_pass((level_pass){grid_of(on), first_start(on), .colour_sweeps = 2 * sweeps, .omega = 1},
             on);
}

static bool is_serial(cycle_level on) {
    return grid_of(on)->strips.count == 1;
}

static const cycle_operations operations = {
    .fused = fused, .solve_coarsest = solve_coarsest, .is_serial = is_serial};

static void iterate(void *context, size_t count) {
    const simd_multigrid *state = context;
    hstar_run_cycles(&state->cycle, count, state->levels->strips.count);
}

static bool find_written(simd_multigrid *state, size_t depth) {
    const split_grid *grid = &state->levels[depth];
    span *written = state->written[depth] = hstar_arena_alloc(state, grid->ny, sizeof *written);
    if (written)
        PARALLEL_UNITS(&grid->strips, unit, written[unit + 1] = written_vectors(grid, unit + 1));
    return written;
}

static bool build_levels(simd_multigrid *state, const hstar_config *config) {
    coarse_mesh meshes[MULTIGRID_MOST_LEVELS];
    void *temporary = hstar_arena_new(1);
    state->level_count =
        temporary ? hstar_multigrid_meshes(meshes, temporary, config->op, config->team) : 0;
    bool built = state->level_count > 0;
    hstar_team team = config->team;
    for (size_t depth = 0; built && depth < state->level_count; depth++) {
        state->unknowns[depth] = meshes[depth].unknowns;
        team.threads = hstar_team_size(team, meshes[depth].unknowns,
                                       depth > 0 ? GRAIN_COARSE_LEVEL : GRAIN_MULTIGRID);
        built = split_grid_init(&state->levels[depth], state, &meshes[depth], team.threads) &&
                (depth == 0 || find_written(state, depth));
    }
    if (built)
        state->last_sweeps = multigrid_last_sweeps(meshes[state->level_count - 1].unknowns);
    hstar_arena_free(temporary);
    return built;
}

static double trips_of(const split_grid *grid, size_t sweeps, bool restricts) {
    level_pass pass = {grid, .restricts = restricts, .colour_sweeps = 2 * sweeps};
    const size_t most = wavefront_stages(&grid->strips, stages_end(&pass));
    double trips = 0;
    for (; pass.first_stage < stages_end(&pass); pass.first_stage += next_stages(&pass, most))
        trips += seam_overlap(&grid->strips, next_stages(&pass, most));
    return trips;
}

/* One pass on the finest level; on the others two, and the transfers' reads and writes. */
static double modelled_bytes(const simd_multigrid *state, cycle_settings settings) {
    double trips = trips_of(state->levels, settings.pre + settings.post, true);
    for (size_t depth = 1; depth < state->level_count; depth++) {
        const split_grid *grid = &state->levels[depth];
        trips += hstar_multigrid_visits_at(settings.shape, depth) * (double)state->unknowns[depth] /
                 (double)state->unknowns[0] *
                 (trips_of(grid, settings.pre, true) + trips_of(grid, settings.post, false) + 1);
    }
    return 24 * trips;
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    simd_multigrid *state = hstar_arena_new(sizeof *state);
    if (!state || !build_levels(state, config))
        return hstar_arena_abandon(state);
    const cycle_settings settings = hstar_multigrid_settings(&config->values);
    state->cycle = (multigrid_cycle){&operations, state, state->level_count, settings};
    *report = (hstar_setup_report){state->levels->strips.count, modelled_bytes(state, settings)};
    return state;
}

extern const hstar_kernel FOR_THIS_ISA(hstar_multigrid_variable_simd);

const hstar_kernel FOR_THIS_ISA(hstar_multigrid_simd) = {
    .method = &hstar_multigrid_method,
    .variant = "simd",
    .summary = "colours stored apart, with sweeps and transfers fused into one pass a level",
    .isa = ISA_NAME,
    .features = HSTAR_MASKED,
    .reads = OPERATOR_AS_FORM,
    .arrays = 3.4,
    .takes_form = multigrid_takes_form,
    .fallback = &FOR_THIS_ISA(hstar_multigrid_variable_simd),
    .refuses = hstar_multigrid_refusal,
    .setup = setup,
    .iterate = iterate,
    SPLIT_GRID_FUNCTIONS,
    .rows = &split_rows,
};
