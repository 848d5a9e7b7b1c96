/* The settings of a run: all that decides what is measured. The option table says what that is. */
#ifndef HSTAR_CLI_SETTINGS_H
#define HSTAR_CLI_SETTINGS_H

#include "results/document.h"

/* What a command has made of its options. */
typedef struct {
    text_list labels; /* of the kernels */
    const size_list *sizes, *threads;
    const char *problem_hash; /* or NULL */
} resolved_options;

/* Sets the run's settings and its shard. */
void settings_record(run_record *run, const options *given, resolved_options resolved);

#endif
