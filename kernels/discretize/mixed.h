/* Fedorenko's seven points: a cell gains |b| on one diagonal, and loses half that on each edge. */
#ifndef HSTAR_DISCRETIZE_MIXED_H
#define HSTAR_DISCRETIZE_MIXED_H

#include "grid/grid.h"

#include <math.h>

/* One of the four diagonal neighbours: north-east, north-west, south-west, south-east. */
static inline size_t corner_neighbour(const hstar_grid *grid, size_t at, size_t way) {
    const size_t step = grid->nx + 2 - 2 * (way % 2);
    return way < 2 ? at + step : at - step;
}

/* Of the cell that an unknown shares with that neighbour. `mixed` is by a cell's south-west corner.
 */
static inline double mixed_towards(const hstar_grid *grid, const double *mixed, size_t at,
                                   size_t way) {
    return mixed[at - (way == 1 || way == 2) - (way < 2 ? 0 : grid->nx + 1)];
}

static inline bool is_joined_diagonally(const hstar_grid *grid, const double *mixed, size_t at,
                                        size_t way) {
    return (mixed_towards(grid, mixed, at, way) < 0) == way % 2;
}

static inline double loss_on_edge(const hstar_grid *grid, const double *mixed, size_t axis,
                                  size_t first) {
    return !mixed || axis == HSTAR_Z
               ? 0
               : (fabs(mixed[first]) + fabs(mixed[first - grid->stride[1 - axis]])) / 2;
}

#endif
