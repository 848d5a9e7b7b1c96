#include "kernel/refined.h"

#include "base/arena.h"
#include "base/phase.h"
#include "discretize/residual.h"
#include "kernel/plan.h"
#include "parallel/loop.h"

#include <string.h>

/* Most solves on a well-conditioned operator end before they would pay for a restart. */
enum { BETWEEN_RESTARTS = 4, BETWEEN_RARE_RESTARTS = 10 };

typedef struct {
    hstar_plan inner;
    const hstar_operator *op;
    const double *rhs;
    size_t period, since_restart;
    bool has_base; /* u is then the base plus the inner kernel's iterate */
    double *base, *work;
} refined_state;

void *hstar_refined_new(const hstar_config *config, const hstar_kernel *inner,
                        hstar_setup_report *report) {
    refined_state *state = hstar_arena_new(sizeof *state);
    if (!state)
        return NULL;
    hstar_config own = *config;
    own.kernel = inner;
    state->op = config->op;
    state->period = hstar_operator_is_well_conditioned(config->op, config->team)
                        ? BETWEEN_RARE_RESTARTS
                        : BETWEEN_RESTARTS;
    state->base = hstar_arena_alloc(state, config->op->grid.nodes, sizeof(double));
    state->work = hstar_arena_alloc(state, config->op->grid.nodes, sizeof(double));
    if (hstar_arena_failed(state) || !hstar_plan_init(&state->inner, &own))
        return hstar_arena_abandon(state);
    *report = (hstar_setup_report){state->inner.threads, state->inner.bytes};
    return state;
}

void hstar_refined_set_rhs(void *context, const double *rhs) {
    refined_state *state = context;
    hstar_plan_set_rhs(&state->inner, state->rhs = rhs);
    state->has_base = false;
}

void hstar_refined_load(void *context, const double *u) {
    refined_state *state = context;
    if (state->has_base)
        hstar_refined_set_rhs(state, state->rhs);
    hstar_plan_load(&state->inner, u);
    state->since_restart = 0;
}

static void add_row(const refined_state *state, size_t row, double *restrict to,
                    const double *restrict from) {
    const size_t width = state->op->grid.nx + 1;
    for (size_t at = row * width; at < (row + 1) * width; at++)
        to[at] += from[at];
}

void hstar_refined_store(void *context, double *u) {
    const refined_state *state = context;
    hstar_plan_store(&state->inner, u);
    if (state->has_base)
        PARALLEL_FOR((int)state->inner.threads, row, 0, state->op->grid.rows, 1,
                     add_row(state, row, u, state->base));
}

static void restart(refined_state *state) {
    const size_t width = state->op->grid.nx + 1;
    const size_t rows = state->op->grid.rows;
    const int threads = (int)state->inner.threads;
    phase_begin("residual", 0);
    hstar_refined_store(state, state->work);
    double *u = state->work;
    double *work = state->work = state->base;
    state->base = u;
    PARALLEL_FOR(
        threads, row, 0, rows, 1,
        hstar_residual_row(state->op, state->rhs + row * width, u, row, work + row * width));
    hstar_plan_set_rhs(&state->inner, work);
    PARALLEL_FOR(threads, row, 0, rows, 1, memset(work + row * width, 0, width * sizeof *work));
    hstar_plan_load(&state->inner, work);
    state->has_base = true;
    state->since_restart = 0;
}

void hstar_refined_iterate(void *context, size_t count) {
    refined_state *state = context;
    while (count > 0) {
        if (state->since_restart == state->period)
            restart(state);
        const size_t batch = min_size(count, state->period - state->since_restart);
        hstar_plan_iterate(&state->inner, batch);
        state->since_restart += batch;
        count -= batch;
    }
}

double hstar_refined_peek(const void *context, size_t i, size_t j) {
    const refined_state *state = context;
    return state->inner.kernel->peek(state->inner.state, i, j) +
           (state->has_base ? state->base[j * (state->op->grid.nx + 1) + i] : 0);
}

void hstar_refined_free(void *state) {
    hstar_plan_free(&((refined_state *)state)->inner);
    hstar_arena_free(state);
}
