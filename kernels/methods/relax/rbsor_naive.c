/* Red-black SOR relaxes the nodes whose indices have an even sum, and then the others. */
#include "base/phase.h"
#include "methods/relax/sor_plain.h"

static const char *const phases[] = {"red", "black"};

static void relax_colour(const plain_sor *sor, size_t colour) {
    const size_t outer_axis = sor->grid.axes - 1;
    const size_t layers = sor->grid.intervals[outer_axis] - 1;
    const size_t parts = (size_t)sor->grid.threads;
    /* An odd period couples nodes of one colour, so the last layer must wait for the first. */
    const bool last_waits = sor->wraps[outer_axis] && layers % 2 == 1;
    PARALLEL_FOR(sor->grid.threads, part, 0, parts, 1, {
        const span own = even_part(layers - last_waits, part, parts);
        hstar_rbsor_relax_layers(sor, (span){own.first + 1, own.end + 1}, colour);
    });
    if (last_waits)
        hstar_rbsor_relax_layers(sor, (span){layers, layers + 1}, colour);
}

static void iterate(void *state, size_t count) {
    for (size_t sweep = 0; sweep < count; sweep++)
        for (size_t colour = 0; colour < 2; colour++) {
            phase_begin(phases[colour], 0);
            relax_colour(state, colour);
        }
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    const size_t threads = forking_threads(config);
    /* Each colour costs a full pass, because every cache line holds nodes of both colours. */
    *report = (hstar_setup_report){threads, 2 * hstar_sor_pass_bytes(config->op)};
    return hstar_plain_sor_new(config, sizeof(plain_sor), threads);
}

#define NAIVE_RBSOR                                                                                \
    .method = &hstar_rbsor_method, .variant = "naive", .setup = setup, .iterate = iterate,         \
    .own = {&hstar_rbsor_depth, 1, .are_refused = true}, PLAIN_SOR_FUNCTIONS

static const hstar_kernel for_any_system = {
    .features = ANY_TWO_COLOUR_SYSTEM, .arrays = PLAIN_SOR_ARRAYS, NAIVE_RBSOR};

const hstar_kernel hstar_rbsor_naive = {
    .summary = "one pass for each colour, with stride 2",
    .features = ANY_LAPLACIAN,
    .arrays = PLAIN_SOR_ARRAYS_FOR_LAPLACE,
    .fallback = &for_any_system,
    NAIVE_RBSOR,
};
