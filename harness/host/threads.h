/* The CPUs that this process may use, and the state of the OpenMP threads on them. */
#ifndef HSTAR_THREADS_H
#define HSTAR_THREADS_H

#include "base/options.h"
#include "host/core_kinds.h"
#include "parallel/team.h"

#include <hwloc.h>
#include <stdbool.h>
#include <stddef.h>

/* Call once, before the first parallel region. */
void threads_init(pin_policy policy);

hwloc_topology_t threads_topology(void);

size_t threads_cpu_count(void);
int threads_cpu(size_t thread, size_t team);
size_t threads_core_count(void);

/* OMP_NUM_THREADS if set; otherwise the cores, within the control group's quota. Never more than
 * Slurm granted. */
size_t threads_default(void);

/* Who places the threads: "hstar", "none", or the variable that somebody else set. */
const char *threads_pinned_by(void);
bool threads_are_pinned(void);

/* Whether threads_prepare can flush denormals to zero on this architecture. */
bool threads_flush_denormals(void);

/*
 * Wakes a team, pins it and sets its denormal handling. The runtime drops threads when a team
 * shrinks, and new ones inherit the first one's CPU, so call this before each use of a team.
 * `cpus`, if not NULL, receives where each thread ran.
 */
void threads_prepare(size_t count, int *cpus);

/* With the cost of its barrier, which is measured once. Prepare the threads after this. */
hstar_team threads_team(size_t count);

/* Fewer under OMP_THREAD_LIMIT. */
size_t threads_granted(size_t wanted);

size_t threads_most_prepared(void);

bool threads_share_a_core(const int *cpus, size_t count);

const core_kinds *threads_core_kinds(void);
bool threads_mix_core_kinds(const int *cpus, size_t count);

/* Undoes the pinning of the calling thread, until the next threads_prepare. */
void threads_release(void);

#endif
