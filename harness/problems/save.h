/* A solution for other programs to read, and for the plots. */
#ifndef HSTAR_SAVE_H
#define HSTAR_SAVE_H

#include "base/json.h"
#include "problems/mesh_problem.h"

/* Whether the path's ending names a format that can be written. */
bool save_knows_format(const char *path);

/* The whole mesh as u[j][i], 0 off the region: NumPy's .npy or CSV, by the path's ending. */
bool save_solution(const char *path, const mesh_problem *mesh, const double *u, failure *why);

/* x, y, and rows of u and of its error, at few enough nodes for a plot. null is off the region.
 * Of a cube, the middle plane. */
json_t *solution_sketch(const mesh_problem *mesh, const double *u);

#endif
