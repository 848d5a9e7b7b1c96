/* Splits a ratio of two kernels' times into factors, and says them in words. */
#ifndef HSTAR_ANALYSIS_FACTORS_H
#define HSTAR_ANALYSIS_FACTORS_H

#include "results/records/case.h"
#include "results/records/pair.h"

/* Returns the factors of `reason` by the parts of time, or NULL unless both results have those. */
time_factors *factors_between(const speed_reason *reason, const case_result *fast,
                              const case_result *slow);

/* Returns the reason's factors that are not near 1, in words; or "" if there is none. */
const char *factors_text(const speed_reason *reason, const case_result *fast,
                         const case_result *slow);

#endif
