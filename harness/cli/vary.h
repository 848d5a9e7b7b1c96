/* From `--vary` to the points of a sweep. */
#ifndef HSTAR_CLI_VARY_H
#define HSTAR_CLI_VARY_H

#include "measure/sweep.h"

/* Sets the run's points, and repeats its parsed choices for each. Quits on a bad name or value. */
void vary_expand(sweep *run);

/*
 * Settles the kernels on variants that take each point's problem. Every point has the labels that
 * the kernels have without `--vary`. Quits if no point has a valid problem on any mesh.
 */
void vary_settle(sweep *run);

void vary_free(sweep *run);

#endif
