/* Point SOR in natural order. Each unknown waits for the one before, so this is serial. */
#include "methods/relax/sor_plain.h"

static void iterate(void *state, size_t count) {
    const plain_sor *sor = state;
    const span layers = {1, sor->grid.intervals[sor->grid.axes - 1]};
    for (size_t sweep = 0; sweep < count; sweep++)
        WITH_SWEEP_KIND(sor, 1, sor_relax_layers, sor, layers, 0);
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    *report = (hstar_setup_report){1, hstar_sor_pass_bytes(config->op)};
    return hstar_plain_sor_new(config, sizeof(plain_sor), 1);
}

#define NAIVE_SOR                                                                                  \
    .method = &hstar_sor_method, .variant = "naive", .chain = 2,                                   \
    .chain_of = "updates along a row", .setup = setup, .iterate = iterate, PLAIN_SOR_FUNCTIONS

static const hstar_kernel for_any_system = {
    .features = ANY_SYSTEM, .arrays = PLAIN_SOR_ARRAYS, NAIVE_SOR};

const hstar_kernel hstar_sor_naive = {
    .summary = "row after row, on one thread",
    .features = ANY_LAPLACIAN,
    .arrays = PLAIN_SOR_ARRAYS_FOR_LAPLACE,
    .fallback = &for_any_system,
    NAIVE_SOR,
};
