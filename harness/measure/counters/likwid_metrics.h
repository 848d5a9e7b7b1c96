/* From LIKWID's tables, whose names vary with the CPU and the version, to hstar's counters. */
#ifndef HSTAR_MEASURE_COUNTERS_LIKWID_METRICS_H
#define HSTAR_MEASURE_COUNTERS_LIKWID_METRICS_H

#include "results/records/counters.h"
#include "results/records/likwid.h"

/*
 * Adds hstar's counters from the blocks of one region, which has one for each group that ran.
 * `updates` is unknowns times iterations in that region, or NaN. A counter that the blocks do not
 * hold is added without a value, and with `reason`.
 */
void likwid_add_counters(counter_list *counters, likwid_block_list blocks, double updates,
                         const char *reason);

/* Adds every metric and event of a block under LIKWID's own name, over all threads. */
void likwid_add_raw_counters(counter_list *counters, const likwid_block *block);

/* Returns the name of a counter whose rate is beyond any CPU, as after an overflow; or NULL. */
const char *likwid_impossible_rate(counter_list counters, size_t threads);

/* Returns the longest time of the block's threads. */
double likwid_seconds(const likwid_block *block);

#endif
