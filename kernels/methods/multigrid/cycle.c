#include "methods/multigrid/cycle.h"
#include "base/phase.h"

static void between_visits(const multigrid_cycle *cycle, cycle_level on, size_t ended,
                           bool begins) {
    const bool ends = ended > 0;
    const cycle_operations *does = cycle->operations;
    const cycle_settings *settings = &cycle->settings;
    const size_t post = on.depth > 0 ? settings->coarse_post : settings->post;
    if (does->fused) {
        const size_t sweeps = (ends ? post : 0) + (begins ? settings->pre : 0);
        phase_begin("smoothing", on.depth);
        does->fused(on, (cycle_pass){ends, begins, ended, sweeps, settings->omega});
        return;
    }
    if (ends) {
        phase_begin("interpolation", on.depth);
        does->interpolate(on);
        phase_begin("smoothing", on.depth);
        does->smooth(on, post, settings->omega);
    }
    if (begins) {
        phase_begin("smoothing", on.depth);
        does->smooth(on, settings->pre, settings->omega);
        phase_begin("restriction", on.depth);
        does->restrict_residual(on);
    }
}

/* Runs `count` cycles in a row: the first is `shape`, and the rest are `then`. */
static void run_level(const multigrid_cycle *cycle, cycle_level on, size_t count, cycle_shape shape,
                      cycle_shape then) {
    const cycle_operations *does = cycle->operations;
    if (on.worker->size > 1 && does->is_serial && does->is_serial(on)) {
        if (on.worker->id == 0)
            run_level(cycle, (cycle_level){on.hierarchy, on.depth, &(hstar_worker){.size = 1}},
                      count, shape, then);
        hstar_team_wait(on.worker);
        return;
    }
    if (on.depth + 1 == cycle->levels) {
        phase_begin("coarsest", on.depth);
        does->solve_coarsest(on, count);
        return;
    }
    const cycle_level coarser = {on.hierarchy, on.depth + 1, on.worker};
    for (size_t done = 0; done < count; done++, shape = then) {
        between_visits(cycle, on, done, true);
        /* The level below gets one V, or two Ws, or an F and then a V. */
        const size_t visits = does->visits ? does->visits(coarser) : shape == CYCLE_V ? 1 : 2;
        run_level(cycle, coarser, visits, shape, shape == CYCLE_F ? CYCLE_V : shape);
    }
    between_visits(cycle, on, count, false);
}

typedef struct {
    const multigrid_cycle *cycle;
    size_t count;
} cycle_job;

void hstar_cycles_in_team(const multigrid_cycle *cycle, size_t count, const hstar_worker *worker) {
    const cycle_shape shape = cycle->settings.shape;
    run_level(cycle, (cycle_level){cycle->hierarchy, 0, worker}, count, shape, shape);
}

static void run_finest(void *context, const hstar_worker *worker) {
    const cycle_job *job = context;
    hstar_cycles_in_team(job->cycle, job->count, worker);
}

void hstar_run_cycles(const multigrid_cycle *cycle, size_t count, size_t threads) {
    if (count > 0)
        hstar_team_run(threads, run_finest, &(cycle_job){cycle, count});
}
