/* Richardson's method with the observed order, on the meshes of mesh_ladder.h. */
#ifndef HSTAR_ANALYSIS_RICHARDSON_H
#define HSTAR_ANALYSIS_RICHARDSON_H

#include "results/records/accuracy.h"

/* Gives each of three or more meshes its error, and sets the order and the extrapolated fluxes. */
void richardson_add(accuracy_record *accuracy);

/* Returns the least n with this mesh error, which may lie beyond the meshes; or NaN if it cannot be
 * told. */
double richardson_size_for(const accuracy_record *accuracy, double error);

#endif
