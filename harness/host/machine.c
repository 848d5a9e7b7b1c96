#include "host/machine.h"

#include "host/threads.h"

static hwloc_obj_t cache_at(unsigned level) {
    static const hwloc_obj_type_t types[CACHE_LEVELS] = {HWLOC_OBJ_L1CACHE, HWLOC_OBJ_L2CACHE,
                                                         HWLOC_OBJ_L3CACHE};
    return hwloc_get_obj_by_type(threads_topology(), types[level - 1], 0);
}

size_t machine_cache_size(unsigned level) {
    hwloc_obj_t cache = cache_at(level);
    return cache ? (size_t)cache->attr->cache.size : 0;
}

size_t machine_cache_sharers(unsigned level) {
    hwloc_obj_t cache = cache_at(level);
    return cache ? (size_t)hwloc_bitmap_weight(cache->cpuset) : 0;
}
