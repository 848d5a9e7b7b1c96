/*
 * Which CPU each thread of a team gets. Every core gets one thread before any gets a second, and
 * the cores of a faster kind get theirs first.
 */
#ifndef HSTAR_HOST_PLACEMENT_H
#define HSTAR_HOST_PLACEMENT_H

#include "host/core_kinds.h"

#include <hwloc.h>
#include <sched.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct {
    size_t cpus, cores;
    core_kinds kinds;
    int order[CPU_SETSIZE]; /* the CPUs, filling one memory domain first */
    size_t
        turn[CPU_SETSIZE]; /* for each of those, the threads that a spread team places before it */
} placement;

void placement_find(placement *found, hwloc_topology_t topology, const cpu_set_t *allowed);

/* Spread threads go evenly to sockets and domains, and those with adjacent numbers stay together.
 */
int placement_cpu(const placement *of, size_t thread, size_t team, bool spread);

/* The CPU itself where hwloc knows no cores; NULL if it does not know the CPU. */
hwloc_obj_t placement_core(hwloc_topology_t topology, int cpu);

#endif
