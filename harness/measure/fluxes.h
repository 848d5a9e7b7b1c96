/* What flows through the boundary of a solved problem, as a result holds it. */
#ifndef HSTAR_MEASURE_FLUXES_H
#define HSTAR_MEASURE_FLUXES_H

#include "base/json.h"
#include "problems/mesh_problem.h"

/* Sets `fluxes`, `cut_fluxes` and `integrals`. u is on the grid. */
void fluxes_put(json_t *result, const mesh_problem *mesh, const double *u);

#endif
