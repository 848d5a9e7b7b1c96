/* What `hstar study` measures on a node. The plan depends on the node's shape and on nothing that
 * changes from run to run, so a resumed study has the same one. */
#ifndef HSTAR_MEASURE_STUDY_PLAN_H
#define HSTAR_MEASURE_STUDY_PLAN_H

#include "base/size_list.h"

#include <hwloc.h>
#include <stdbool.h>

/* The part of a node that this process may use. */
typedef struct {
    size_t cores;
    size_t domains;     /* The memory domains that have some of those cores. */
    double cache_bytes; /* The L2 and L3 caches of those cores together. */
    double memory_bytes;
} node_shape;

/* `cpus` are the hardware threads that may be used. */
node_shape node_shape_of(hwloc_topology_t topology, hwloc_const_cpuset_t cpus);

/* What is studied. A mesh of n intervals has about node_factor * n^axes nodes. */
typedef struct {
    size_t kernels;
    double axes, node_factor;
    size_t large_n; /* If this is 0, the plan picks the mesh. */
} study_subject;

typedef struct {
    size_list threads; /* The caller frees these. */
    size_t large_n;    /* The mesh for the scaling and the profile. */
    size_t iterations; /* The fixed count on that mesh. */
    bool is_beyond_caches;
    bool adds_spread;
    /* These are modelled, and meant to err on the long side. The scaling has one placement. */
    double crossover_seconds, scaling_seconds, profile_seconds;
} study_plan;

double study_plan_seconds(const study_plan *plan);

/* If `threads` is empty, the plan picks the counts. */
study_plan study_plan_for(node_shape node, study_subject subject, const size_list *threads);

#endif
