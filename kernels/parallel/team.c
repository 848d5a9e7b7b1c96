/*
 * Each worker counts its waits on a cache line that it alone writes. libgomp's own barrier makes a
 * system call, which costs as much as an iteration on a small mesh.
 */
#include "parallel/team.h"
#include "base/phase.h"

#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>

/* CPUs fetch lines in pairs. */
enum { LINE_PAIR = 128, SPINS_BEFORE_YIELD = 4096 };

typedef struct hstar_flag {
    _Alignas(LINE_PAIR) atomic_size_t shown;
    _Alignas(LINE_PAIR) size_t steps; /* the same, where no other core looks */
    size_t yields;
} hstar_flag;

void hstar_team_run(size_t threads, hstar_team_work *work, void *context) {
    hstar_flag *flags = threads > 1 ? aligned_alloc(LINE_PAIR, threads * sizeof *flags) : NULL;
    if (!flags) {
        work(context, &(hstar_worker){.size = 1});
        return;
    }
    for (size_t id = 0; id < threads; id++) {
        atomic_init(&flags[id].shown, 0);
        flags[id].steps = flags[id].yields = 0;
    }
#pragma omp parallel num_threads(region_threads(threads))
    {
        hstar_worker worker = region_worker(threads);
        worker.flags = flags;
        if (worker.id < worker.size)
            work(context, &worker);
    }
    free(flags);
}

static void announce(const hstar_worker *worker) {
    hstar_flag *own = &worker->flags[worker->id];
    atomic_store_explicit(&own->shown, ++own->steps, memory_order_release);
}

static void await(const hstar_worker *worker, size_t other) {
    hstar_flag *own = &worker->flags[worker->id];
    phase_wait(true);
    for (size_t spins = 0;
         atomic_load_explicit(&worker->flags[other].shown, memory_order_acquire) < own->steps;
         spins++)
        if (spins >= SPINS_BEFORE_YIELD) {
            own->yields++;
            sched_yield(); /* the thread that we wait for may need this core */
        }
    phase_wait(false);
}

/* The dissemination barrier of Hensgen, Finkel and Manber (1988), in log₂ of the size rounds. */
void hstar_team_wait(const hstar_worker *worker) {
    for (size_t distance = 1; distance < worker->size; distance *= 2) {
        announce(worker);
        await(worker, worker->id + (worker->id < distance ? worker->size : 0) - distance);
    }
}

void hstar_team_wait_near(const hstar_worker *worker, size_t active) {
    active = min_size(active, worker->size);
    if (active == 1)
        return;
    announce(worker);
    if (worker->id > 0 && worker->id < active)
        await(worker, worker->id - 1);
    if (worker->id + 1 < active)
        await(worker, worker->id + 1);
}

static void time_barriers(void *context, const hstar_worker *worker) {
    enum { BATCHES = 5, BATCH = 8 };
    double *least = context;
    for (size_t batch = 0; worker->size > 1 && batch < BATCHES; batch++) {
        const size_t yields = worker->flags[worker->id].yields;
        const double start = omp_get_wtime();
        for (size_t count = 0; count < BATCH; count++)
            hstar_team_wait(worker);
        const double seconds = (omp_get_wtime() - start) / BATCH;
        if (worker->id == 0 && worker->flags->yields == yields && (*least == 0 || seconds < *least))
            *least = seconds;
    }
}

double hstar_barrier_seconds(size_t threads) {
    double seconds = 0;
    hstar_team_run(threads, time_barriers, &seconds);
    return seconds;
}
