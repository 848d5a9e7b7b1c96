/* The lines of a problem file that act nowhere on a mesh, each with its cause. */
#ifndef HSTAR_PROBLEMS_SAMPLING_IDLE_LINES_H
#define HSTAR_PROBLEMS_SAMPLING_IDLE_LINES_H

#include "problems/sampling/line_findings.h"

/*
 * Finds each `inside` or `where` that is a number and not a comparison, as a level set is. Any
 * number but 0 counts as true, so such a line holds nearly everywhere.
 */
void find_numbers_for_truths(sampler *work, line_findings *found);

/* A region that removes nothing, and conditions and point sources that enter no equation. */
void find_idle_lines(sampler *work, line_findings *found);

#endif
