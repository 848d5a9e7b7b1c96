/* The ways of counting. Each probe says whether one works here, and if not, why and what to do. */
#ifndef HSTAR_MEASURE_COUNTERS_SOURCES_H
#define HSTAR_MEASURE_COUNTERS_SOURCES_H

#include "base/options.h"
#include "measure/case.h"
#include "measure/counters/child.h"
#include "results/records/case.h"

/* Adds to `groups` the names of the wanted groups, or else of those that suit this CPU. */
bool likwid_probe(const text_list *wanted, text_list *groups, failure *why);

/* Runs the job once for each group. Returns false, with the first reason, if any run failed. */
bool likwid_measure(case_result *result, text_list groups, child_job job, failure *why);

/* Of the hardware events; the software ones need no counters. */
bool perf_probe(failure *why);
void perf_measure(case_result *result, const bench_case *one, workbench *bench, size_t iterations);

bool simulator_probe(failure *why);

typedef struct {
    child_job job;
    size_t unknowns;
    double bytes;         /* The kernel touches at most this many. */
    bool uses_own_caches; /* They have this machine's sizes, and not fixed ones. */
    double most_seconds;  /* for each run of Valgrind, or 0 for as long as the job may need */
} simulation;

/* Adds the simulator's counters, which are null if it fails. */
bool simulator_measure(counter_list *counters, simulation wanted, failure *why);

/* Returns the simulator's settings and caches in words. */
const char *simulation_words(simulation wanted);

#endif
