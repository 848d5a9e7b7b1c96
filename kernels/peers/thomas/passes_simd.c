/* hstar's own passes round FFTW's complex transforms, whose numbers are pairs of neighbouring
 * lines. */
#define FFT_IS_SCALAR 0
#define FFT_IS_INTERLEAVED 1
#include "methods/direct/fft/batch.h"

#include <fftw3.h>

/* From the first half of the buffer to the second. */
static void run_dft(const dft_plan *plan, batch *x, fetcher *ahead) {
    (void)ahead;
    fftw_execute_dft(plan->foreign, (fftw_complex *)x, (fftw_complex *)(x + plan->length));
}

#include "methods/direct/fft/solve.h"

bool hstar_peer_plan_dft(dft_plan *plan, void *arena, size_t length, size_t lanes);

static bool plan_dft(dft_plan *plan, void *arena, size_t length) {
    return hstar_peer_plan_dft(plan, arena, length, WIDTH);
}

const fft_variant FOR_THIS_ISA(hstar_peer_passes) = {solve, try_row, find_offset, plan_dft, true};
