/* The kinds of core in a hybrid CPU, such as Intel's P-cores and E-cores or Arm's big.LITTLE. */
#ifndef HSTAR_HOST_CORE_KINDS_H
#define HSTAR_HOST_CORE_KINDS_H

#include <hwloc.h>
#include <sched.h>
#include <stddef.h>

enum { MOST_CORE_KINDS = 8 };

/* The figures are those of the kind's best core, and 0 where the system does not give them. */
typedef struct {
    enum { UNNAMED_CORE, INTEL_E_CORE, INTEL_P_CORE } type;
    double capacity; /* Linux's rating of the speed, which is 1024 for the fastest core */
    double top_mhz;
    cpu_set_t cpus;
} core_kind;

typedef struct {
    size_t count; /* 0 where hwloc knows of no kinds */
    core_kind at[MOST_CORE_KINDS];
} core_kinds;

/* The fastest kind comes first. Cores that only boost a little higher are no kind of their own. */
void core_kinds_find(core_kinds *found, hwloc_topology_t topology);

/* Returns the index of the CPU's kind, or 0 if it has none. */
size_t core_kind_of(const core_kinds *kinds, int cpu);

#endif
