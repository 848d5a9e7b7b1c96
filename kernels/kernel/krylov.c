#include "kernel/krylov.h"
#include "base/phase.h"

/* Below this z·r the system is solved, and a step would be 0 / 0. */
static const double solved_energy = 1e-280;

static step_lengths classic_lengths(const krylov_passes *passes, krylov_run run, double z_r) {
    if (z_r < solved_energy)
        return (step_lengths){0};
    const bool is_first = passes->is_steepest || run.state->lengths.p_q == 0;
    const double beta = is_first ? 0 : -z_r / run.state->z_r;
    const double p_q = passes->turn(run, beta);
    return (step_lengths){z_r / p_q, beta, p_q};
}

static void take_step(const krylov_passes *passes, krylov_run run) {
    krylov_state *state = run.state;
    const bool is_fresh = state->is_stale;
    if (is_fresh) {
        phase_begin("residual", 0);
        if (!passes->refresh(run))
            state->lengths.p_q = 0;
        state->fresh_energy = 0;
    }
    phase_begin("preconditioner", 0);
    const step_products products = passes->precondition(run);
    phase_begin("krylov", 0);
    if (passes->turn)
        state->lengths = classic_lengths(passes, run, products.z_r);
    else if (is_fresh && passes->has_two_colours && products.z_az < 2 * products.z_r)
        state->lengths = (step_lengths){.alpha = 1};
    else
        state->lengths = lengths_of(products, state->lengths.p_q);
    state->z_r = products.z_r;
    state->fresh_energy = fmax(state->fresh_energy, fabs(products.z_r));
    state->is_stale = passes->refresh_after > 0 &&
                      !(fabs(products.z_r) > passes->refresh_after * state->fresh_energy);
    const step_summary summary = passes->step(run, state->lengths);
    /* A short step may mean that rounding has taken over, so the change counts a whole one. */
    const double change = fmax(1, fabs(state->lengths.alpha)) * summary.largest_p;
    state->last = (hstar_progress){state->extra_change + change, sqrt(summary.r_r), summary.u};
    state->extra_change = 0;
    state->done++;
}

typedef struct {
    const krylov_passes *passes;
    void *vectors;
    krylov_state before, *after;
    size_t count;
} krylov_job;

static void take_steps(void *context, const hstar_worker *worker) {
    const krylov_job *job = context;
    krylov_state own = job->before;
    for (size_t done = 0; done < job->count; done++)
        take_step(job->passes, (krylov_run){job->vectors, &own, worker});
    if (worker->id == 0)
        *job->after = own;
}

void hstar_krylov_run(const krylov_passes *passes, void *vectors, krylov_state *state, size_t count,
                      size_t threads) {
    hstar_team_run(threads, take_steps, &(krylov_job){passes, vectors, *state, state, count});
}
