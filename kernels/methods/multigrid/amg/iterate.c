/* The finest level: its passes for the Krylov steps. */
#include "base/phase.h"
#include "methods/multigrid/amg/amg.h"

#include <math.h>

/* Called by the whole team, after a barrier. */
static step_products total_of_rows(const amg_state *state, const hstar_worker *worker) {
    const size_t rows = state->op.grid.rows, parts = parts_of_rows(rows);
    if (parts == 1)
        return products_total(state->row_products, rows);
    const span own = worker_share(worker, parts);
    for (size_t part = own.first; part < own.end; part++)
        state->part_products[part] =
            products_over(state->row_products, even_part(rows, part, parts));
    hstar_team_wait(worker);
    return products_total(state->part_products, parts);
}

/* Returns the sum of r. */
static double find_residual(const amg_state *state, const hstar_worker *worker) {
    const hstar_operator op = state->op;
    FOR_OWN_ROWS (row, state, worker) {
        const span places = state->places[row];
        double sum = 0;
        for (size_t at = places.first; at < places.end; at++)
            sum += state->r[at] =
                op.grid.unknown[at] ? state->rhs[at] - operator_product(&op, state->u, at) : 0;
        state->row_products[row].z_r = sum;
    }
    hstar_team_wait(worker);
    return total_of_rows(state, worker).z_r;
}

static void add_constant(const amg_state *state, double *field, double constant,
                         const hstar_worker *worker) {
    FOR_OWN_PLACES (at, state, worker)
        field[at] += state->op.grid.unknown[at] ? constant : 0;
    hstar_team_wait(worker);
}

/* It is only rounding, and does least harm where the couplings are strongest. */
static void remove_imbalance(const amg_state *state, double sum, const hstar_worker *worker) {
    const double share = sum / state->total_diagonal;
    FOR_OWN_PLACES (at, state, worker)
        state->r[at] -= state->inverse[at] > 0 ? share / state->inverse[at] : 0;
    hstar_team_wait(worker);
}

/* A solve begins with the best constant, since an offset would otherwise cost many iterations. */
static bool refresh_residual(krylov_run run) {
    const amg_state *state = run.vectors;
    const double sum = find_residual(state, run.worker);
    if (state->op.singular) {
        remove_imbalance(state, sum, run.worker);
    } else if (run.state->done == 0 && operator_is_symmetric(&state->op)) {
        run.state->extra_change = fabs(sum / state->total_row_sum);
        add_constant(state, state->u, sum / state->total_row_sum, run.worker);
        find_residual(state, run.worker);
    }
    return false;
}

void hstar_amg_repeat_z(const amg_state *state, const hstar_worker *worker) {
    if (!grid_is_periodic(&state->op.grid))
        return;
    for (size_t axis = 0; axis < state->op.grid.axes; axis++)
        hstar_repeat_beyond(&state->op.grid, axis, state->z,
                            worker_share(worker, grid_lines(&state->op.grid, axis)));
    hstar_team_wait(worker);
}

static void restrict_residual(const amg_state *state, const hstar_worker *worker) {
    const grouping groups = state->groups;
    const span share = worker_share(worker, groups.count);
    for (size_t group = share.first; group < share.end; group++) {
        double sum = 0;
        for (size_t member = groups.start[group]; member < groups.start[group + 1]; member++)
            sum += state->az[groups.members[member]];
        state->graphs.levels->rhs[group] = sum;
    }
    hstar_team_wait(worker);
}

static step_products precondition(krylov_run run) {
    const amg_state *state = run.vectors;
    phase_begin("smoothing", 0);
    state->variant->smooth_down(state, run.worker);
    phase_begin("restriction", 0);
    restrict_residual(state, run.worker);
    phase_count_from(1);
    hstar_graphs_solve(&state->graphs, run.worker);
    phase_count_from(0);
    phase_begin("smoothing", 0);
    state->variant->smooth_up(state, run.worker);
    return total_of_rows(state, run.worker);
}

static step_summary take_step(krylov_run run, step_lengths lengths) {
    const amg_state *state = run.vectors;
    step_summary own = {.u = extent_empty()};
    FOR_OWN_ROWS (row, state, run.worker)
        own = summaries_join(own, state->variant->step_row(state, row, lengths));
    state->summaries[run.worker->id] = own;
    hstar_team_wait(run.worker);
    return summaries_over(state->summaries, (span){0, run.worker->size});
}

static void refresh_in_team(void *context, const hstar_worker *worker) {
    refresh_residual((krylov_run){context, &((amg_state *)context)->krylov, worker});
}

static void refresh_for_gcr(void *context) {
    hstar_team_run(blocks_count(&((amg_state *)context)->blocks), refresh_in_team, context);
}

static void precondition_in_team(void *context, const hstar_worker *worker) {
    const amg_state *state = context;
    precondition((krylov_run){context, .worker = worker});
    FOR_OWN_PLACES (at, state, worker)
        state->direction[at] = state->op.grid.unknown[at] ? state->z[at] : 0;
}

static void precondition_for_gcr(void *context, double *z) {
    amg_state *state = context;
    state->direction = z;
    hstar_team_run(blocks_count(&state->blocks), precondition_in_team, state);
}

bool hstar_amg_init_gcr(amg_state *state) {
    state->gcr = (gcr_driver){&state->op,
                              (int)blocks_count(&state->blocks),
                              state->u,
                              state->r,
                              state->inverse,
                              state,
                              refresh_for_gcr,
                              precondition_for_gcr,
                              .restart_after = 1e-5};
    return hstar_gcr_init(&state->gcr, state);
}

void hstar_amg_take_whole_steps(amg_state *state) {
    for (size_t depth = 0; depth < state->graphs.cycle.levels; depth++)
        state->graphs.levels[depth].takes_whole_steps = true;
}

void hstar_amg_iterate(void *context, size_t count) {
    static const krylov_passes passes = {refresh_residual, precondition, .step = take_step,
                                         REFRESH_IN_DOUBLE};
    amg_state *state = context;
    if (state->gcr.op)
        hstar_gcr_run(&state->gcr, &state->krylov, count);
    else
        hstar_krylov_run(&passes, state, &state->krylov, count, blocks_count(&state->blocks));
}

void hstar_amg_set_rhs(void *state, const double *rhs) {
    ((amg_state *)state)->rhs = rhs;
}

void hstar_amg_load(void *context, const double *u) {
    amg_state *state = context;
    hstar_blocks_copy(&state->blocks, state->op.grid.nx + 1, state->u, u);
    state->krylov = KRYLOV_START;
}

void hstar_amg_store(void *context, double *u) {
    const amg_state *state = context;
    hstar_blocks_copy(&state->blocks, state->op.grid.nx + 1, u, state->u);
}

hstar_progress hstar_amg_progress(const void *state) {
    return ((const amg_state *)state)->krylov.last;
}
