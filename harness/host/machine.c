#include "host/machine.h"

#include "base/base.h"
#include "host/threads.h"

#include <math.h>

static const hwloc_obj_type_t cache_types[CACHE_LEVELS + 1] = {
    [1] = HWLOC_OBJ_L1CACHE, [2] = HWLOC_OBJ_L2CACHE, [3] = HWLOC_OBJ_L3CACHE};

const char *level_name(size_t level) {
    static const char *const names[MEMORY_LEVEL + 1] = {"", "L1", "L2", "L3", "memory"};
    return names[level];
}

static hwloc_obj_t cache_at(unsigned level) {
    hwloc_topology_t topology = threads_topology();
    hwloc_obj_t cpu = hwloc_get_pu_obj_by_os_index(topology, (unsigned)threads_cpu(0, 1));
    return cpu ? hwloc_get_ancestor_obj_by_type(topology, cache_types[level], cpu) : NULL;
}

size_t machine_cache_size(unsigned level) {
    hwloc_obj_t cache = cache_at(level);
    return cache ? (size_t)cache->attr->cache.size : 0;
}

size_t machine_cache_sharers(unsigned level) {
    hwloc_obj_t cache = cache_at(level);
    return cache ? (size_t)hwloc_bitmap_weight(cache->cpuset) : 0;
}

team_caches caches_above(hwloc_topology_t topology, hwloc_const_cpuset_t cpus) {
    team_caches caches = {0};
    for (size_t level = 1; level <= CACHE_LEVELS; level++) {
        hwloc_obj_t cache = NULL;
        while ((cache = hwloc_get_next_obj_covering_cpuset_by_type(topology, cpus,
                                                                   cache_types[level], cache))) {
            caches.bytes[level] += (double)cache->attr->cache.size;
            if (level == 3)
                caches.l3_is_inclusive =
                    text_is(hwloc_obj_get_info_by_name(cache, "Inclusive"), "1");
        }
    }
    return caches;
}

team_caches caches_of_team(size_t threads) {
    int *ran_on = allocate(threads, sizeof *ran_on);
    threads_prepare(threads, ran_on);
    hwloc_bitmap_t cpus = hwloc_bitmap_alloc();
    for (size_t thread = 0; thread < threads; thread++) {
        /* A thread that is not pinned may be anywhere just now, so it counts where it would go. */
        const int cpu = threads_are_pinned() ? ran_on[thread] : threads_cpu(thread, threads);
        if (cpu >= 0)
            hwloc_bitmap_set(cpus, (unsigned)cpu);
    }
    const team_caches caches = caches_above(threads_topology(), cpus);
    hwloc_bitmap_free(cpus);
    free(ran_on);
    return caches;
}

double caches_capacity(team_caches caches, size_t level) {
    if (level < 3)
        return caches.bytes[level];
    if (caches.l3_is_inclusive)
        return fmax(caches.bytes[2], caches.bytes[3]);
    return caches.bytes[2] + caches.bytes[3];
}

size_t caches_level_holding(team_caches caches, double bytes) {
    for (size_t level = 1; level <= CACHE_LEVELS; level++)
        if (bytes <= caches_capacity(caches, level))
            return level;
    return MEMORY_LEVEL;
}
