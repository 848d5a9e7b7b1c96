/* The command line. One table gives both the parser and the help. */
#ifndef HSTAR_OPTIONS_H
#define HSTAR_OPTIONS_H

#include "base/base.h"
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
typedef enum { COUNTERS_AUTO, COUNTERS_LIKWID, COUNTERS_PERF, COUNTERS_SIMULATED } counter_source;

extern const char *const cost_names[];
extern const char *const counter_names[];
extern const char *const plot_format_names[];

typedef struct {
    size_t count;
    const char **at;
} text_list;

void text_list_add(text_list *list, const char *text);

enum { MOST_SHARDS = 10000 };

typedef struct {
    size_t index, count; /* the index is from 1; both are 0 for a whole run */
} shard_place;

typedef struct {
    int argc;
    char **argv;
    text_list rerun; /* the arguments that say what is measured, and not where it goes; owned */
    text_list kernels, operands, groups, plugins;
    const char *problem, *folder, *save, *import, *page;
    size_list sizes, threads;
    double tolerance;  /* 0 for the problem's own */
    size_t iterations; /* 0 to run until converged */
    double budget, sample_time, tune_time, end_time;
    double fail_if_slower, drift; /* fractions; NaN unless given */
    shard_place shard;
    size_t cost, format, counters; /* values of the enums above */
    unsigned plot_formats;         /* a bit for each of plot_format_names */
    bool include_setup, force, resume, no_pin, no_ceilings, quick;
} options;

enum {
    FOR_LIST = 1U << 0,
    FOR_SOLVE = 1U << 1,
    FOR_BENCH = 1U << 2,
    FOR_CROSSOVER = 1U << 3,
    FOR_PLOT = 1U << 4,
    FOR_MACHINE = 1U << 5,
    FOR_PROFILE = 1U << 6,
    FOR_ITERATE = 1U << 7,
    FOR_REPRODUCE = 1U << 8,
    FOR_HEAT = 1U << 9,
    FOR_CHECK = 1U << 10,
    FOR_NEW_KERNEL = 1U << 11,
    FOR_COMPARE = 1U << 12,
    FOR_MERGE = 1U << 13,
    FOR_REPORT = 1U << 14
};

typedef struct {
    const char *name, *usage, *summary, *example;
    unsigned bit;
    size_t operands;            /* at most; one is needed unless the usage starts with a bracket */
    double budget, sample_time; /* defaults */
    int (*run)(const options *given);
} command;

/* Quits on bad usage, and after printing help. argv[1] is the command's name. */
options options_parse(const command *chosen, int argc, char **argv);
void options_free(options *given);

/* Quits if the output folder is one of the operands. */
void refuse_output_among_inputs(const options *given);

/* A new list: the counts given, or the default one. Needs threads_init. Quits if Slurm granted
 * fewer CPUs. */
size_list thread_counts(const options *given);

#endif
