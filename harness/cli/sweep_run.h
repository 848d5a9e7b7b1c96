/* What solve, bench, crossover and profile share: a sweep from its options to its results. */
#ifndef HSTAR_CLI_SWEEP_RUN_H
#define HSTAR_CLI_SWEEP_RUN_H

#include "measure/sweep.h"

/* Checks all input for these meshes, and quits before any work if it is bad. */
sweep sweep_start(const options *given, const char *command_name, const size_list *sizes);

/*
 * Measures the wanted choices (NULL for all) side by side on one mesh, on every thread count.
 * Their results replace any earlier ones of that size. A case that is in the journal is recalled.
 * A case whose problem is not valid gets a result that says why.
 */
void sweep_measure(sweep *run, size_t n, const bool *wanted);

/* Measures every size and, if results are kept, the ceilings that a roofline needs. */
void sweep_measure_all(sweep *run);

/* Saves, prints and plots the results, and frees the sweep. Returns the exit code. */
int sweep_finish(sweep *run);

#endif
