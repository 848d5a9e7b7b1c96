/* What `profile` finds out about a case. The tables in counters.c say what each member means. */
#ifndef HSTAR_RESULTS_RECORDS_COUNTERS_H
#define HSTAR_RESULTS_RECORDS_COUNTERS_H

#include "results/fields.h"

typedef struct {
    const record_origin *origin;
    const char *name, *unit, *source, *reason, *note;
    double value, counted_share;
    number_list per_thread;
    const char *doubt;
} counter_record;

typedef LIST_OF(counter_record *) counter_list;

extern const record_type counter_type;

/* Returns NULL if there is no such counter. */
counter_record *counter_find(counter_list counters, const char *source, const char *name);

static inline bool counter_has_doubt(const counter_record *counter) {
    return counter->doubt && *counter->doubt;
}

/* Returns NaN if there is no such counter, or it could not be read. */
double counter_value(counter_list counters, const char *source, const char *name);

typedef struct {
    const record_origin *origin;
    const char *name;
    size_t level;
    double seconds, wait_seconds;
    counter_list counters;
} phase_record;

typedef LIST_OF(phase_record *) phase_list;

extern const record_type phase_type;

/* Returns the time of all the phases together. */
double phases_seconds(phase_list phases);

/* The bytes that move for one unknown in one iteration. */
typedef struct {
    const record_origin *origin;
    double l2, l3, memory;
    const char *source;
} traffic_record;

extern const record_type traffic_type;

/* The parts of the time of one solve, in seconds. They add up to it. */
typedef struct {
    const record_origin *origin;
    double core, data, waiting;
    size_t n, unknowns;
} time_split_record;

extern const record_type time_split_type;

static inline double time_split_total(const time_split_record *split) {
    return split->core + split->data + split->waiting;
}

/* A case's point on the roofline, from counted flops and bytes. */
typedef struct {
    const record_origin *origin;
    double flops_per_byte, gflops;
} roofline_point;

extern const record_type roofline_point_type;

/* The evidence for what limits a case. */
typedef struct {
    const record_origin *origin;
    double waiting, bandwidth, arithmetic, issue, chain;
    const char *chain_of;
} shares_record;

extern const record_type shares_type;

#endif
