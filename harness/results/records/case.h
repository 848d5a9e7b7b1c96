/* The result of one case: one kernel on one mesh with one thread count. */
#ifndef HSTAR_RESULTS_RECORDS_CASE_H
#define HSTAR_RESULTS_RECORDS_CASE_H

#include "base/key_set.h"
#include "base/options.h"
#include "base/statistics.h"
#include "results/case_id.h"
#include "results/records/counters.h"
#include "results/records/likwid.h"
#include "results/records/solution.h"

/* A time is noisy if its 95% interval reaches farther than this share of it. */
#define NOISY_SPREAD 0.05

typedef struct {
    estimate seconds;
    number_list samples;
} result_timing;

/* The kernel's own model of its work. */
typedef struct {
    const record_origin *origin;
    double flops_per_unknown, bytes_per_unknown, gflops, gb_per_second;
    const char *level;
} work_model;

/* The parameters that take the least time need not be those of the least arithmetic. */
typedef struct {
    const record_origin *origin;
    named_values parameters;
    size_t iterations;
    double normalized_iterations;
} least_work_record;

typedef struct {
    const record_origin *origin;
    size_t trials;
    answer complete;
} search_effort;

/* The table in case.c says what each member means. */
typedef struct {
    const record_origin *origin;
    case_id id;
    const char *kernel, *chosen_because, *preconditioner, *problem, *problem_hash;
    named_values parameters;
    const char *status, *reason, *call_reason, *suspect, *compared, *isa, *note;
    size_t unknowns, threads_used, iterations, call_iterations, solves_per_sample;
    size_t steps, floating_parts, shard;
    double predicted_iterations, iteration_cost;
    estimate normalized_iterations;
    double error, relative_error, residual, tolerance, removed_mean, mesh_error;

    result_timing time[TIME_KINDS];
    named_values first_call_phases;
    number_list pass_seconds, cpus;
    double setup_seconds, pace_seconds, barrier_seconds, unknowns_per_second;
    bool noisy, shared_core, mixed_cores;
    work_model model;
    least_work_record *least_work;
    search_effort *tuning;

    history_list history;
    flux_report flux;
    thumbnail *solution;

    counter_list counters;
    phase_list phases;
    traffic_record *traffic;
    time_split_record *time_split;
    roofline_point *measured;
    shares_record *shares;
    likwid_region_list likwid;
    plain_value phase_samples, counted_iterations; /* whole numbers, which may be 0 or missing */
    const char *group, *simulation, *bound, *limited_by, *evidence;
    const char *compiler;

    double speedup, efficiency;
} case_result;

typedef LIST_OF(case_result *) case_list;

extern const record_type case_type, least_work_type, search_effort_type;

/* Returns a result with nothing in it, which stands for a case that was not run. */
const case_result *no_result(void);

static inline bool result_exists(const case_result *result) {
    return result != no_result();
}

/* Returns whether the problem itself was not valid for this case, so that it has no system. */
static inline bool result_is_refused(const case_result *result) {
    return text_is(result->status, "unsupported") && result->unknowns == 0;
}

/* Returns why a result lacks a time or cannot be believed, or "". */
const char *result_trouble(const case_result *result);

/* Returns the word for that state: the status, or "suspect". */
const char *result_standing(const case_result *result);

/* Returns whether it ran the count of `--iterations`, and so solved nothing. */
static inline bool result_is_fixed(const case_result *result) {
    return text_is(result->status, "fixed");
}

/* Returns whether the search for its parameters ran out of time, so that better ones may exist. */
static inline bool result_is_undertuned(const case_result *result) {
    return result->tuning && result->tuning->complete == SAID_NO;
}

/* Returns the threads that really ran; or those that were asked for, if the result does not say. */
static inline size_t result_threads_ran(const case_result *result) {
    return result->threads_used > 0 ? result->threads_used : result->id.threads;
}

/* Returns the kind of time that a result or a run names. */
time_kind time_named(const char *name);

static inline const result_timing *result_compared(const case_result *result) {
    return &result->time[time_named(result->compared)];
}

/* Finds results by their case. It starts as all zeros. */
typedef struct {
    key_set keys;
    case_list results; /* by the number of their key */
} case_index;

/* A later result of the same case takes the place of an earlier one. */
void case_index_add(case_index *index, case_result *result);
case_index case_index_of(case_list results);

/* Returns no_result() if the case is not there. */
const case_result *case_index_find(const case_index *index, case_id id);

#endif
