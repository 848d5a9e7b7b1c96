/* A solution for other programs to read. */
#ifndef HSTAR_PROBLEMS_SAVING_SAVE_H
#define HSTAR_PROBLEMS_SAVING_SAVE_H

#include "problems/sampling/mesh_problem.h"

/* Whether the path's ending names a format that can be written. */
bool save_knows_format(const char *path);

/* The whole mesh, with 0 off the region, as .npy, .csv, .vtk or .png by the path's ending. */
bool save_solution(const char *path, const mesh_problem *mesh, const double *u, failure *why);

#endif
