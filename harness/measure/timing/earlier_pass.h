/* What a case takes over from its result of an earlier pass over the meshes. */
#ifndef HSTAR_MEASURE_TIMING_EARLIER_PASS_H
#define HSTAR_MEASURE_TIMING_EARLIER_PASS_H

#include "measure/case.h"
#include "results/records/case.h"

/* Adds the earlier samples to the case's. Returns the median of the case's own, by the compared
 * time. */
double earlier_samples_join(bench_case *one, const case_result *earlier, time_kind compared);

/* Lists the median of each pass, and keeps what only the first pass finds. */
void earlier_findings_keep(case_result *result, const case_result *earlier, double own_median);

#endif
