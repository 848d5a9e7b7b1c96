/* What the user asked for. cli/ fills this in. */
#ifndef HSTAR_BASE_OPTIONS_H
#define HSTAR_BASE_OPTIONS_H

#include "base/list.h"
#include "base/size_list.h"

typedef enum { COST_FLOPS, COST_CLASSIC, COST_MEASURED } cost_model;
typedef enum {
    FORMAT_TABLE,
    FORMAT_JSON,
    FORMAT_CSV,
    FORMAT_MARKDOWN,
    FORMAT_GBENCH,
    FORMAT_HTML
} output_format;
typedef enum { TIME_ITERATIONS, TIME_CALL, TIME_FIRST_CALL, TIME_KINDS } time_kind;
typedef enum { STOP_ERROR, STOP_RESIDUAL } stop_option;
typedef enum { PIN_COMPACT, PIN_SPREAD, PIN_NONE } pin_policy;
typedef enum { COUNTERS_AUTO, COUNTERS_LIKWID, COUNTERS_PERF, COUNTERS_SIMULATED } counter_source;

typedef enum { CACHES_FIXED, CACHES_OF_MACHINE } cache_option;

extern const char *const cost_names[];
extern const char *const time_names[];
extern const char *const stop_names[];
extern const char *const pin_names[];
extern const char *const counter_names[];
extern const char *const plot_format_names[];

enum { MOST_SHARDS = 10000 };

typedef struct {
    size_t index, count; /* the index is from 1; both are 0 for a whole run */
} shard_place;

typedef struct {
    double width, height; /* in centimetres; both are 0 unless given */
} page_size;

typedef struct {
    unsigned command; /* its bit in the option table */
    int argc;
    char **argv;
    text_list rerun; /* the arguments that say what is measured, and not where it goes */
    text_list kernels, operands, groups, plugins, sets, varies;
    const char *problem, *folder, *save, *import, *page, *baseline;
    size_list sizes, threads;
    double tolerance;  /* 0 for the problem's own */
    size_t iterations; /* 0 to run until converged */
    double budget, sample_time, tune_time, end_time, error;
    double fail_if_slower, drift; /* fractions; NaN unless given */
    shard_place shard;
    const char *title;
    page_size figure_size;
    size_t cost, time, stop, format, counters, caches, pin; /* values of the enums above */
    unsigned plot_formats; /* a bit for each of plot_format_names */
    bool include_setup, force, resume, no_pin, no_ceilings, quick, last_iterate,
        fail_if_inconclusive, all_rows, weak;
    bool verbose;
} options;

/* Quits if the options contradict each other. */
pin_policy pin_policy_of(const options *given);

#endif
