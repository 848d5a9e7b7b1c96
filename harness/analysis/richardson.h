/* Richardson's method with the observed order, on the meshes of mesh_ladder.h. */
#ifndef HSTAR_ANALYSIS_RICHARDSON_H
#define HSTAR_ANALYSIS_RICHARDSON_H

#include "base/json.h"

/* Gives each of the `meshes` its `mesh_error`, and sets `order`, `settled` and the extrapolated
 * `fluxes`. */
void richardson_add(json_t *accuracy);

/* The least n with this mesh error, which may lie beyond the meshes. NaN if it cannot be told. */
double richardson_size_for(const json_t *accuracy, double error);

#endif
