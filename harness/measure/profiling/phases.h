/* Where the time of the iterations goes, from samples that a timer takes on each thread in a run of
 * its own. */
#ifndef HSTAR_MEASURE_PROFILING_PHASES_H
#define HSTAR_MEASURE_PROFILING_PHASES_H

#include "measure/case.h"
#include "results/records/case.h"

typedef struct {
    double waiting; /* the share of all the threads' time */
    size_t lanes;   /* of most of the sampled floating-point instructions; 0 if that is not known */
    bool is_legacy; /* they are SSE's, and so have no fused multiply-add */
} sampled_run;

/* Sets the result's `phases`: the sampled shares of `seconds`, which is the time of one solve. */
sampled_run phases_measure(case_result *result, bench_case *one, workbench *bench, double seconds);

#endif
