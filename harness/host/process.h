/* Runs another program from an argument vector; no shell is involved. */
#ifndef HSTAR_PROCESS_H
#define HSTAR_PROCESS_H

#include "base/base.h"

#include <sched.h>

typedef struct {
    const char *const *arguments; /* ends with NULL; the first is looked up on PATH */
    const char *folder;           /* to run in; NULL for this one */
    const char *const
        *environment; /* pairs of name and value, or of name and "" to unset; or NULL */
    double timeout;   /* in seconds */
} process_request;

typedef enum { PROCESS_EXITED, PROCESS_NOT_STARTED, PROCESS_TIMED_OUT } process_end;

typedef struct {
    process_end end;
    int code;     /* the exit code, or 128 plus a signal */
    char *output; /* both streams, which the caller frees */
} process_result;

/* Returns the CPUs on which a child may run: all that this process may use, however it is pinned.
 */
cpu_set_t process_child_cpus(void);

/* After the timeout, or an interrupt, the program and its children are killed. */
process_result process_run(process_request request);

/* The same, and it shows the progress while it waits. The program must not time anything. */
process_result process_run_with_progress(process_request request);

/*
 * Runs a program that talks to the user on standard error, and discards its standard output. It
 * gets each SIGINT and SIGTERM once, and does not outlive this process. Returns its exit code, or
 * 128 plus a signal. `arguments` begins with the program's path and ends with NULL.
 */
int process_run_for_user(const char *const *arguments);

static inline bool process_succeeded(const process_result *result) {
    return result->end == PROCESS_EXITED && result->code == 0;
}

/* The end of the output as one line, made in place. A reason may have several lines. */
const char *process_last_words(process_result *result);

#endif
