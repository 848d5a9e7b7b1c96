/* The passes of flexible CG round the cycle. */
#include "base/arena.h"
#include "discretize/residual.h"
#include "methods/multigrid/cells/state.h"

#include <stdatomic.h>
#include <string.h>

/* A float holds seven digits, so the residual is computed afresh once it has lost four. */
static double refresh_after(const ccmg_state *state) {
    return state->levels.level->is_double ? sqrt(REFRESH_IN_DOUBLE) : 1e-4;
}

static int threads_of(const ccmg_state *state) {
    return level_threads(state->levels.level);
}

static void *own_room(const ccmg_state *state) {
    return state->rooms + parallel_thread(threads_of(state)) * state->room_size;
}

static void find_residual_row(const ccmg_state *state, size_t row) {
    const block_level *finest = state->levels.level;
    const size_t nx = state->op->grid.nx;
    const size_t grid_row = level_grid_row(finest, row), start = level_row_start(finest, row);
    const double *rhs = state->rhs + grid_row * (nx + 1);
    const double *residual = state->u_is_zero ? rhs : own_room(state);
    if (!state->u_is_zero)
        hstar_residual_row(state->op, rhs, state->u, grid_row, own_room(state));
    if (finest->is_double)
        level_put(finest, finest->rhs, start, residual + 1, state->scale, true);
    else
        level_put(finest, finest->rhs, start, residual + 1, state->scale, false);
    step_products sums = {.z_az = hstar_sum_of_squares(residual, nx)};
    for (size_t i = 1; state->op->singular && i < nx; i++) {
        const double inverse =
            real_at(finest->inverse, start + level_column(finest, i - 1), finest->is_double);
        sums.z_r += residual[i];
        sums.z_q += inverse > 0 ? 1 / inverse : 0;
    }
    state->products[row] = sums;
}

/* It is only rounding, and does least harm where the couplings are strongest. */
static void remove_imbalance(const block_level *level, size_t row, double share) {
    const size_t start = level_row_start(level, row);
    for (size_t at = start; at < start + 2 * level->half; at++) {
        const double inverse = real_at(level->inverse, at, level->is_double);
        if (inverse > 0)
            set_real(level->rhs, at, real_at(level->rhs, at, level->is_double) - share / inverse,
                     level->is_double);
    }
}

static bool refresh_residual(krylov_run run) {
    ccmg_state *state = run.vectors;
    const block_level *finest = state->levels.level;
    step_products sums = {0};
    for (size_t attempt = 0; attempt < 2; attempt++) {
        PARALLEL_ROWS(&finest->blocks, INNER_ROWS, row, find_residual_row(state, row));
        sums = products_of_rows(level_threads(finest), state->products, level_rows(finest));
        const double size = sqrt(sums.z_az) * state->scale;
        if (!isnormal(sums.z_az) || (size > 1e-9 && size < 1e3))
            break;
        state->scale = ldexp(1, -ilogb(sqrt(sums.z_az)));
    }
    if (sums.z_q > 0)
        PARALLEL_ROWS(&finest->blocks, INNER_ROWS, row,
                      remove_imbalance(finest, row, sums.z_r * state->scale / sums.z_q));
    const double before = state->fresh_residual;
    state->fresh_residual = sqrt(sums.z_az);
    /*
     * The steps assume that r is orthogonal to the last direction, and overshoot from then on if it
     * is not. That is so of a residual that has fallen to within ten times the rounding of floats.
     */
    const double share_of_refresh = 0.01;
    const bool is_mostly_rounding =
        state->fresh_residual < share_of_refresh * refresh_after(state) * before;
    return !is_mostly_rounding && state->fresh_residual < 2 * run.state->last.residual;
}

static step_products precondition(krylov_run run) {
    const ccmg_state *state = run.vectors;
    hstar_cycles_in_team(&state->cycle, 1, run.worker);
    return products_of_rows(threads_of(state), state->products, level_rows(state->levels.level));
}

static step_summary take_step(krylov_run run, step_lengths lengths) {
    ccmg_state *state = run.vectors;
    const block_level *finest = state->levels.level;
    const double unit = state->levels.scale / state->scale;
    PARALLEL_ROWS(&finest->blocks, INNER_ROWS, row,
                  state->summaries[row] = state->variant->step_row(
                      state, row, lengths, lengths.alpha * unit, own_room(state)));
    step_summary all = summary_of_rows(threads_of(state), state->summaries, level_rows(finest));
    all.largest_p *= unit;
    all.r_r = all.r_r / state->scale / state->scale;
    state->u_is_zero = false;
    run.state->is_stale |= !(sqrt(all.r_r) > refresh_after(state) * state->fresh_residual);
    return all;
}

/* The last row along a periodic axis may have the colour of the first, and so goes after it. */
void hstar_ccmg_by_stages(const level_pass *pass, const hstar_worker *worker, row_stage *step) {
    const block_level *level = pass->level;
    const size_t *count = level->count;
    const bool is_late[2] = {level->wraps[HSTAR_Y] && count[HSTAR_Y] % 2,
                             level->wraps[HSTAR_Z] && count[HSTAR_Z] % 2};
    const row_set rows = worker_rows(worker, &level->blocks, INNER_ROWS);
    for (size_t stage = 0; stage < pass_stages(pass); stage++)
        for (size_t round = 0; round <= (size_t)is_late[0] + is_late[1]; round++) {
            FOR_EACH_ROW (row, rows) {
                const size_t j = row % count[HSTAR_Y], l = row / count[HSTAR_Y];
                if (round == (size_t)(is_late[0] && j + 1 == count[HSTAR_Y]) +
                                 (is_late[1] && l + 1 == count[HSTAR_Z]))
                    step(pass, stage, j, l);
            }
            hstar_team_wait(worker);
        }
}

