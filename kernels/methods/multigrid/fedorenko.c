/*
 * Multigrid as Fedorenko ran it: Seidel sweeps by points or lines, and meshes coarsened by 3.
 * Interpolation is linear on triangles, so that Galerkin's coarse operator repeats the fine scheme.
 */
#include "base/arena.h"
#include "layouts/line_grid.h"
#include "methods/multigrid/multigrid.h"

enum { LAST_SWEEPS = 20, CORNERS = 3 };

typedef struct {
    line_grid levels[MULTIGRID_MOST_LEVELS];
    size_t count, factor;
    bool by_lines;
    bool falling; /* triangles are cut from north-west to south-east */
    multigrid_cycle cycle;
} fedorenko_cycle;

typedef struct {
    size_t at[CORNERS];
    double weight[CORNERS]; /* 0 where the coarse node is no unknown */
} parents;

static parents parents_of(const fedorenko_cycle *state, const stencil *fine, size_t i, size_t j) {
    const size_t factor = state->factor;
    const size_t width = divide_up(fine->nx, factor) + 1;
    const double t = (double)(j % factor) / (double)factor;
    const double along = (double)(i % factor) / (double)factor;
    const double s = state->falling ? 1 - along : along;
    const size_t corners[CORNERS][2] = {{0, 0}, {s >= t, s < t}, {1, 1}};
    const double weights[CORNERS] = {1 - (s >= t ? s : t), s >= t ? s - t : t - s, s >= t ? t : s};
    parents found = {{0}, {0}};
    for (size_t corner = 0; corner < CORNERS; corner++) {
        const size_t column = i / factor + (corners[corner][0] ^ state->falling);
        const size_t row = j / factor + corners[corner][1];
        if (column * factor < fine->nx && row * factor < fine->ny &&
            fine->diagonal[(row * (fine->nx + 1) + column) * factor] > 0) {
            found.at[corner] = row * width + column;
            found.weight[corner] = weights[corner];
        }
    }
    return found;
}

/* Adds `entry`, of A between two fine nodes, to the upper triangle of PᵀAP. */
static void spread_entry(const stencil *coarse, parents one, parents other, double entry) {
    const size_t width = coarse->nx + 1;
    const size_t offsets[] = {1, width, width + 1, width - 1};
    double *const couplings[] = {coarse->east, coarse->north, coarse->north_east,
                                 coarse->north_west};
    for (size_t pair = 0; pair < CORNERS * CORNERS; pair++) {
        const size_t from = one.at[pair / CORNERS];
        const size_t to = other.at[pair % CORNERS];
        const double share = one.weight[pair / CORNERS] * entry * other.weight[pair % CORNERS];
        if (from == to)
            coarse->diagonal[from] += share;
        for (size_t way = 0; way < COUNT_OF(offsets); way++)
            if (to == from + offsets[way])
                couplings[way][from] -= share;
    }
}

static bool coarsen(fedorenko_cycle *state, const stencil *fine, stencil *coarse) {
    if (!hstar_stencil_alloc(coarse, state, divide_up(fine->nx, state->factor),
                             divide_up(fine->ny, state->factor), true))
        return false;
    const double *const couplings[] = {fine->east, fine->north, fine->north_east, fine->north_west};
    static const ptrdiff_t steps[][2] = {{1, 0}, {0, 1}, {1, 1}, {-1, 1}};
    for (size_t j = 1; j < fine->ny; j++)
        for (size_t i = 1, at = j * (fine->nx + 1) + 1; i < fine->nx; i++, at++) {
            const parents own = parents_of(state, fine, i, j);
            spread_entry(coarse, own, own, fine->diagonal[at]);
            for (size_t way = 0; way < COUNT_OF(steps) && couplings[way]; way++) {
                const parents other =
                    parents_of(state, fine, i + (size_t)steps[way][0], j + (size_t)steps[way][1]);
                spread_entry(coarse, own, other, -couplings[way][at]);
                spread_entry(coarse, other, own, -couplings[way][at]);
            }
        }
    for (size_t j = 1; j < coarse->ny; j++)
        for (size_t at = j * (coarse->nx + 1) + 1; at < j * (coarse->nx + 1) + coarse->nx; at++)
            coarse->row_sum[at] = coarse->diagonal[at] - coarse->east[at - 1] - coarse->east[at] -
                                  stencil_across_rows(coarse, at);
    return true;
}

