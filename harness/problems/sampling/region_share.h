/* Compares the share of the domain that a mesh keeps with the share that the region has. */
#ifndef HSTAR_PROBLEMS_SAMPLING_REGION_SHARE_H
#define HSTAR_PROBLEMS_SAMPLING_REGION_SHARE_H

#include "problems/sampling/line_findings.h"

/* The staircase of a shape that is many intervals across is no finding. */
void find_wrong_share(sampler *work, line_findings *found);

#endif
