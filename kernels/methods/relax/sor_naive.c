/* Point SOR in natural order. Each unknown waits for the one before, so this is serial. */
#include "methods/relax/sor.h"

static void iterate(void *state, size_t count) {
    const plain_sor *sor = state;
    for (size_t sweep = 0; sweep < count; sweep++)
        for (size_t j = 1; j < sor->grid.ny; j++)
            sor_relax_row(sor, j, 1, 0);
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    return hstar_plain_finish(plain_sor_new(config, sizeof(plain_sor), 1), 24, report);
}

extern const hstar_kernel hstar_sor_variable_naive;

const hstar_kernel hstar_sor_naive = {
    .method = &hstar_sor_method,
    .variant = "naive",
    .chain = 2,
    .summary = "row after row, on one thread",
    .features = HSTAR_MASKED,
    .arrays = 2,
    .fallback = &hstar_sor_variable_naive,
    .setup = setup,
    .iterate = iterate,
    PLAIN_GRID_FUNCTIONS,
};
