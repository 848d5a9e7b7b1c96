/* From `--vary` to the points of a sweep. */
#ifndef HSTAR_CLI_VARY_H
#define HSTAR_CLI_VARY_H

#include "measure/sweep.h"

/* Sets the run's points, and repeats its parsed choices for each. Quits on a bad name or value. */
void vary_expand(sweep *run);

/* Once the problem's traits are known. Every point has the labels that the kernels have without
 * `--vary`. */
void vary_settle(sweep *run, unsigned traits);

void vary_free(sweep *run);

#endif
