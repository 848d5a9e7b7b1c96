/* What two kernels' curves add up to: where the lead changes, and why. */
#ifndef HSTAR_RESULTS_RECORDS_PAIR_H
#define HSTAR_RESULTS_RECORDS_PAIR_H

#include "base/statistics.h"
#include "results/case_id.h"
#include "results/thread_usage.h"

/* Findings compare the kernels by one measure, on one thread count, at one point of `--vary`. */
typedef struct {
    const char *by;
    size_t threads;
    named_values varied;
} finding_scope;

/* The lines of a table for a member called `scope`. */
// clang-format off
#define SCOPE_KEYS                                                                                 \
    {KEY_AS("by", scope.by, "The measure: normalized or time")},                                   \
    {KEY_AS("threads", scope.threads, "The threads that were asked for"), .absence = AS_BLANK},    \
    {KEY_AS("varied", scope.varied, VARIED_HELP), .absence = LEFT_OUT}
// clang-format on

/* A change of lead between two measured sizes. */
typedef struct {
    const record_origin *origin;
    finding_scope scope;
    const char *coarse, *fine;
    size_t n_low, n_high;
    double h_star;
} lead_change;

typedef LIST_OF(lead_change *) lead_change_list;

/* A change of lead in the trend of two kernels' ratio. */
typedef struct {
    const record_origin *origin;
    const char *coarse, *fine;
    estimate n_star;
} crossing_record;

typedef LIST_OF(crossing_record *) crossing_list;

/* The factors that profile finds in a ratio of times. Those that are not NaN multiply to it. */
typedef struct {
    const record_origin *origin;
    double iterations, instructions, issue, core, threads, data, waiting, rest;
} time_factors;

extern const record_type time_factors_type;

/* Why one kernel is faster than another, as factors that multiply to the ratio of their times. */
typedef struct {
    const record_origin *origin;
    const char *faster, *slower;
    named_values varied;
    size_t n, threads;
    double ratio, iterations, work, rate, rest;
    const char *text;
    time_factors *factors;
} speed_reason;

typedef LIST_OF(speed_reason *) speed_reason_list;

typedef struct {
    const record_origin *origin;
    finding_scope scope;
    const char *first, *second, *leader, *gaining;
    size_t n_first, n_last, crossings;
    double extrapolated_h_star;
    crossing_list trend_crossings;
    estimate n_star;
    bool wide_because_level;
    double level_from, level_to;
    speed_reason *reason;
    const char *first_entry, *second_entry;
    bool is_redundant;
    thread_usage threads_used;
} pair_record;

typedef LIST_OF(pair_record *) pair_list;

extern const record_type lead_change_type, crossing_type, speed_reason_type, pair_type;

/*
 * Returns each h* of a pair. Those are its trend's crossings; or else the end of a level start,
 * which counts as a crossing in favour of the leader.
 */
crossing_list pair_stars(const pair_record *pair);

static inline bool scope_is(finding_scope scope, const char *by, size_t threads) {
    return text_is(scope.by, by) && scope.threads == threads;
}

/* Returns the name of the entry that one of the pair's two labels belongs to. */
static inline const char *pair_entry(const pair_record *pair, const char *label) {
    return text_is(label, pair->first) ? pair->first_entry : pair->second_entry;
}

/* Two pairs are the same if their keys are, whichever of the two kernels comes first. */
const char *pair_key(const pair_record *pair);

#endif
