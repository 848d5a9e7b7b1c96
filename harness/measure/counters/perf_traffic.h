/* Which of a CPU's own events add up to the traffic of each level of the memory hierarchy. */
#ifndef HSTAR_MEASURE_COUNTERS_PERF_TRAFFIC_H
#define HSTAR_MEASURE_COUNTERS_PERF_TRAFFIC_H

#include "host/cpu_identity.h"

#include <stdint.h>

enum { MOST_TRAFFIC_TERMS = 4 };

typedef enum { L2_TRAFFIC, L3_TRAFFIC, MEMORY_TRAFFIC, TRAFFIC_LEVELS } traffic_level;

typedef struct {
    uint64_t config; /* of an event of the type PERF_TYPE_RAW */
    double bytes;    /* for each count; negative if another event counts the same lines too */
} traffic_term;

typedef struct {
    size_t count; /* If this is 0, the level has no figure, and `note` says why. */
    traffic_term terms[MOST_TRAFFIC_TERMS];
    const char *note; /* what the sum leaves out, or NULL */
} traffic_formula;

traffic_formula perf_traffic_formula(cpu_identity cpu, traffic_level level);

#endif
