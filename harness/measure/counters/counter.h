/* Adds counters to a result. */
#ifndef HSTAR_MEASURE_COUNTERS_COUNTER_H
#define HSTAR_MEASURE_COUNTERS_COUNTER_H

#include "results/records/case.h"

/* Adds a counter and returns it. A value that is not finite is recorded as missing, with the
 * reason. */
counter_record *counter_add(counter_list *counters, const char *source, const char *name,
                            const char *unit, double value, const char *reason);

/* A figure of traffic has this in its note if it counts only the lines that are fetched. */
#define WITHOUT_EVICTIONS "leaves out evictions"

bool counter_lacks_evictions(const counter_record *counter);

#endif
