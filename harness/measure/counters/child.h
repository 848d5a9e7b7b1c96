/*
 * `hstar iterate` under another program. It runs in a temporary folder, from files with plain
 * names, because LIKWID splits its child's arguments again at every space.
 */
#ifndef HSTAR_MEASURE_COUNTERS_CHILD_H
#define HSTAR_MEASURE_COUNTERS_CHILD_H

#include "base/options.h"
#include "host/process.h"
#include "machine/isa.h"

typedef struct {
    const char *kernel; /* with all its parameters */
    const char *problem;
    size_t n, threads, iterations;
    double seconds;                  /* that those iterations should take */
    const text_list *plugins, *sets; /* or NULL */
    hstar_isa isa;
    bool is_untimed; /* The progress may then be shown while it runs. */
} child_job;

typedef struct {
    process_result process;
    char *folder; /* holds what the tool wrote */
} child_run;

/* `tool` is the start of the command, and ends with NULL. */
child_run child_start(const char *const *tool, const char *const *environment, child_job job,
                      double timeout);

/* Whether it ran to a good end; if not, says why. */
bool child_succeeded(child_run *run, const char *tool, failure *why);

/* Removes the folder. */
void child_finish(child_run *run);

#endif
