/* Transforms and Thomas solves without vectors. */
#define FFT_IS_SCALAR 1
#define FFT_IS_INTERLEAVED 0
#include "base/arena.h"
#include "methods/direct/fft/dft.h"

#include "methods/direct/fft/solve.h"

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    static const fft_variant variant = {solve, try_row, find_offset, hstar_dft_plan, false};
    return hstar_fft_new(config, &variant, report);
}

const hstar_kernel hstar_fft_naive = {.variant = "naive",
                                      .summary = "one pair of real lines at a time",
                                      .setup = setup,
                                      .free = hstar_arena_free,
                                      FFT_FUNCTIONS};
