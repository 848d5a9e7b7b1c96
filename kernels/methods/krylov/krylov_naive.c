/* The methods that step along z = B⁻¹(rhs - A u). They differ only in the length of the step. */
#include "base/arena.h"
#include "base/phase.h"
#include "kernel/krylov.h"
#include "methods/krylov/krylov.h"
#include "methods/krylov/precondition.h"

#include <math.h>

typedef struct {
    gradient_state base;
    size_t nu;
    double *tau;
    krylov_passes passes;
    krylov_state krylov;
} naive_gradient;

static void step_by_schedule(void *context, size_t count) {
    naive_gradient *state = context;
    unpadded_grid *grid = &state->base.grid;
    for (const size_t end = grid->done + count; grid->done < end; grid->done++) {
        phase_begin("residual", 0);
        hstar_unpadded_apply(grid, grid->rhs, grid->u, state->base.r);
        phase_begin("preconditioner", 0);
        hstar_precondition(&state->base);
        phase_begin("step", 0);
        hstar_unpadded_combine(grid, state->tau[grid->done % state->nu], state->base.z, 1, grid->u);
    }
}

/* Rounding would otherwise give the residual a part that no step can remove. */
static void remove_mean(const unpadded_grid *grid, double *r) {
    double sum = 0;
    for (size_t at = 0; at < grid->nodes; at++)
        sum += r[at];
    for (size_t at = 0; at < grid->nodes; at++)
        r[at] -= grid->op->grid.unknown[at] * sum / (double)grid->op->grid.unknowns;
}

static bool refresh(krylov_run run) {
    const gradient_state *base = run.vectors;
    hstar_unpadded_apply(&base->grid, base->grid.rhs, base->grid.u, base->r);
    return false;
}

static step_products precondition(krylov_run run) {
    const gradient_state *base = run.vectors;
    if (base->grid.op->singular)
        remove_mean(&base->grid, base->r);
    hstar_precondition(base);
    return (step_products){.z_r = hstar_unpadded_dot(&base->grid, base->r, base->z)};
}

static const double *direction_of(const naive_gradient *state) {
    return state->passes.is_steepest ? state->base.z : state->base.p;
}

static double turn(krylov_run run, double beta) {
    const gradient_state *base = run.vectors;
    const double *direction = direction_of(run.vectors);
    if (direction == base->p)
        hstar_unpadded_combine(&base->grid, 1, base->z, -beta, base->p);
    hstar_unpadded_apply(&base->grid, NULL, direction, base->q);
    return hstar_unpadded_dot(&base->grid, direction, base->q);
}

static step_summary take_step(krylov_run run, step_lengths lengths) {
    const gradient_state *base = run.vectors;
    if (lengths.alpha != 0) {
        hstar_unpadded_combine(&base->grid, lengths.alpha, direction_of(run.vectors), 1,
                               base->grid.u);
        hstar_unpadded_combine(&base->grid, -lengths.alpha, base->q, 1, base->r);
    }
    return (step_summary){0};
}

static void step_to_minimum(void *context, size_t count) {
    naive_gradient *state = context;
    if (state->base.grid.done == 0)
        state->krylov = KRYLOV_START;
    hstar_krylov_run(&state->passes, state, &state->krylov, count, 1);
    state->base.grid.done += count;
}

static naive_gradient *setup(const hstar_config *config, precond_kind kind, size_t nu, double bytes,
                             hstar_setup_report *report) {
    naive_gradient *state =
        hstar_gradient_new(config->op, kind, sizeof *state, forking_threads(config));
    if (!state || !(state->tau = hstar_arena_alloc(state, state->nu = nu, sizeof(double))))
        return hstar_arena_abandon(state);
    *report =
        (hstar_setup_report){forking_threads(config),
                             kind == PRECOND_NONE && !operator_is_variable(config->op) ? bytes : 0};
    return state;
}

static void *setup_jacobi(const hstar_config *config, hstar_setup_report *report) {
    naive_gradient *state = setup(config, PRECOND_NONE, 1, 32 + 24, report);
    if (state)
        *state->tau = config->values.at[JACOBI_TAU];
    return state;
}

static void *setup_richardson(const hstar_config *config, hstar_setup_report *report) {
    const double *at = config->values.at;
    const size_t nu = (size_t)at[RICHARDSON_NU];
    naive_gradient *state = setup(config, (precond_kind)at[GRADIENT_PRECOND], nu, 32 + 24, report);
    for (size_t place = 0; state && place < nu; place++) {
        const size_t step =
            at[RICHARDSON_ORDER] == RICHARDSON_STABLE ? hstar_stable_order(place, nu) : place;
        const double cosine = cos(M_PI * ((double)step + 0.5) / (double)nu);
        state->tau[place] = 2 / (at[RICHARDSON_HIGH] + at[RICHARDSON_LOW] +
                                 (at[RICHARDSON_HIGH] - at[RICHARDSON_LOW]) * cosine);
    }
    return state;
}

static void *setup_minimizing(const hstar_config *config, hstar_setup_report *report) {
    const bool is_steepest = config->kernel->method == &hstar_descent_method;
    naive_gradient *state = setup(config, (precond_kind)config->values.at[GRADIENT_PRECOND], 1,
                                  8 + 24 + 16 + (is_steepest ? 2 : 3) * 24, report);
    if (state)
        state->passes =
            (krylov_passes){refresh, precondition, turn, take_step, .is_steepest = is_steepest};
    return state;
}

#define NAIVE_GRADIENT(more_traits)                                                                \
    .variant = "naive", .summary = "one loop for each operation on vectors",                       \
    .features = ANY_REGULAR_SYSTEM | (more_traits), .arrays = 6, UNPADDED_GRID_FUNCTIONS

const hstar_kernel hstar_jacobi_naive = {.method = &hstar_jacobi_method,
                                         .setup = setup_jacobi,
                                         .iterate = step_by_schedule,
                                         NAIVE_GRADIENT(0)};
const hstar_kernel hstar_richardson_naive = {.method = &hstar_richardson_method,
                                             .setup = setup_richardson,
                                             .iterate = step_by_schedule,
                                             NAIVE_GRADIENT(0)};
const hstar_kernel hstar_descent_naive = {.method = &hstar_descent_method,
                                          .setup = setup_minimizing,
                                          .iterate = step_to_minimum,
                                          NAIVE_GRADIENT(HSTAR_SINGULAR)};
const hstar_kernel hstar_cg_naive = {.method = &hstar_cg_method,
                                     .setup = setup_minimizing,
                                     .iterate = step_to_minimum,
                                     NAIVE_GRADIENT(HSTAR_SINGULAR)};
