/*
 * Where a search starts: at the best values of the meshes next to its own. They are read from the
 * run's results and from nothing else, so that a resumed run decides as the first one did.
 */
#ifndef HSTAR_MEASURE_SEARCHING_STARTS_H
#define HSTAR_MEASURE_SEARCHING_STARTS_H

#include "measure/sweep.h"

enum { MOST_STARTS = 4 };

typedef struct {
    hstar_values at[MOST_STARTS]; /* the most promising first */
    size_t count;
    /* Not NULL if another case has searched this very mesh. The only start is then its outcome. */
    const search_effort *finished;
} starting_values;

starting_values starts_for_work(const sweep *run, size_t n, const kernel_choice *choice);
starting_values starts_for_time(const sweep *run, size_t n, const kernel_choice *choice);

/* Returns the choice's given values, with the open ones taken from a result's parameters. */
hstar_values values_from_names(const kernel_choice *choice, named_values names);

#endif
