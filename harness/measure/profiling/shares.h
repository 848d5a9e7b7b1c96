/* How near a kernel comes to each of the machine's ceilings. */
#ifndef HSTAR_MEASURE_PROFILING_SHARES_H
#define HSTAR_MEASURE_PROFILING_SHARES_H

#include "measure/profiling/phases.h"

/* The ceilings that a kernel can reach. Those of the core come first. */
typedef enum {
    BY_ARITHMETIC,
    BY_CHAIN,
    BY_ISSUE,
    BY_NEAR_CACHE, /* the bandwidth of L2, or of L1 for a mesh that lies in it */
    BY_FAR_DATA,   /* the bandwidth of L3 or of the memory, whichever it comes nearer to */
    CEILINGS
} ceiling_kind;

typedef struct {
    double share;      /* the kernel's rate over the ceiling, up to 1; NaN if that is not known */
    size_t level;      /* of a bandwidth */
    const char *words; /* for the ceiling, such as "the 17 Gflop/s of 1 lane" */
    bool is_least;     /* The true share may be higher. */
    bool is_passed;    /* The kernel is far above it, so either figure is wrong. */
} ceiling_share;

/* All that a verdict rests on. The rates are over the whole time of the iterations. */
typedef struct {
    ceiling_share of[CEILINGS];
    /* This is 1, or 2 if AVX-512 code may run up to twice the instructions that were assumed. */
    double issue_range;
    double waiting;       /* the share of the time */
    double data;          /* the share of the time that is lost to data; NaN if that is not known */
    size_t data_level;    /* that this data comes from */
    const char *chain_of; /* as in the kernel */
    bool is_noisy;
} limit_evidence;

/*
 * Measures the ceilings, and compares the result's rates with them. `core_counters` are those of
 * the simulator on the core mesh, if it did not run on the real one.
 */
limit_evidence shares_measure(const case_result *result, const bench_case *one, sampled_run sampled,
                              counter_list core_counters);

#endif
