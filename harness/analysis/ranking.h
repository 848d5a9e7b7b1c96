/* The outcome of a race. */
#ifndef HSTAR_ANALYSIS_RANKING_H
#define HSTAR_ANALYSIS_RANKING_H

#include "results/points.h"

/* Returns a race for each size and thread count at one point. `given` has that point's constants
 * and tolerance. */
race_list races_at(document_part part, const options *given);

/* Fills in what the races of an older release lack, from the run's results. */
void races_complete(result_document *document);

/* Returns the command line that solves the problem with that kernel, which may be a label. */
const char *solve_command(const char *kernel, size_t n, size_t threads, const options *given);

#endif
