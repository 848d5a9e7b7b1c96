/* Times the cases of one mesh: their iterations alone, and whole calls. */
#ifndef HSTAR_MEASURE_TIMING_CASE_TIMING_H
#define HSTAR_MEASURE_TIMING_CASE_TIMING_H

#include "base/options.h"
#include "measure/case.h"

enum { MOST_CASE_SAMPLES = 500 };

/* The iterations and the `compared` time are sampled in rounds. The other times get a few samples.
 */
void sample_cases(bench_case *cases, size_t count, workbench *bench, time_kind compared,
                  sampling_rule rule, uint64_t *random);

#endif
