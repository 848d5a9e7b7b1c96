/* Profiles each timed case of a sweep: its phases, its counters, its parts of time and its limit.
 */
#ifndef HSTAR_MEASURE_PROFILING_PROFILER_H
#define HSTAR_MEASURE_PROFILING_PROFILER_H

#include "measure/sweep.h"

typedef struct {
    counter_source source;  /* It is never auto. */
    text_list groups;       /* of LIKWID */
    failure without_likwid; /* This is empty unless LIKWID was tried and failed. */
    bool adds_simulator;    /* A quick simulation goes beside the counts of `source`. */
    bool failed;            /* Some counts are missing, though their source had worked. */
} profiler;

/* Finds the sources that work, and notes them in `machine`. Quits if one that was named does not.
 */
profiler profiler_start(const options *given, machine_record *machine);

/* This is a case_visitor. The sweep's `visit_context` is the profiler. */
bool profile_case(sweep *run, bench_case *one, workbench *bench, case_result *result);

#endif
