/* The discrete solutions on a sequence of meshes, each held against the one before. */
#ifndef HSTAR_MEASURE_SOLUTION_MESH_LADDER_H
#define HSTAR_MEASURE_SOLUTION_MESH_LADDER_H

#include "measure/sweep.h"

/* Returns a record for each mesh, without its `mesh_error`. The list ends before a mesh that cannot
 * be solved. */
mesh_list mesh_ladder_solve(sweep *run);

/*
 * Solves short sequences of sizes between those of a record, which needs three meshes and its
 * `smoothness`. Nested meshes may round a jump or an edge alike, and these do not.
 */
mesh_list mesh_ladder_checks(const sweep *run, const accuracy_record *accuracy);

#endif
