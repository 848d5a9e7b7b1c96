#include "host/placement.h"

#include "base/base.h"

#include <stdint.h>

hwloc_obj_t placement_core(hwloc_topology_t topology, int cpu) {
    hwloc_obj_t unit = hwloc_get_pu_obj_by_os_index(topology, (unsigned)cpu);
    hwloc_obj_t core = unit ? hwloc_get_ancestor_obj_by_type(topology, HWLOC_OBJ_CORE, unit) : NULL;
    return core ? core : unit;
}

typedef struct {
    size_t socket, domain;
} locality;

static locality locality_of(hwloc_topology_t topology, int cpu) {
    hwloc_obj_t unit = hwloc_get_pu_obj_by_os_index(topology, (unsigned)cpu);
    hwloc_obj_t package = hwloc_get_ancestor_obj_by_type(topology, HWLOC_OBJ_PACKAGE, unit);
    const int domain = hwloc_bitmap_first(unit->nodeset);
    return (locality){package ? package->logical_index % CPU_SETSIZE : 0,
                      domain > 0 ? (size_t)domain % CPU_SETSIZE : 0};
}

/* Of the CPUs from `first` on: each turn goes to the emptiest domain, in the emptiest socket. */
static void deal_turns(placement *found, hwloc_topology_t topology, size_t first) {
    locality where[CPU_SETSIZE];
    size_t in_socket[CPU_SETSIZE] = {0}, in_domain[CPU_SETSIZE] = {0};
    for (size_t index = first; index < found->cpus; index++) {
        where[index] = locality_of(topology, found->order[index]);
        found->turn[index] = SIZE_MAX;
    }
    for (size_t turn = first; turn < found->cpus; turn++) {
        size_t best = first;
        size_t least = SIZE_MAX;
        for (size_t index = first; index < found->cpus; index++) {
            const size_t load =
                in_domain[where[index].domain] * CPU_SETSIZE + in_socket[where[index].socket];
            if (found->turn[index] == SIZE_MAX && load < least) {
                best = index;
                least = load;
            }
        }
        found->turn[best] = turn;
        in_socket[where[best].socket]++;
        in_domain[where[best].domain]++;
    }
}

/* Moves one CPU of each core of that kind from `left` to the end of the order. */
static void take_one_per_core(placement *found, hwloc_topology_t topology, size_t kind,
                              cpu_set_t *left) {
    const size_t first = found->cpus;
    hwloc_obj_t last_core = NULL;
    hwloc_obj_t unit = NULL;
    while ((unit = hwloc_get_next_obj_by_type(topology, HWLOC_OBJ_PU, unit))) {
        const int cpu = (int)unit->os_index;
        if (!CPU_ISSET(unit->os_index, left) || core_kind_of(&found->kinds, cpu) != kind ||
            placement_core(topology, cpu) == last_core)
            continue;
        last_core = placement_core(topology, cpu);
        CPU_CLR(unit->os_index, left);
        found->order[found->cpus++] = cpu;
    }
    deal_turns(found, topology, first);
}

void placement_find(placement *found, hwloc_topology_t topology, const cpu_set_t *allowed) {
    cpu_set_t left = *allowed;
    core_kinds_find(&found->kinds, topology);
    found->cpus = 0;
    for (size_t before = SIZE_MAX; found->cpus != before;) {
        before = found->cpus;
        for (size_t kind = 0; kind < max_size(1, found->kinds.count); kind++)
            take_one_per_core(found, topology, kind, &left);
        if (before == 0)
            found->cores = found->cpus;
    }
}

int placement_cpu(const placement *of, size_t thread, size_t team, bool spread) {
    size_t left = thread % of->cpus;
    for (size_t index = 0; index < of->cpus; index++)
        if ((!spread || of->turn[index] < team) && left-- == 0)
            return of->order[index];
    return of->order[0];
}
