/* ADI and interlacing ADI for variable coefficients, one Thomas solve a line. */
#include "base/arena.h"
#include "base/phase.h"
#include "kernel/plain_kernel.h"
#include "methods/adi/variable.h"

typedef struct {
    plain_grid grid;
    hstar_runs columns;
    two_sided_cycle cycle;
    bool interlaced;
    double *half, *mass, *coupling[2], *diagonal[2];
    size_t longest;
    double *scratch; /* two lines for each thread */
} variable_adi;

static void solve_line(const variable_adi *state, hstar_axis axis, double rho, size_t line,
                       bool corrected) {
    const plain_grid *grid = &state->grid;
    const hstar_runs *runs = axis == HSTAR_X ? &grid->rows : &state->columns;
    const size_t along = axis == HSTAR_X ? 1 : grid->stride;
    const size_t across = axis == HSTAR_X ? grid->stride : 1;
    const double *old = axis == HSTAR_X ? grid->u : state->half;
    double *new = axis == HSTAR_X ? state->half : grid->u;
    const double *own = state->coupling[axis];
    const double *other = state->coupling[1 - axis];
    double *restrict ratio = state->scratch + 2 * state->longest * parallel_thread(grid->threads);
    double *restrict eliminated = ratio + state->longest;
    FOR_EACH_RUN (run, runs, line) {
        ratio[run->first - 1] = eliminated[run->first - 1] = 0;
        for (size_t p = run->first; p < run->end; p++) {
            const size_t at = line * across + p * along;
            const double shift = rho * state->mass[at];
            double rhs = grid->rhs[at] + (shift - state->diagonal[1 - axis][at]) * old[at] +
                         other[at - across] * old[at - across] + other[at] * old[at + across];
            if (corrected)
                rhs += shift / 2 *
                       (new[at - across] - old[at - across] + new[at + across] - old[at + across]);
            const double pivot =
                1 / (state->diagonal[axis][at] + shift - own[at - along] * ratio[p - 1]);
            eliminated[p] = pivot * (rhs + own[at - along] * eliminated[p - 1]);
            ratio[p] = pivot * own[at];
        }
        double next = 0;
        for (size_t p = run->end; p-- > run->first;)
            next = new[line * across + p * along] = eliminated[p] + ratio[p] * next;
    }
}

static void iterate(void *context, size_t count) {
    variable_adi *state = context;
    plain_grid *grid = &state->grid;
    const size_t step = state->interlaced ? 2 : 1;
    for (const size_t end = grid->done + count; grid->done < end; grid->done++)
        for (hstar_axis axis = HSTAR_X; axis <= HSTAR_Y; axis++) {
            const double rho = state->cycle.rho[axis][grid->done % state->cycle.m];
            phase_begin(phase_of_axis(axis), 0);
            for (size_t first = 1; first <= step; first++)
                PARALLEL_FOR(grid->threads, line, first, axis == HSTAR_X ? grid->ny : grid->nx,
                             step, solve_line(state, axis, rho, line, first == 2));
        }
}

static void *setup(const hstar_config *config, bool interlaced, hstar_setup_report *report) {
    const hstar_operator *op = config->op;
    variable_adi *state = hstar_plain_new(config, sizeof *state, forking_threads(config));
    if (!state || !hstar_runs_find(&state->columns, state, &op->grid, HSTAR_Y, config->team) ||
        !hstar_adi_two_sided_cycle(&state->cycle, state, config))
        return hstar_arena_abandon(state);
    plain_grid *grid = &state->grid;
    state->interlaced = interlaced;
    state->half = hstar_plain_array(grid);
    state->mass = hstar_plain_term(grid, op, hstar_adi_scaling(&config->values), HSTAR_X);
    for (hstar_axis axis = HSTAR_X; axis <= HSTAR_Y; axis++) {
        state->coupling[axis] = hstar_plain_term(grid, op, operator_coupling, axis);
        state->diagonal[axis] = hstar_plain_term(grid, op, operator_diagonal, axis);
    }
    state->longest = plain_stride(max_size(op->grid.nx, op->grid.ny));
    state->scratch =
        hstar_arena_alloc(state, 2 * state->longest * forking_threads(config), sizeof(double));
    /* Each half step reads seven arrays, and allocates and writes one. Columns of one parity move
     * all. */
    return hstar_plain_finish(grid, (interlaced ? 3 : 2) * 72, report);
}

static void *setup_adi(const hstar_config *config, hstar_setup_report *report) {
    return setup(config, false, report);
}

static void *setup_iadi(const hstar_config *config, hstar_setup_report *report) {
    return setup(config, true, report);
}

#define VARIABLE_ADI                                                                               \
    .variant = "naive", .features = ANY_2D_SYSTEM, .arrays = 8, .chain = TEXTBOOK_CHAIN,           \
    .iterate = iterate, PLAIN_GRID_FUNCTIONS

extern const hstar_kernel hstar_adi_unpadded_naive;

const hstar_kernel hstar_adi_variable_naive = {.method = &hstar_adi_method,
                                               .fallback = &hstar_adi_unpadded_naive,
                                               .setup = setup_adi,
                                               VARIABLE_ADI};
const hstar_kernel hstar_iadi_variable_naive = {
    .method = &hstar_iadi_method, .setup = setup_iadi, VARIABLE_ADI};
