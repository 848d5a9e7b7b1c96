/* Transforms and Thomas solves with a line in each lane. */
#define FFT_IS_SCALAR 0
#define FFT_IS_INTERLEAVED 0
#include "base/arena.h"
#include "methods/direct/fft/dft.h"

#include "methods/direct/fft/solve.h"

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    static const fft_variant variant = {solve, try_row, find_offset, hstar_dft_plan, false};
    return hstar_fft_new(config, &variant, report);
}

const hstar_kernel FOR_THIS_ISA(hstar_fft_simd) = {
    .variant = "simd",
    .summary = "a line in each lane, in three passes",
    .isa = ISA_NAME,
    .setup = setup,
    .free = hstar_arena_free,
    FFT_FUNCTIONS};
