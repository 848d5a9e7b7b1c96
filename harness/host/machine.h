/* The machine's data caches, as the system reports them. The levels count from 1. */
#ifndef HSTAR_HOST_MACHINE_H
#define HSTAR_HOST_MACHINE_H

#include <hwloc.h>
#include <stdbool.h>
#include <stddef.h>

enum { CACHE_LEVELS = 3, MEMORY_LEVEL = CACHE_LEVELS + 1 };

/* Returns "L1", "L2", "L3" or "memory". */
const char *level_name(size_t level);

/* Returns the bytes of the first thread's cache at that level, or 0 if there is none. */
size_t machine_cache_size(unsigned level);

/* Returns the hardware threads that share that cache, or 0 if there is none. */
size_t machine_cache_sharers(unsigned level);

/* The caches that some CPUs have between them. A cache that several of them share counts once. */
typedef struct {
    double bytes[CACHE_LEVELS + 1]; /* This is indexed by level, and is 0 for a missing one. */
    bool l3_is_inclusive;           /* L3 then keeps a copy of all that L2 holds. */
} team_caches;

team_caches caches_above(hwloc_topology_t topology, hwloc_const_cpuset_t cpus);

/* Returns the caches above the CPUs on which a team of that size runs. It prepares the team. */
team_caches caches_of_team(size_t threads);

/* Returns the largest working set that needs no level beyond this one. */
double caches_capacity(team_caches caches, size_t level);

/* Returns the nearest level that holds a working set, which may be MEMORY_LEVEL. */
size_t caches_level_holding(team_caches caches, double bytes);

#endif
