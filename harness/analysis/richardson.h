/* Richardson's method with the observed order, on the meshes of mesh_ladder.h. */
#ifndef HSTAR_ANALYSIS_RICHARDSON_H
#define HSTAR_ANALYSIS_RICHARDSON_H

#include "results/records/accuracy.h"

/* Sets the order, and gives each of three or more meshes a bound on its error if one can be told.
 */
void richardson_add(accuracy_record *accuracy);

/* Returns the least n with this mesh error, which may lie beyond the meshes; or NaN if it cannot be
 * told. */
double richardson_size_for(const accuracy_record *accuracy, double error);

/*
 * Returns one mesh or check of each size, from the finest down. It leaves out those that miss the
 * jumps which the finest has on its lines.
 */
mesh_list comparable_meshes(const accuracy_record *accuracy);

/* Returns whether u changes along an axis of this mesh by more than rounding. */
bool solution_varies_along(const mesh_record *mesh, size_t axis);

#endif
