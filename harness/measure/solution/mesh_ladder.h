/* The discrete solutions on a sequence of meshes, each held against the one before. */
#ifndef HSTAR_MEASURE_SOLUTION_MESH_LADDER_H
#define HSTAR_MEASURE_SOLUTION_MESH_LADDER_H

#include "measure/sweep.h"

/*
 * A new array with an entry for each mesh: `n`, `fluxes`, and over the range of u its `exact_error`
 * and its `change` on the way to the next mesh, with the place of the largest as `worst_at`. It
 * ends before a mesh that cannot be solved.
 */
json_t *mesh_ladder_solve(sweep *run);

#endif
