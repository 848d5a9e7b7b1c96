/* What flows through the boundary of a solved problem, as a result holds it. */
#ifndef HSTAR_MEASURE_SOLUTION_FLUXES_H
#define HSTAR_MEASURE_SOLUTION_FLUXES_H

#include "problems/sampling/mesh_problem.h"
#include "results/records/solution.h"

/* u is on the grid. */
flux_report fluxes_of(const mesh_problem *mesh, const double *u);

#endif
