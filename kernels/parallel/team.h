/* The threads that a job may use, and one parallel region in which they do all of it. */
#ifndef HSTAR_PARALLEL_TEAM_H
#define HSTAR_PARALLEL_TEAM_H

#include "machine/table.h"
#include "parallel/strips.h"

#include <omp.h>

/* It lets a long job be given up, on the thread that began it. The job's result is then useless. */
typedef struct {
    bool (*is_wanted)(void *context);
    void *context;
} hstar_interrupt;

typedef struct {
    size_t threads;
    bool ignores_grain; /* all threads work, even where the mesh is too small to gain from them */
    double barrier_seconds;           /* 0 if it was not measured */
    const hstar_interrupt *interrupt; /* optional */
} hstar_team;

static inline bool is_interrupted(const hstar_interrupt *interrupt) {
    return interrupt && interrupt->is_wanted(interrupt->context);
}

#define ONE_THREAD ((hstar_team){.threads = 1})

/*
 * The threads worth using for a job. `grain` is the unknowns that each of two needs to pay for its
 * waits, where barriers are quick.
 */
size_t hstar_team_size(hstar_team team, size_t unknowns, size_t grain);

/* For one plain loop over so many nodes, as in a set-up. */
static inline int team_for_pass(hstar_team team, size_t nodes) {
    return (int)hstar_team_size(team, nodes, GRAIN_PASS);
}

/*
 * A region never has fewer threads than OpenMP's default, and the spare ones rest. libgomp ends
 * those that a region leaves out, and their successors would all start on the first thread's CPU.
 */
static inline int region_threads(size_t working) {
    return (int)max_size(working, (size_t)omp_get_max_threads());
}

/* OpenMP may grant fewer threads than were asked for. */
typedef struct {
    size_t id, size;
    struct hstar_flag *flags;
} hstar_worker;

/* The caller, within a region in which `working` threads are to work. It rests if id >= size. */
static inline hstar_worker region_worker(size_t working) {
    return (hstar_worker){.id = (size_t)omp_get_thread_num(),
                          .size = min_size(working, (size_t)omp_get_num_threads())};
}

typedef void hstar_team_work(void *context, const hstar_worker *worker);

/* With one thread this is a plain call. */
void hstar_team_run(size_t threads, hstar_team_work *work, void *context);

/* All workers make the same waits in the same order. This one is a barrier. */
void hstar_team_wait(const hstar_worker *worker);

/* Each of the first `active` workers waits for those of them whose ids are next to its own. */
void hstar_team_wait_near(const hstar_worker *worker, size_t active);

/* Measures a barrier. 0 if the threads had to take turns on a core, which says nothing of it. */
double hstar_barrier_seconds(size_t threads);

/* This thread's even share of `count` items. */
static inline span worker_share(const hstar_worker *worker, size_t count) {
    return even_part(count, worker->id, worker->size);
}

/* The same, but fewer items than workers go to the first workers, who are then neighbours. */
static inline span worker_strips(const hstar_worker *worker, size_t count) {
    const size_t active = max_size(min_size(count, worker->size), 1);
    return worker->id < active ? even_part(count, worker->id, active) : (span){count, count};
}

#endif
