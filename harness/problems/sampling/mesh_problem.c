#include "problems/sampling/mesh_problem.h"

#include "base/arena.h"
#include "problems/sampling/classify.h"

#include <stdlib.h>

void mesh_problem_free(mesh_problem *mesh) {
    if (!mesh)
        return;
    for (size_t index = 0; index < mesh->owned_count; index++)
        free(mesh->owned[index]);
    tabulated_free(mesh->table);
    sampler_free(&mesh->samplers);
    if (mesh->builtin)
        hstar_problem_free(mesh->builtin);
    else
        hstar_arena_free(mesh->problem.assembly);
    free(mesh);
}

double mesh_coordinate(const mesh_problem *mesh, size_t axis, size_t index) {
    const hstar_mesh_axis *along = &mesh->problem.op.grid.mesh[axis];
    return along->coordinates ? along->coordinates[index]
                              : (double)index / (double)along->intervals;
}

double mesh_value(const mesh_problem *mesh, const double *u, hstar_node node) {
    const hstar_grid *grid = &mesh->problem.op.grid;
    node = mesh_original(grid->mesh, node);
    if (grid->unknown[grid_place(grid, node)])
        return u[grid_place(grid, node)];
    return mesh->problem.values ? mesh->problem.values[mesh_place(grid->mesh, node)] : 0;
}

flux_balance mesh_fluxes(const mesh_problem *mesh, const double *u, cut_piece **pieces,
                         size_t *piece_count) {
    const hstar_problem *problem = &mesh->problem;
    const hstar_mesh_axis *axes = problem->op.grid.mesh;
    double *values = allocate(mesh_nodes(axes), sizeof *values);
    for (size_t place = 0; place < mesh_nodes(axes); place++)
        values[place] = mesh_value(mesh, u, mesh_node_at(axes, place));
    double *room = allocate(forcing_room(problem->assembly, 1), sizeof *room);
    hstar_forcing forcing = {.source = problem->source, .values = values};
    hstar_forcing_balance(&forcing, problem->assembly, 1, room);
    sampler work = mesh->samplers;
    work.is_lenient = true;
    sampler_connect(&work);
    cut_patches patches = {0};
    const flux_balance balance =
        hstar_flux_balance(&work.equation, problem->assembly, &forcing, &patches);
    *pieces = hstar_cut_pieces(&work.equation, &patches, piece_count);
    if (!*pieces)
        quit(EXIT_FAILED, "out of memory for the pieces of the cut edge");
    free(room);
    free(values);
    return balance;
}
