/* A copy of a solution that is small enough for a result file, for its picture. */
#ifndef HSTAR_PROBLEMS_SKETCH_H
#define HSTAR_PROBLEMS_SKETCH_H

#include "base/json.h"
#include "problems/mesh_problem.h"

/* Every node of a small mesh, or else means over blocks. In 3-D, the middle plane. */
json_t *solution_sketch(const mesh_problem *mesh, const double *u);

#endif
