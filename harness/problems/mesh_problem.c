#include "problems/mesh_problem.h"

#include <math.h>
#include <stdlib.h>

void mesh_problem_free(mesh_problem *mesh) {
    if (!mesh)
        return;
    for (size_t index = 0; index < mesh->owned_count; index++)
        free(mesh->owned[index]);
    hstar_problem_free(mesh->builtin);
    free(mesh);
}

double mesh_coordinate(const mesh_problem *mesh, size_t axis, size_t index) {
    return mesh->coordinates[axis] ? mesh->coordinates[axis][index]
                                   : (double)index / (double)mesh->intervals[axis];
}

double mesh_value(const mesh_problem *mesh, const double *u, size_t at) {
    if (mesh->problem.system.unknown[at])
        return u[at];
    return mesh->fixed ? mesh->fixed[at] : 0;
}
