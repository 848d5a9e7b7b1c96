/* A model of the time that a sweep takes, for its progress. */
#ifndef HSTAR_CLI_SWEEP_PROGRESS_H
#define HSTAR_CLI_SWEEP_PROGRESS_H

#include "measure/sweep.h"

/* Announces the whole sweep, before its first mesh. */
void sweep_progress_start(const sweep *run);

/*
 * Announces a step that measures the `needed` cases, which are by choice and then by thread count.
 * `wanted` is by choice, or NULL for all. A kernel that is not wanted, while another of its point
 * is, counts as dropped from the larger meshes too.
 */
void sweep_progress_step(sweep *run, size_t n, const bool *wanted, const bool *needed);

#endif
