/* Point SOR for variable coefficients, in natural and in red-black order. */
#include "discretize/stencil.h"
#include "methods/relax/sor.h"

typedef struct {
    plain_sor sor;
    double *east, *north, *inverse;
} variable_sor;

ALWAYS_INLINE void relax_row(const variable_sor *state, size_t j, size_t step, size_t colour) {
    const plain_grid *grid = &state->sor.grid;
    const size_t stride = grid->stride;
    const double omega = state->sor.omega;
    const double *restrict east = state->east;
    const double *restrict north = state->north;
    const double *restrict inverse = state->inverse;
    const double *restrict rhs = grid->rhs;
    double *restrict u = grid->u;
    FOR_EACH_RUN (run, &grid->rows, j) {
        const size_t end = j * stride + run->end;
        for (size_t at = j * stride + run->first + (run->first + j + colour) % step; at < end;
             at += step) {
            const double weight = omega * inverse[at];
            const double others = rhs[at] + north[at - stride] * u[at - stride] +
                                  north[at] * u[at + stride] + east[at] * u[at + 1];
            /* In natural order the west neighbour has only just changed, and so it comes last. */
            u[at] = step == 1
                        ? (1 - omega) * u[at] + weight * others + weight * east[at - 1] * u[at - 1]
                        : (1 - omega) * u[at] + weight * (others + east[at - 1] * u[at - 1]);
        }
    }
}

static void iterate_natural(void *context, size_t count) {
    const variable_sor *state = context;
    for (size_t sweep = 0; sweep < count; sweep++)
        for (size_t j = 1; j < state->sor.grid.ny; j++)
            relax_row(state, j, 1, 0);
}

static void iterate_red_black(void *context, size_t count) {
    const variable_sor *state = context;
    const plain_grid *grid = &state->sor.grid;
    for (size_t stage = 0; stage < 2 * count; stage++)
        PARALLEL_FOR(grid->threads, j, 1, grid->ny, 1, relax_row(state, j, 2, stage % 2));
}

static void *setup(const hstar_config *config, size_t threads, double passes,
                   hstar_setup_report *report) {
    variable_sor *state = plain_sor_new(config, sizeof *state, threads);
    if (!state)
        return NULL;
    plain_grid *grid = &state->sor.grid;
    state->east = hstar_plain_term(grid, config->op, operator_coupling, HSTAR_X);
    state->north = hstar_plain_term(grid, config->op, operator_coupling, HSTAR_Y);
    state->inverse = hstar_plain_term(grid, config->op, operator_inverse_diagonal, HSTAR_X);
    return hstar_plain_finish(grid, 48 * passes, report);
}

static void *setup_natural(const hstar_config *config, hstar_setup_report *report) {
    return setup(config, 1, 1, report);
}

static void *setup_red_black(const hstar_config *config, hstar_setup_report *report) {
    return setup(config, forking_threads(config), 2, report);
}

extern const hstar_kernel hstar_sor_unpadded_naive, hstar_rbsor_unpadded_naive;

#define GENERAL_SOR .variant = "naive", .features = ANY_2D_SYSTEM, .arrays = 5, PLAIN_GRID_FUNCTIONS

const hstar_kernel hstar_sor_variable_naive = {.method = &hstar_sor_method,
                                               .fallback = &hstar_sor_unpadded_naive,
                                               .setup = setup_natural,
                                               .iterate = iterate_natural,
                                               GENERAL_SOR};
const hstar_kernel hstar_rbsor_variable_naive = {.method = &hstar_rbsor_method,
                                                 .fallback = &hstar_rbsor_unpadded_naive,
                                                 .setup = setup_red_black,
                                                 .iterate = iterate_red_black,
                                                 GENERAL_SOR};
