/*
 * The raw events behind LIKWID's metrics. LIKWID shows an event that it could not read as '-', but
 * puts 0 into its formulas. A capture lacks the formulas, so names tell which events a metric has.
 */
#ifndef HSTAR_MEASURE_COUNTERS_LIKWID_EVENTS_H
#define HSTAR_MEASURE_COUNTERS_LIKWID_EVENTS_H

#include "results/records/likwid.h"

typedef enum {
    EVENT_INSTRUCTIONS,
    EVENT_CYCLES,
    EVENT_FLOPS,
    EVENT_ENERGY,
    EVENT_TEMPERATURE,
    EVENT_UNCORE_CLOCK,
    EVENT_MEMORY_CONTROLLER,
    EVENT_TRAFFIC, /* Whatever else a core or a cache counts */
    EVENT_AUXILIARY
} likwid_event_kind;

/* Returns the time of each thread, or an empty list. */
number_list likwid_thread_seconds(const likwid_block *block);

/* Returns the block's first event of that kind that was read on all threads, or NULL. */
const likwid_row *likwid_event_read(const likwid_block *block, likwid_event_kind kind);

/* Returns the sum over the threads of all the events of that kind that were read. */
double likwid_events_total(const likwid_block *block, likwid_event_kind kind);

/* Returns whether the name of some event of the block starts so. */
bool likwid_has_event(const likwid_block *block, const char *start);

bool likwid_read_any_event(const likwid_block *block);

/*
 * Returns why the metric has no meaning, or NULL if it has one. Memory channels that a machine
 * lacks are not read either, so a sum has none only if none of its events was read.
 */
const char *likwid_why_unread(const likwid_block *block, const char *metric);

/* Returns the name of a core's event that was not read, and that the metric may lack; or NULL. */
const char *likwid_unread_part(const likwid_block *block, const char *metric);

#endif
