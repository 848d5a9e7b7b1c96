/*
 * Peaceman-Rachford ADI:
 *     (H + rho) half = rhs - (V - rho) u
 *     (V + rho) u    = rhs - (H - rho) half
 */
#include "methods/adi/textbook.h"

static void solve_half_step(adi_grid *adi, const half_step *step) {
    PARALLEL_FOR(adi->grid.threads, line, 1, step->runs->lines - 1, 1,
                 textbook_solve_line((const textbook_adi *)adi, step, line, false));
}

static void iterate(void *state, size_t count) {
    adi_alternate(state, count, solve_half_step);
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    /* Each half step reads old and rhs, and allocates and writes new. */
    return textbook_setup(config, 2 * 32, report);
}

extern const hstar_kernel hstar_adi_variable_naive;

const hstar_kernel hstar_adi_naive = {
    .method = &hstar_adi_method,
    .variant = "naive",
    .chain = TEXTBOOK_CHAIN,
    .summary = "one Thomas solve a line, with strided columns",
    .features = HSTAR_MASKED,
    .arrays = 3,
    .fallback = &hstar_adi_variable_naive,
    .setup = setup,
    .iterate = iterate,
    PLAIN_GRID_FUNCTIONS,
};
