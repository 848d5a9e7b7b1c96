/* On cells, a fitted edge may lie between the last centre and a side, where no level is given. */
#ifndef HSTAR_SOLVER_LEVEL_AT_SIDE_H
#define HSTAR_SOLVER_LEVEL_AT_SIDE_H

#include "solver/arrays.h"

/*
 * Returns the distance from the centre of a cell on a side to the zero of the extrapolated level.
 * It is infinite if the region meets the side there, and does not just touch it.
 */
double hstar_edge_before_side(const array_equation *arrays, const hstar_mesh_axis mesh[HSTAR_AXES],
                              size_t side, hstar_node cell);

#endif
