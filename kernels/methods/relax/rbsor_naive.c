/* Red-black SOR: the nodes with i + j even, then those with i + j odd. */
#include "base/phase.h"
#include "methods/relax/sor.h"

static const char *const phases[] = {"red", "black"};

static void iterate(void *state, size_t count) {
    const plain_sor *sor = state;
    const plain_grid *grid = &sor->grid;
    for (size_t sweep = 0; sweep < count; sweep++)
        for (size_t colour = 0; colour < 2; colour++) {
            phase_begin(phases[colour], 0);
            PARALLEL_FOR(grid->threads, j, 1, grid->ny, 1, sor_relax_row(sor, j, 2, colour));
        }
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    /* Each colour moves whole cache lines of u and rhs. */
    return hstar_plain_finish(plain_sor_new(config, sizeof(plain_sor), forking_threads(config)),
                              2 * 24, report);
}

extern const hstar_kernel hstar_rbsor_variable_naive;

const hstar_kernel hstar_rbsor_naive = {
    .method = &hstar_rbsor_method,
    .variant = "naive",
    .summary = "one pass for each colour, with stride 2",
    .features = HSTAR_MASKED,
    .arrays = 2,
    .fallback = &hstar_rbsor_variable_naive,
    .setup = setup,
    .iterate = iterate,
    PLAIN_GRID_FUNCTIONS,
};
