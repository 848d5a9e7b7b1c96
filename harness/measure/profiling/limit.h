/* Names the resource that limits a kernel, and gives the evidence in sentences. */
#ifndef HSTAR_MEASURE_PROFILING_LIMIT_H
#define HSTAR_MEASURE_PROFILING_LIMIT_H

#include "measure/profiling/shares.h"

/* Returns a value of `limited_by`. It is "unknown" if the run was too disturbed for a verdict. */
const char *limit_named(const limit_evidence *evidence);

/* Sets `limited_by`, its `evidence` and `shares`, and the roofline's `bound` and `measured`. */
void limit_add(case_result *result, const limit_evidence *evidence);

#endif