typedef struct {
    const ccmg_state *state;
    level_pass pass;
} pass_job;

static void run_pass(void *context, const hstar_worker *worker) {
    const pass_job *job = context;
    level_pass pass = job->pass;
    pass.room = job->state->rooms + worker->id * job->state->room_size;
    job->state->variant->run_pass(&pass, worker);
}

/* Each level is visited once, so a pass either ends a cycle or begins one. */
static void fused(cycle_level on, cycle_pass between) {
    const ccmg_state *state = on.hierarchy;
    const block_level *level = &state->levels.level[on.depth];
    pass_job job = {state,
                    {level, between.interpolates, 2 * state->sweeps,
                     .az = on.depth == 0 ? state->az : NULL, state->q, state->products}};
    hstar_team_run(blocks_count(&level->blocks), run_pass, &job);
}

static void solve_coarsest(cycle_level on, size_t visits) {
    (void)visits;
    hstar_blocks_solve_last(&((const ccmg_state *)on.hierarchy)->levels);
}

/*
 * Each wavefront reads the couplings, the row sum, the inverse and the right side, and rewrites z.
 * The finest also has A z, and the step on u, p, q and r. The graphs are left out.
 */
static double modelled_bytes(const ccmg_state *state) {
    const block_level *finest = state->levels.level;
    const double size = finest->is_double ? sizeof(double) : sizeof(float);
    const double trips =
        !state->variant->has_wavefronts || finest->wraps[HSTAR_Y] || finest->wraps[HSTAR_Z]
            ? 2 * (double)state->sweeps + 1
            : 1;
    double places = 0;
    for (const block_level *level = finest; level < finest + state->levels.last; level++)
        places += (double)level->places;
    return 2 * trips * ((double)finest->axes + 5) * size * places /
               (double)state->op->grid.unknowns +
           11 * size + 16;
}

void *hstar_ccmg_new(const hstar_config *config, const ccmg_variant *const variants[2],
                     hstar_setup_report *report) {
    static const cycle_operations operations = {.fused = fused, .solve_coarsest = solve_coarsest};
    ccmg_state *state = hstar_arena_new(sizeof *state);
    const whole_block_passes *const passes[] = {variants[0]->whole_blocks,
                                                variants[1]->whole_blocks};
    if (!state || !hstar_blocks_build(&state->levels, state, config, passes))
        return hstar_arena_abandon(state);
    const block_level *finest = state->levels.level;
    state->op = config->op;
    state->variant = variants[finest->is_double];
    state->sweeps = (size_t)config->values.at[CCMG_SWEEPS];
    state->cycle =
        (multigrid_cycle){&operations, state, state->levels.last + 1, {.shape = CYCLE_V}};
    state->u = hstar_arena_alloc(state, config->op->grid.nodes, sizeof(double));
    void **vectors[] = {&state->az, &state->p, &state->q};
    for (size_t index = 0; index < COUNT_OF(vectors); index++)
        *vectors[index] = hstar_arena_alloc(state, finest->places,
                                            finest->is_double ? sizeof(double) : sizeof(float));
    for (const block_level *level = finest; level < finest + state->levels.last; level++)
        state->room_size =
            max_size(state->room_size, max_size(3 * level->half, level->most_links) / 16 * 16 + 32);
    state->rooms =
        hstar_arena_alloc(state, config->team.threads * state->room_size, sizeof(double));
    state->products = hstar_arena_alloc(state, level_rows(finest), sizeof *state->products);
    state->summaries = hstar_arena_alloc(state, level_rows(finest), sizeof *state->summaries);
    state->scale = 1;
    *report = (hstar_setup_report){blocks_count(&finest->blocks), modelled_bytes(state)};
    return hstar_arena_failed(state) ? hstar_arena_abandon(state) : state;
}

void hstar_ccmg_set_rhs(void *state, const double *rhs) {
    ((ccmg_state *)state)->rhs = rhs;
}

void hstar_ccmg_load(void *context, const double *u) {
    ccmg_state *state = context;
    const size_t width = state->op->grid.nx + 1;
    atomic_bool is_zero = true;
    PARALLEL_ROWS(&state->levels.level->grid_blocks, WITH_FRAME, row, {
        const double *own = u + row * width;
        if (u != state->u)
            memcpy(state->u + row * width, own, width * sizeof *u);
        if (is_zero && !hstar_is_all_zero(own, width))
            is_zero = false;
    });
    state->u_is_zero = is_zero;
    state->krylov = KRYLOV_START;
}

void hstar_ccmg_iterate(void *context, size_t count) {
    ccmg_state *state = context;
    const krylov_passes passes = {refresh_residual, precondition, .step = take_step,
                                  refresh_after(state) * refresh_after(state)};
    hstar_krylov_run(&passes, state, &state->krylov, count, 1);
}

double *hstar_ccmg_own_u(void *state) {
    return ((ccmg_state *)state)->u;
}

void hstar_ccmg_store(void *context, double *u) {
    const ccmg_state *state = context;
    if (u != state->u)
        hstar_blocks_copy(&state->levels.level->grid_blocks, state->op->grid.nx + 1, u, state->u);
}

/* The longer a solve takes, the less evenly its changes fall, and the more error they may hide. */
hstar_progress hstar_ccmg_progress(const void *context) {
    const ccmg_state *state = context;
    hstar_progress last = state->krylov.last;
    last.change *= fmin(4, fmax(1, (double)state->krylov.done / 8));
    return last;
}
