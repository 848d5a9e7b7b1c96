/* Adds counters to a result, and says what they show on the roofline. */
#ifndef HSTAR_MEASURE_COUNTERS_COUNTER_H
#define HSTAR_MEASURE_COUNTERS_COUNTER_H

#include "results/records/case.h"

/* Adds a counter and returns it. A value that is not finite is recorded as missing, with the
 * reason. */
counter_record *counter_add(counter_list *counters, const char *source, const char *name,
                            const char *unit, double value, const char *reason);

/* Adds the kernel's own model of its traffic and arithmetic. */
void counters_add_model(case_result *result);

/*
 * Sets `bound`, a line on what limits the kernel, and `measured` if LIKWID counted flops and bytes.
 * `stream` is the bandwidth in GB/s of the stream pass on a working set of the same size.
 */
void counters_explain(case_result *result, double stream, double peak_gflops);

#endif
