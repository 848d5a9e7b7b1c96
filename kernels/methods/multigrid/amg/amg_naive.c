/* Aggregation multigrid with one loop for each operation on the finest level. */
#include "base/arena.h"
#include "base/phase.h"
#include "methods/multigrid/amg/amg.h"

#include <string.h>

static void relax_colour(const amg_state *state, size_t colour, const hstar_worker *worker) {
    hstar_amg_repeat_z(state, worker);
    const hstar_grid *grid = &state->op.grid;
    FOR_OWN_ROWS (row, state, worker)
        for (size_t i = amg_first_column(state, row, colour); i > 0 && i < grid->nx; i += 2)
            if (grid->unknown[row * (grid->nx + 1) + i])
                amg_relax_node(state, row * (grid->nx + 1) + i);
    hstar_team_wait(worker);
}

/* One thread makes a sweep downwind. It reads across a periodic side, and not from a copy. */
static void relax_downwind(const amg_state *state) {
    const bool wraps = grid_is_periodic(&state->op.grid);
    for (size_t turn = 0; turn < state->downwind.count; turn++) {
        const size_t at = state->downwind.nodes[turn];
        if (wraps)
            state->z[at] +=
                state->inverse[at] * (state->r[at] - operator_product(&state->op, state->z, at));
        else
            amg_relax_node(state, at);
    }
}

static void smooth(const amg_state *state, bool backwards, const hstar_worker *worker) {
    phase_stage("smoothing");
    const size_t stages = state->sweeps * state->colours;
    for (size_t stage = 0; state->downwind.count == 0 && stage < stages; stage++)
        relax_colour(state, (backwards ? stages - 1 - stage : stage) % state->colours, worker);
    if (state->downwind.count == 0)
        return;
    for (size_t sweep = 0; worker->id == 0 && sweep < state->sweeps; sweep++)
        relax_downwind(state);
    hstar_team_wait(worker);
}

static void smooth_down(const amg_state *state, const hstar_worker *worker) {
    const size_t width = state->op.grid.nx + 1;
    FOR_OWN_ROWS (row, state, worker)
        memset(state->z + row * width, 0, width * sizeof(double));
    hstar_team_wait(worker);
    smooth(state, false, worker);
    phase_stage("restriction");
    FOR_OWN_PLACES (at, state, worker)
        if (state->op.grid.unknown[at])
            state->az[at] = state->r[at] - operator_product(&state->op, state->z, at);
    hstar_team_wait(worker);
}

static void smooth_up(const amg_state *state, const hstar_worker *worker) {
    phase_stage("interpolation");
    FOR_OWN_ROWS (row, state, worker)
        amg_correct_row(state, row);
    hstar_team_wait(worker);
    smooth(state, true, worker);
    if (!operator_is_symmetric(&state->op)) /* GCR forms its own products */
        return;
    phase_stage("krylov");
    FOR_OWN_ROWS (row, state, worker) {
        step_products sums = {0};
        for (size_t at = state->places[row].first; at < state->places[row].end; at++)
            if (state->op.grid.unknown[at])
                amg_multiply_node(state, at, &sums);
        state->row_products[row] = sums;
    }
    hstar_team_wait(worker);
}

static step_summary step_row(const amg_state *state, size_t row, step_lengths lengths) {
    step_summary summary = {.u = extent_empty()};
    for (size_t at = state->places[row].first; at < state->places[row].end; at++)
        amg_step_node(state, at, lengths, &summary);
    return summary;
}

const amg_variant hstar_amg_plain_loops = {smooth_down, smooth_up, step_row};

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    return hstar_amg_new(config, &hstar_amg_plain_loops, forking_threads(config), report);
}

const hstar_kernel hstar_amg_naive = {.variant = "naive",
                                      .summary = "one loop for each sweep, product and transfer",
                                      .setup = setup,
                                      .method = &hstar_amg_method,
                                      AMG_FUNCTIONS};
