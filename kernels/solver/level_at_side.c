#include "solver/level_at_side.h"

#include "discretize/faces.h"

#include <math.h>

enum { CELLS = 4 }; /* from which the level is extrapolated */

/* Both are shares of the level at the centre: what is 0 but for rounding, and what is near 0. */
static const double rounding = 1e-6;
static const double near_zero = 0.01;

typedef struct {
    double at_centre, at_side;
} cell_levels;

/* It takes the lesser of two curvatures, so that a kink in the level does not make it overshoot. */
static cell_levels levels_of(const cell_level *level, size_t side, hstar_node cell) {
    const hstar_mesh_axis *mesh = level->mesh;
    const size_t axis = side / 2;
    const double end = mesh[axis].faces[cell.index[axis] + side % 2];
    double depths[CELLS];
    double levels[CELLS];
    double slopes[CELLS - 1];
    for (size_t step = 0; step < CELLS; step++) {
        depths[step] = fabs(mesh[axis].coordinates[cell.index[axis]] - end);
        levels[step] = level->values[cell.index[HSTAR_X] + cell.index[HSTAR_Y] * level->row +
                                     cell.index[HSTAR_Z] * level->plane];
        if (step > 0)
            slopes[step - 1] =
                (levels[step] - levels[step - 1]) / (depths[step] - depths[step - 1]);
        mesh_step(mesh, &cell, axis, side % 2 == 0);
    }
    const double outer = (slopes[1] - slopes[0]) / (depths[2] - depths[0]);
    const double inner = (slopes[2] - slopes[1]) / (depths[3] - depths[1]);
    const double bend = outer * inner > 0 ? copysign(fmin(fabs(outer), fabs(inner)), outer) : 0;
    return (cell_levels){levels[0], levels[0] - depths[0] * (slopes[0] - bend * depths[1])};
}

static bool is_outside_at_side(cell_levels levels) {
    return levels.at_side > rounding * fabs(levels.at_centre);
}

/* Whether the side is outside the region at both neighbours of a cell, along some axis. */
static bool is_between_gaps(const cell_level *level, size_t side, hstar_node cell) {
    const hstar_mesh_axis *mesh = level->mesh;
    for (size_t axis = 0; axis < level->axes; axis++) {
        hstar_node before = cell;
        hstar_node after = cell;
        if (axis != side / 2 && mesh_step(mesh, &before, axis, false) &&
            mesh_step(mesh, &after, axis, true) &&
            is_outside_at_side(levels_of(level, side, before)) &&
            is_outside_at_side(levels_of(level, side, after)))
            return true;
    }
    return false;
}

double hstar_edge_before_side(const cell_level *level, size_t side, hstar_node cell) {
    const hstar_mesh_axis *mesh = level->mesh;
    const size_t axis = side / 2;
    if (mesh_values_along(&mesh[axis]) < CELLS)
        return INFINITY;
    const cell_levels levels = levels_of(level, side, cell);
    const double half_cell = hstar_box_reach(&mesh[axis], cell.index[axis], side % 2);
    if (is_outside_at_side(levels))
        return half_cell * levels.at_centre / (levels.at_centre - levels.at_side);
    const bool touches =
        levels.at_side > near_zero * levels.at_centre && is_between_gaps(level, side, cell);
    return touches ? half_cell : INFINITY;
}
