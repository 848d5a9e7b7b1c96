/* The outcome of a race. */
#ifndef HSTAR_ANALYSIS_RANKING_H
#define HSTAR_ANALYSIS_RANKING_H

#include "results/points.h"

/* Returns a race for each size and thread count at one point. `given` has that point's constants
 * and tolerance. */
race_list races_at(document_part part, const options *given);

/* Returns the command line that solves the problem with that kernel. */
const char *solve_command(const char *kernel, size_t n, size_t threads, const options *given);

#endif
