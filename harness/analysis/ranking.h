/* The outcome of a race. */
#ifndef HSTAR_ANALYSIS_RANKING_H
#define HSTAR_ANALYSIS_RANKING_H

#include "results/points.h"

/* Returns a race for each size and thread count at one point. `given` has that point's constants
 * and tolerance. */
race_list races_at(document_part part, const options *given);

/* The two quickest kernels on one mesh and thread count. */
typedef struct {
    const case_result *winner, *runner_up; /* Either may be no_result(). */
    double ratio;                          /* of the runner-up's time over the winner's */
    bool is_level;
} mesh_leaders;

/* Returns those of the finest mesh that has a time, on the most threads that have one there. */
mesh_leaders finest_leaders(case_list results);

/* Fills in what the races of an older release lack, from the run's results. */
void races_complete(result_document *document);

/* Returns the command line that solves the problem with that kernel, which may be a label. */
const char *solve_command(const char *kernel, size_t n, size_t threads, const options *given);

#endif
