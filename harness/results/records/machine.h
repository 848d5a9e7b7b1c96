/* The conditions of a run: the machine, the build, and the machine's measured ceilings. */
#ifndef HSTAR_RESULTS_RECORDS_MACHINE_H
#define HSTAR_RESULTS_RECORDS_MACHINE_H

#include "results/fields.h"

typedef struct {
    const record_origin *origin;
    size_t level, bytes, shared_by_cpus;
} cache_record;

typedef LIST_OF(cache_record *) cache_list;

/* Whether one source of counts works on the machine. */
typedef struct {
    const record_origin *origin;
    const char *source;
    bool available;
    const char *reason;
} counter_status;

typedef LIST_OF(counter_status *) counter_status_list;

typedef struct {
    const record_origin *origin;
    size_t bytes;
    double gb_per_second;
    const char *level;
} bandwidth_point;

typedef LIST_OF(bandwidth_point *) bandwidth_curve;

/* The limits that one number of threads reached. */
typedef struct {
    const record_origin *origin;
    size_t threads;
    double gflops, chain_gflops, instructions_per_ns;
    bandwidth_curve bandwidth;
} ceilings_record;

typedef LIST_OF(ceilings_record *) ceilings_list;

typedef struct {
    const record_origin *origin;
    const char *cpu, *cpu_id;
    size_t sockets, numa_nodes, cores, cpus, usable_cores, memory_bytes;
    cache_list caches;
    const char *system, *governor, *huge_pages;
    answer is_virtual;
    double load, cpu_quota, memory_limit_bytes;
    const char *isa, *pinned_by, *denormals;
    const char *compiler, *flags, *version, *revision, *build_id;
    text_list disturbances;
    counter_status_list counters;
    ceilings_list ceilings;
} machine_record;

extern const record_type cache_type, counter_status_type, bandwidth_point_type, ceilings_type,
    machine_type;

/* Returns the ceilings for that many threads, or NULL. */
const ceilings_record *machine_ceilings(const machine_record *machine, size_t threads);

/* Returns the GB/s of the level called "L1", "L2", "L3" or "memory", or NaN if it was not measured.
 */
double ceilings_bandwidth(const ceilings_record *ceilings, const char *level);

#endif
