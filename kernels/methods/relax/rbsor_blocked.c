/* Red-black SOR in plain C, with several sweeps in a wavefront while their rows are in cache. */
#include "methods/relax/sor_plain.h"

typedef struct {
    plain_sor sor;
    sweep_plan plan;
    bool is_one_block; /* The whole mesh stays in cache, and a wavefront would only add work. */
    size_t iterations; /* The team is to run this many. */
} blocked_sor;

ALWAYS_INLINE void relax_front(const plain_sor *sor, span stages, size_t layer, span rows,
                               sweep_kind kind) {
    const double omega = sor->omega;
    if (kind.axes == 2)
        for (size_t stage = stages.first, j = layer + 1; stage < stages.end; stage++, j--)
            sor_relax_row(sor, omega, j, 0, stage % 2, kind);
    else
        for (size_t j = rows.first + 1; j <= rows.end; j++)
            sor_relax_row(sor, omega, j, layer + 1, stages.first % 2, kind);
}

static void relax(const void *context, span stages, size_t layer, span rows) {
    const plain_sor *sor = context;
    WITH_SWEEP_KIND(sor, 2, relax_front, sor, stages, layer, rows);
}

static void iterate_work(void *context, const hstar_worker *worker) {
    const blocked_sor *state = context;
    sweep_wavefront_run(worker, &state->plan, state->sor.grid.axes == 3, 2 * state->iterations,
                        relax, &state->sor);
}

static void sweep_whole_mesh(const plain_sor *sor, size_t count) {
    const span layers = {1, sor->grid.intervals[sor->grid.axes - 1]};
    for (size_t stage = 0; stage < 2 * count; stage++)
        hstar_rbsor_relax_layers(sor, layers, stage % 2);
}

static void iterate(void *context, size_t count) {
    blocked_sor *state = context;
    state->iterations = count;
    if (state->is_one_block)
        sweep_whole_mesh(&state->sor, count);
    else
        hstar_team_run(blocks_count(state->plan.blocks), iterate_work, state);
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    const size_t threads =
        hstar_team_size(config->team, config->op->grid.unknowns, GRAIN_RBSOR_BLOCKED);
    blocked_sor *state = hstar_plain_sor_new(config, sizeof *state, threads);
    if (!state)
        return NULL;
    state->plan = hstar_rbsor_plan(config, &state->sor.grid.blocks, report);
    const double pass_bytes = hstar_sor_pass_bytes(config->op);
    const bool is_small = pass_bytes * (double)config->op->grid.nodes <= RBSOR_ONE_BLOCK_BYTES;
    state->is_one_block = is_small && threads == 1 && isnan(config->values.at[RBSOR_DEPTH]);
    if (state->is_one_block)
        report->bytes = 2 * pass_bytes;
    return state;
}

#define BLOCKED_RBSOR                                                                              \
    .method = &hstar_rbsor_method, .variant = "blocked", .own = {&hstar_rbsor_depth, .count = 1},  \
    .setup = setup, .iterate = iterate, PLAIN_SOR_FUNCTIONS

static const hstar_kernel for_any_system = {
    .features = ANY_TWO_COLOUR_SYSTEM, .arrays = PLAIN_SOR_ARRAYS, BLOCKED_RBSOR};

const hstar_kernel hstar_rbsor_blocked = {
    .summary = "several sweeps in a wavefront",
    .features = ANY_LAPLACIAN,
    .arrays = PLAIN_SOR_ARRAYS_FOR_LAPLACE,
    .fallback = &for_any_system,
    BLOCKED_RBSOR,
};
