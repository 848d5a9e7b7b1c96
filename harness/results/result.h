/* The result of one case, and the table of its fields that JSON, CSV and the printed tables follow.
 */
#ifndef HSTAR_RESULTS_RESULT_H
#define HSTAR_RESULTS_RESULT_H

#include "base/json.h"
#include "base/options.h"
#include "base/statistics.h"

typedef struct {
    estimate seconds;
    json_t *samples;
} result_timing;

/* What is missing is "", 0, NaN or NULL. Texts and JSON values are borrowed. */
typedef struct {
    json_t *stored; /* the object that it was read from, with any keys that this version lacks */
    const char *kernel, *label, *chosen_because, *preconditioner, *problem, *problem_hash;
    const char *status, *reason, *call_reason, *suspect, *compared, *isa, *note;
    json_t *parameters, *varied;
    size_t n, unknowns, threads, threads_used, iterations, call_iterations, solves_per_sample;
    size_t steps, floating_parts;
    double predicted_iterations, iteration_cost;
    estimate normalized_iterations;
    double error, relative_error, residual, tolerance, removed_mean;
    result_timing time[TIME_KINDS];
    double setup_seconds, pace_seconds, barrier_seconds, unknowns_per_second;
    bool noisy, shared_core;
    struct {
        double flops_per_unknown, bytes_per_unknown, gflops, gb_per_second;
    } model;
    json_t *first_call_phases, *pass_seconds, *least_work, *tuning, *cpus, *history;
    double mesh_error;
    json_t *fluxes, *cut_fluxes, *integrals, *solution;
    json_t *counters, *phases, *traffic, *measured;
    const char *group, *simulation, *bound, *limited_by, *evidence;
} case_result;

typedef enum { FIELD_TEXT, FIELD_COUNT, FIELD_NUMBER, FIELD_FLAG, FIELD_JSON } field_kind;

/* What JSON has for a field without a value. */
typedef enum { AS_NULL, AS_ZERO, LEFT_OUT } field_absence;

typedef struct {
    const char *key; /* a dot reaches into an object */
    const char *help;
    size_t offset;
    field_kind kind;
    field_absence absence;
    size_t csv_column;   /* from 1; 0 if it has none */
    const char *heading; /* in the figures of `solve`; or NULL */
    int digits;
} result_field;

/* NULL past the last one. */
const result_field *result_field_at(size_t index);

/* Of a count or a number; NaN if it is missing. */
double result_number(const case_result *result, const result_field *field);

/* NULL gives a result with nothing in it. */
case_result result_read(const json_t *object);

/* A new object, with the unknown keys of the one that the result was read from. */
json_t *result_write(const case_result *result);

/* Declares `result`, and runs the next statement for each element of a JSON array of results. */
// NOLINTBEGIN(bugprone-macro-parentheses): `result` is a name to declare
#define FOR_EACH_RESULT(result, array)                                                             \
    FOR_EACH_JSON (result##_json, array)                                                           \
        for (const case_result result##_own = result_read(result##_json), *result = &result##_own; \
             result; result = NULL)
// NOLINTEND(bugprone-macro-parentheses)

/* Why a result lacks a time or cannot be believed, or ""; and the word for that state. */
const char *result_trouble(const case_result *result);
const char *result_standing(const case_result *result);

/* What tells the cases of a run apart. The caller frees it. */
char *case_key(const char *label, const json_t *varied, size_t n, size_t threads);
char *result_key(const case_result *result);

/* Whether two cases have the same values of `--vary`. NULL stands for none. */
bool varied_alike(const json_t *one, const json_t *other);

/* By its name in a result or a run. */
time_kind time_named(const char *name);

static inline const result_timing *result_compared(const case_result *result) {
    return &result->time[time_named(result->compared)];
}

#endif
