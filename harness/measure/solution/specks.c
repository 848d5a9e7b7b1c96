#include "measure/solution/specks.h"

#include <math.h>

enum { MOST_HALVINGS = 40, MOST_MOVES = 8 };

/* Finds the node where the level is nearest to 0. Returns false if it is 0 or changes its sign. */
static bool nearest_node(const sampler *mesh, expression *level, position *nearest) {
    double least = NAN;
    for (size_t index = 0; index < mesh_nodes(mesh->equation.mesh); index++) {
        const position place = sampler_position(mesh, mesh_node_at(mesh->equation.mesh, index));
        const double value = expression_at(level, place.at);
        if (value == 0 || value * least < 0)
            return false;
        if (isnan(least) || fabs(value) < fabs(least)) {
            least = value;
            *nearest = place;
        }
    }
    return isfinite(least);
}

/* Moves along the axes in ever shorter steps. Returns whether the level has changed its sign. */
static bool descend(const sampler *mesh, expression *level, position *place) {
    const problem_file *file = mesh->file;
    const double sign = copysign(1, expression_at(level, place->at));
    double height = sign * expression_at(level, place->at);
    for (size_t round = 0; round < (size_t)MOST_HALVINGS * MOST_MOVES && height >= 0; round++) {
        const int halvings = (int)(round / MOST_MOVES);
        for (size_t way = 0; way < 2 * file->axes; way++) {
            const size_t axis = way / 2;
            const double *ends = file->box + 2 * axis;
            const double width = (ends[1] - ends[0]) / (double)mesh->equation.mesh[axis].intervals;
            const double at = place->at[axis] + ldexp(way % 2 ? width : -width, -halvings);
            const position next = position_with(*place, axis, fmin(fmax(at, ends[0]), ends[1]));
            const double value = sign * expression_at(level, next.at);
            if (value < height) {
                height = value;
                *place = next;
            }
        }
    }
    return height < 0;
}

bool find_speck(const sampler *mesh, const field *of, position *place) {
    expression *level = NULL;
    for (size_t index = 0; (level = expression_level(of->formula, index)); index++)
        if (nearest_node(mesh, level, place) && descend(mesh, level, place))
            return true;
    return false;
}
