/* What moves through each level of the memory, and which resource limits a kernel. */
#ifndef HSTAR_MEASURE_PROFILING_LIMIT_H
#define HSTAR_MEASURE_PROFILING_LIMIT_H

#include "measure/profiling/phases.h"

/* Sets `traffic`, from the best source among the result's counters. */
void traffic_add(case_result *result, const bench_case *one);

/* Measures the ceilings that matter, and sets `limited_by`, its `evidence` and `shares`. */
void limit_add(case_result *result, const bench_case *one, sampled_run sampled);

/* Each share is a rate over its ceiling, or NaN if that is not known. */
typedef struct {
    size_t level; /* that holds the working set: 1 to 3, or 4 for the memory */
    double waiting, bandwidth, arithmetic, issue, chain;
} limit_shares;

const char *limit_named(limit_shares shares);

#endif
