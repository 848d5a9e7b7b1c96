/* What a problem file itself tells about the way in which its meshes converge. */
#ifndef HSTAR_MEASURE_SOLUTION_SMOOTHNESS_H
#define HSTAR_MEASURE_SOLUTION_SMOOTHNESS_H

#include "problems/sampling/mesh_problem.h"
#include "results/records/accuracy.h"

/* Finds the jumps, edges and point sources of the problem, and holds them against this mesh. */
smoothness_record *smoothness_of(const mesh_problem *finest);

#endif
