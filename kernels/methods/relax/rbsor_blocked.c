/* Red-black SOR in plain C, with several sweeps in a wavefront while their rows are in cache. */
#include "grid/partition.h"
#include "methods/relax/sor.h"
#include "parallel/wavefront.h"

typedef struct {
    plain_sor sor;
    hstar_strips strips;
    size_t stages; /* colour sweeps in one pass */
    size_t count;
} blocked_sor;

typedef struct {
    const plain_sor *sor;
    size_t first_colour;
} sor_pass;

ALWAYS_INLINE void relax(const void *context, size_t unit, span stages) {
    const sor_pass *pass = context;
    for (size_t stage = stages.first, j = unit + 1; stage < stages.end; stage++, j--)
        sor_relax_row(pass->sor, j, 2, (pass->first_colour + stage) % 2);
}

static void iterate_work(void *context, const hstar_worker *worker) {
    const blocked_sor *state = context;
    for (size_t done = 0; done < 2 * state->count; done += state->stages) {
        const size_t stages = min_size(2 * state->count - done, state->stages);
        wavefront_run(worker, &state->strips, stages, relax, &(sor_pass){&state->sor, done % 2});
    }
}

static void iterate(void *context, size_t count) {
    blocked_sor *state = context;
    state->count = count;
    hstar_team_run(state->strips.count, iterate_work, state);
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    const size_t threads =
        hstar_team_size(config->team, config->op->grid.unknowns, GRAIN_RBSOR_BLOCKED);
    blocked_sor *state = plain_sor_new(config, sizeof *state, threads);
    if (!state)
        return NULL;
    plain_grid *grid = &state->sor.grid;
    if (!hstar_strips_balance(&state->strips, state, &grid->rows, 1, 1, grid->ny - 1, threads))
        return hstar_arena_abandon(state);
    state->stages =
        wavefront_stages(&state->strips, rbsor_stages(config, hstar_wavefront_depth(grid->nx)));
    grid->threads = (int)state->strips.count;
    return hstar_plain_finish(grid, wavefront_bytes(&state->strips, state->stages, 24), report);
}

const hstar_kernel hstar_rbsor_blocked = {
    .method = &hstar_rbsor_method,
    .has_speed_parameters = true,
    .variant = "blocked",
    .summary = "several sweeps in a wavefront",
    .features = HSTAR_MASKED,
    .arrays = 2,
    .setup = setup,
    .iterate = iterate,
    PLAIN_GRID_FUNCTIONS,
};
