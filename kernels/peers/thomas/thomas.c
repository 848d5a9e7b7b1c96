/* FFTW's complex transforms of packed real lines, and Thomas solves along the remaining axis. */
#include "base/arena.h"
#include "methods/direct/fft/fft.h"
#include "peers/peer.h"

#include <fftw3.h>

extern const fft_variant EACH_ISA(hstar_peer_passes);

/* FFTW's planner serves one thread at a time in any case. */
static unsigned effort;

bool hstar_peer_plan_dft(dft_plan *plan, void *arena, size_t length, size_t lanes);
bool hstar_peer_plan_dft(dft_plan *plan, void *arena, size_t length, size_t lanes) {
    *plan =
        (dft_plan){length, 2 * length, .place = hstar_arena_alloc(arena, length, sizeof(uint32_t))};
    fftw_complex *buffer = hstar_arena_alloc(arena, plan->room * lanes, sizeof *buffer);
    if (!buffer)
        return false;
    for (size_t at = 0; at < length; at++)
        plan->place[at] = (uint32_t)(length + at);
    plan->foreign = fftw_plan_many_dft(1, &(int){(int)length}, (int)lanes, buffer, NULL, (int)lanes,
                                       1, buffer + length * lanes, NULL, (int)lanes, 1,
                                       FFTW_FORWARD, effort | FFTW_DESTROY_INPUT);
    return plan->foreign;
}

static void release(void *context) {
    const fft_state *state = context;
    for (const line_plan *plan = state->plans; plan < state->plans + HSTAR_AXES; plan++)
        for (size_t piece = 0; piece < plan->piece_count; piece++)
            if (plan->pieces[piece].dft.foreign)
                fftw_destroy_plan(plan->pieces[piece].dft.foreign);
    hstar_arena_free(context);
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    static const fft_variant *const variants[HSTAR_ISAS] = BY_ISA(hstar_peer_passes);
    if (!fftw_init_threads())
        return NULL;
    fftw_forget_wisdom(); /* or only the first set-up would pay for its planning */
    fftw_plan_with_nthreads(1);
    effort = config->is_for_one_solve ? FFTW_ESTIMATE : FFTW_MEASURE;
    return hstar_fft_new(config, variants[config->isa], report);
}

const hstar_kernel hstar_peer_kernel = {.note = "planning counts as set-up: FFTW_ESTIMATE where "
                                                "first calls are compared, or else FFTW_MEASURE",
                                        .setup = setup,
                                        .free = release,
                                        FFT_FUNCTIONS};
