/*
 * Peaceman-Rachford ADI:
 *     (H + rho) half = k - (V - rho) u
 *     (V + rho) u    = k - (H - rho) half
 */
#include "adi/textbook.h"

static void solve_half_step(adi_grid *adi, const half_step *step) {
#pragma omp parallel for num_threads(adi->grid.threads) schedule(static) if (adi->grid.threads > 1)
    for (size_t line = 1; line < step->runs->lines - 1; line++)
        textbook_solve_line((const textbook_adi *)adi, step, line, false);
}

static void iterate(void *state, size_t count) {
    adi_alternate(state, count, solve_half_step);
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    /* Each half step reads old and k, and allocates and writes new. */
    return textbook_setup(config, 2 * 32, report);
}

const hstar_kernel hstar_adi_naive = {
    .method = &hstar_adi_method,
    .variant = "naive",
    .summary = "one Thomas solve a line, with strided columns",
    .features = HSTAR_MASKED,
    .arrays = 3,
    .phases = hstar_adi_phases,
    .setup = setup,
    .iterate = iterate,
    PLAIN_GRID_FUNCTIONS,
};
