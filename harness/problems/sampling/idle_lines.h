/* The lines of a problem file that act nowhere on a mesh, each with its cause. */
#ifndef HSTAR_PROBLEMS_SAMPLING_IDLE_LINES_H
#define HSTAR_PROBLEMS_SAMPLING_IDLE_LINES_H

#include "problems/sampling/line_findings.h"

/* An `inside` or a `where` that is a number, as a level set is, and so holds nearly everywhere. */
void find_numbers_for_truths(sampler *work, line_findings *found);

/* A region that removes nothing, and conditions and point sources that enter no equation. */
void find_idle_lines(sampler *work, line_findings *found);

#endif
