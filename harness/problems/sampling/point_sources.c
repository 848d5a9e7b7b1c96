/* A point's strength goes to the nodes round it by linear weights, which keeps its centre. */
#include "problems/sampling/mesh_problem.h"

#include <math.h>

typedef struct {
    size_t before, after;
    double share; /* of the node after */
} bracket;

static bracket bracket_of(const hstar_mesh_axis *mesh, double at) {
    if (mesh->intervals == 0)
        return (bracket){0};
    const double *nodes = mesh->coordinates;
    at += mesh->periodic && at < nodes[0] ? nodes[mesh->intervals] - nodes[0] : 0;
    size_t before = 0;
    while (before + 1 < mesh->intervals && nodes[before + 1] <= at)
        before++;
    return (bracket){before, before + 1,
                     fmin(1, fmax(0, (at - nodes[before]) / mesh_spacing(mesh, before)))};
}

static bool add_point(const mesh_problem *mesh, const point_source *point, double *source) {
    const hstar_equation *equation = &mesh->samplers.equation;
    bracket round_it[HSTAR_AXES];
    for (size_t axis = 0; axis < HSTAR_AXES; axis++)
        round_it[axis] = bracket_of(&equation->mesh[axis], point->place[axis]);
    hstar_node nodes[8];
    double weights[8];
    double inside = 0;
    for (size_t corner = 0; corner < 8; corner++) {
        weights[corner] = 1;
        for (size_t axis = 0; axis < HSTAR_AXES; axis++) {
            const bool after = corner >> axis & 1;
            nodes[corner].index[axis] = after ? round_it[axis].after : round_it[axis].before;
            weights[corner] *= after ? round_it[axis].share : 1 - round_it[axis].share;
        }
        nodes[corner] = mesh_original(equation->mesh, nodes[corner]);
        inside += weights[corner] *= equation_has_inside(equation, nodes[corner]);
    }
    for (size_t corner = 0; inside > 0 && corner < 8; corner++) {
        double density = point->strength * weights[corner] / inside;
        for (size_t axis = 0; axis < HSTAR_AXES; axis++)
            density /= mesh->problem.assembly
                           ->width[axis][nodes[corner].index[axis] + equation->mesh[axis].ghost[0]];
        source[mesh_place(equation->mesh, nodes[corner])] += density;
    }
    return inside > 0;
}

bool add_point_sources(const mesh_problem *mesh, double *source, failure *why) {
    const problem_file *file = mesh->samplers.file;
    for (size_t index = 0; index < file->point_count; index++)
        if (!add_point(mesh, &file->points[index], source))
            return hstar_fail(why, "%s, line %zu: the point lies outside the region with n = %zu",
                              file->path, file->points[index].line, mesh->samplers.n);
    return true;
}
