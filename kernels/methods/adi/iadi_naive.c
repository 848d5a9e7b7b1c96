/*
 * Interlacing ADI. Each half step solves the odd lines as ADI does, and then the even lines with
 * (rho / 2) * (new - old) of their two neighbours added to the right side.
 */
#include "methods/adi/textbook.h"

static void solve_half_step(adi_grid *adi, const half_step *step) {
    const textbook_adi *state = (const textbook_adi *)adi;
    PARALLEL_FOR(adi->grid.threads, line, 1, step->runs->lines - 1, 2,
                 textbook_solve_line(state, step, line, false));
    PARALLEL_FOR(adi->grid.threads, line, 2, step->runs->lines - 1, 2,
                 textbook_solve_line(state, step, line, true));
}

static void iterate(void *state, size_t count) {
    adi_alternate(state, count, solve_half_step);
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    /* Along x: 20 for the odd rows and 24 for the even. Along y each parity moves whole lines. */
    return textbook_setup(config, 44 + 2 * 32, report);
}

extern const hstar_kernel hstar_iadi_variable_naive;

const hstar_kernel hstar_iadi_naive = {
    .method = &hstar_iadi_method,
    .variant = "naive",
    .chain = TEXTBOOK_CHAIN,
    .summary = "one Thomas solve a line, with strided columns",
    .features = HSTAR_MASKED,
    .arrays = 3,
    .fallback = &hstar_iadi_variable_naive,
    .setup = setup,
    .iterate = iterate,
    PLAIN_GRID_FUNCTIONS,
};
