#include "host/core_kinds.h"

#include "base/base.h"

#include <stdlib.h>

/*
 * Under Intel's Turbo Boost Max and AMD's preferred cores, like cores differ in top frequency by up
 * to an eighth. Little cores, and AMD's dense ones, are a fifth or more below the big ones.
 */
static const double least_like_ratio = 0.85;

#if HWLOC_API_VERSION >= 0x00020400
static size_t count_reported(hwloc_topology_t topology) {
    const int count = hwloc_cpukinds_get_nr(topology, 0);
    return count > 0 ? (size_t)count : 0;
}

static core_kind read_reported(hwloc_topology_t topology, size_t index) {
    core_kind kind = {0};
    hwloc_bitmap_t cpus = hwloc_bitmap_alloc();
    unsigned count = 0;
    struct hwloc_info_s *facts = NULL;
    if (!cpus || hwloc_cpukinds_get_info(topology, (unsigned)index, cpus, NULL, &count, &facts, 0))
        quit(EXIT_FAILED, "hwloc cannot read this machine's kinds of core");
    for (const struct hwloc_info_s *fact = facts; count > 0; fact++, count--) {
        if (text_is(fact->name, "CoreType") && text_is(fact->value, "IntelCore"))
            kind.type = INTEL_P_CORE;
        else if (text_is(fact->name, "CoreType") && text_is(fact->value, "IntelAtom"))
            kind.type = INTEL_E_CORE;
        else if (text_is(fact->name, "LinuxCapacity"))
            parse_real(fact->value, &kind.capacity);
        else if (text_is(fact->name, "FrequencyMaxMHz"))
            parse_real(fact->value, &kind.top_mhz);
    }
    /* A kind may also list CPUs that lie outside the process's cpuset. */
    hwloc_const_cpuset_t present = hwloc_topology_get_topology_cpuset(topology);
    for (unsigned cpu = 0; cpu < CPU_SETSIZE; cpu++)
        if (hwloc_bitmap_isset(cpus, cpu) && hwloc_bitmap_isset(present, cpu))
            CPU_SET(cpu, &kind.cpus);
    hwloc_bitmap_free(cpus);
    return kind;
}
#else
/* Before version 2.4, hwloc knows of no kinds. */
static size_t count_reported(hwloc_topology_t topology) {
    (void)topology;
    return 0;
}

static core_kind read_reported(hwloc_topology_t topology, size_t index) {
    (void)topology, (void)index;
    return (core_kind){0};
}
#endif

static int fastest_first(const void *a, const void *b) {
    const core_kind *one = a, *other = b;
    if (one->type != other->type)
        return one->type > other->type ? -1 : 1;
    if (one->capacity != other->capacity)
        return one->capacity > other->capacity ? -1 : 1;
    return (one->top_mhz < other->top_mhz) - (one->top_mhz > other->top_mhz);
}

static bool is_far_below(double figure, double best) {
    return figure > 0 && figure < least_like_ratio * best;
}

static bool is_like(const core_kind *slower, const core_kind *best) {
    return slower->type == best->type && !is_far_below(slower->capacity, best->capacity) &&
           !is_far_below(slower->top_mhz, best->top_mhz);
}

void core_kinds_find(core_kinds *found, hwloc_topology_t topology) {
    const size_t count = count_reported(topology);
    core_kind *reported = allocate(count + 1, sizeof *reported);
    for (size_t index = 0; index < count; index++)
        reported[index] = read_reported(topology, index);
    qsort(reported, count, sizeof *reported, fastest_first);
    found->count = 0;
    for (const core_kind *next = reported; next < reported + count; next++) {
        if (CPU_COUNT(&next->cpus) == 0)
            continue;
        core_kind *last = found->count > 0 ? &found->at[found->count - 1] : NULL;
        if (last && (is_like(next, last) || found->count == MOST_CORE_KINDS))
            CPU_OR(&last->cpus, &last->cpus, &next->cpus);
        else
            found->at[found->count++] = *next;
    }
    free(reported);
}

size_t core_kind_of(const core_kinds *kinds, int cpu) {
    for (size_t index = 0; index < kinds->count; index++)
        if (CPU_ISSET((size_t)cpu, &kinds->at[index].cpus))
            return index;
    return 0;
}
