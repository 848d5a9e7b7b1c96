/* A copy of a solution that is small enough for a result file, for its picture. */
#ifndef HSTAR_MEASURE_SOLUTION_THUMBNAIL_H
#define HSTAR_MEASURE_SOLUTION_THUMBNAIL_H

#include "problems/sampling/mesh_problem.h"
#include "results/records/solution.h"

/* Returns every node of a small mesh, or else means over blocks. In 3-D, the middle plane. */
thumbnail *thumbnail_of(const mesh_problem *mesh, const double *u);

#endif