static double residual_at(const line_grid *level, size_t at) {
    return level->rhs[at] + stencil_from_below(&level->a, level->u, at) +
           stencil_from_above(&level->a, level->u, at) - stencil_own_row(&level->a, level->u, at);
}

static void smooth(cycle_level on, size_t sweeps, double omega) {
    const fedorenko_cycle *state = on.hierarchy;
    const line_grid *level = &state->levels[on.depth];
    for (size_t sweep = 0; sweep < sweeps; sweep++) {
        if (state->by_lines)
            hstar_lines_relax_in_order(level, omega);
        for (size_t at = 0; !state->by_lines && at < (level->a.nx + 1) * level->a.ny; at++)
            if (level->a.diagonal[at] > 0)
                level->u[at] += omega * residual_at(level, at) / level->a.diagonal[at];
    }
}

/* After several Seidel sweeps the residual is smooth, so its values at the coarse nodes will do. */
static void inject_residual(cycle_level on) {
    const fedorenko_cycle *state = on.hierarchy;
    const line_grid *fine = &state->levels[on.depth];
    const line_grid *coarse = fine + 1;
    const size_t factor = state->factor;
    for (size_t j = 1; j < coarse->a.ny; j++)
        for (size_t i = 1, at = j * (coarse->a.nx + 1) + 1; i < coarse->a.nx; i++, at++) {
            coarse->rhs[at] =
                (double)(factor * factor) * residual_at(fine, (j * (fine->a.nx + 1) + i) * factor);
            coarse->u[at] = 0;
        }
}

static void interpolate(cycle_level on) {
    const fedorenko_cycle *state = on.hierarchy;
    const line_grid *fine = &state->levels[on.depth];
    for (size_t j = 1; j < fine->a.ny; j++)
        for (size_t i = 1, at = j * (fine->a.nx + 1) + 1; i < fine->a.nx; i++, at++) {
            const parents from = parents_of(state, &fine->a, i, j);
            for (size_t corner = 0; corner < CORNERS && fine->a.diagonal[at] > 0; corner++)
                fine->u[at] += from.weight[corner] * fine[1].u[from.at[corner]];
        }
}

static void solve_coarsest(cycle_level on, size_t visits) {
    smooth(on, visits * LAST_SWEEPS, ((const fedorenko_cycle *)on.hierarchy)->cycle.settings.omega);
}

static const cycle_operations operations = {smooth, inject_residual, interpolate,
                                            .solve_coarsest = solve_coarsest};

static void iterate(void *state, size_t count) {
    hstar_run_cycles(&((const fedorenko_cycle *)state)->cycle, count, 1);
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    const hstar_operator *op = config->op;
    const double *at = config->values.at;
    fedorenko_cycle *state = hstar_arena_new(sizeof *state);
    if (!state || !hstar_stencil_of(&state->levels->a, state, op, HSTAR_X, 1))
        return hstar_arena_abandon(state);
    state->factor = (size_t)at[MULTIGRID_COARSENING];
    state->by_lines = at[MULTIGRID_SMOOTHER] == SMOOTHER_LINE;
    state->levels->view = view_along(op, HSTAR_X);
    double slant = 0;
    for (size_t node = 0; op->corner[0] && node < op->grid.nodes; node++)
        slant += op->corner[0][node] - op->corner[1][node];
    state->falling = slant < 0;
    for (line_grid *level = state->levels; hstar_lines_init(level, state, 1, 1); level++)
        if (++state->count == MULTIGRID_MOST_LEVELS ||
            min_size(level->a.nx, level->a.ny) <= 2 * state->factor ||
            !coarsen(state, &level->a, &level[1].a))
            break;
    if (hstar_arena_failed(state))
        return hstar_arena_abandon(state);
    state->cycle = (multigrid_cycle){&operations, state, state->count,
                                     hstar_multigrid_settings(&config->values)};
    *report = (hstar_setup_report){.threads = 1};
    return state;
}

const hstar_kernel hstar_multigrid_fedorenko = {.method = &hstar_multigrid_method,
                                                .variant = "naive",
                                                .features =
                                                    HSTAR_MASKED | HSTAR_VARIABLE | HSTAR_MIXED,
                                                .arrays = 11,
                                                .setup = setup,
                                                .load = hstar_lines_load,
                                                .iterate = iterate,
                                                LINE_GRID_FUNCTIONS};
