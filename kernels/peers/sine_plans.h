/* What the peers on FFTW share. Their state begins with it. */
#ifndef HSTAR_PEERS_SINE_PLANS_H
#define HSTAR_PEERS_SINE_PLANS_H

#include "kernel/plain_kernel.h"

#include <fftw3.h>

typedef struct {
    plain_grid grid;
    fftw_plan forward, backward; /* from the right side to u, and from u to itself */
} sine_plans;

static inline void sine_plans_free(void *context) {
    sine_plans *plans = context;
    if (plans->forward)
        fftw_destroy_plan(plans->forward);
    if (plans->backward)
        fftw_destroy_plan(plans->backward);
    hstar_arena_free(plans);
}

/* Ends a set-up by planning transforms along x, or along both axes. NULL if that fails. */
static inline void *sine_plans_finish(sine_plans *plans, int axes, double bytes,
                                      hstar_setup_report *report) {
    plain_grid *grid = &plans->grid;
    const ptrdiff_t stride = (ptrdiff_t)grid->stride;
    const fftw_iodim64 lines[2] = {{(ptrdiff_t)grid->ny - 1, stride, stride},
                                   {(ptrdiff_t)grid->nx - 1, 1, 1}};
    const fftw_r2r_kind kinds[2] = {FFTW_RODFT00, FFTW_RODFT00};
    double *to = grid->u + stride + 1;
    if (hstar_arena_failed(plans) || !fftw_init_threads())
        return hstar_arena_abandon(plans);
    fftw_forget_wisdom(); /* or only the first set-up would pay for its planning */
    fftw_plan_with_nthreads(grid->threads);
    plans->forward =
        fftw_plan_guru64_r2r(axes, lines + 2 - axes, 2 - axes, lines, grid->rhs + stride + 1, to,
                             kinds, FFTW_MEASURE | FFTW_PRESERVE_INPUT);
    plans->backward =
        fftw_plan_guru64_r2r(axes, lines + 2 - axes, 2 - axes, lines, to, to, kinds, FFTW_MEASURE);
    if (plans->forward && plans->backward)
        return hstar_plain_finish(grid, bytes, report);
    sine_plans_free(plans);
    return NULL;
}

#define SINE_PLANS_FUNCTIONS                                                                       \
    .note = "planning with FFTW_MEASURE counts as set-up", .load = hstar_plain_load,               \
    .store = hstar_plain_store, .free = sine_plans_free

#endif
