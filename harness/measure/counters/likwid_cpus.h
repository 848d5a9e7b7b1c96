/* Chooses the CPUs that LIKWID counts on, names them in its way, and checks that it used them. */
#ifndef HSTAR_MEASURE_COUNTERS_LIKWID_CPUS_H
#define HSTAR_MEASURE_COUNTERS_LIKWID_CPUS_H

#include "results/records/likwid.h"

typedef struct {
    number_list cpus; /* One for each thread, by Linux's numbers */
    size_t working;   /* On a small mesh only the first threads work. */
} likwid_team;

/* `timed` has the CPU of each thread that worked while the case was timed. It may be empty. */
bool likwid_team_choose(likwid_team *team, number_list timed, size_t threads, failure *why);

/* Returns the argument of -C. */
const char *likwid_team_expression(likwid_team team);

/* Returns whether the columns of the block are exactly the CPUs of the working threads. */
bool likwid_team_was_counted(likwid_team team, const likwid_block *block, failure *why);

#endif
