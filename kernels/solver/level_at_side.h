/* On cells, a fitted edge may lie between the last centre and a side, where no level is given. */
#ifndef HSTAR_SOLVER_LEVEL_AT_SIDE_H
#define HSTAR_SOLVER_LEVEL_AT_SIDE_H

#include "grid/grid.h"

/* A caller's level at the centres of the cells of a mesh. */
typedef struct {
    const hstar_mesh_axis *mesh;
    size_t axes;
    const double *values;
    size_t row, plane; /* the strides of the values */
} cell_level;

/*
 * Returns the distance from the centre of a cell on a side to the zero of the extrapolated level.
 * It is infinite if the region meets the side there, and does not just touch it.
 */
double hstar_edge_before_side(const cell_level *level, size_t side, hstar_node cell);

#endif
