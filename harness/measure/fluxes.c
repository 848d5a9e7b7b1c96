#include "measure/fluxes.h"

#include "discretize/cut_pieces.h"

static void put_pieces(json_t *pieces, const hstar_grid *grid, double *through_cut) {
    size_t *room = allocate(mesh_nodes(grid->mesh), sizeof *room);
    cut_piece piece;
    for (size_t next = 0; hstar_take_cut_piece(grid->mesh, through_cut, &next, room, &piece);) {
        json_t *entry = append_object(pieces);
        put_number(entry, "flux", piece.flux);
        json_t *centre = put_array(entry, "centre");
        for (size_t axis = 0; axis < grid->axes; axis++)
            json_array_append_new(centre, json_number_or_null(piece.centre[axis]));
    }
    free(room);
}

void fluxes_put(json_t *result, const mesh_problem *mesh, const double *u) {
    const hstar_grid *grid = &mesh->problem.op.grid;
    double *through_cut = allocate(mesh_nodes(grid->mesh), sizeof *through_cut);
    const flux_balance balance = mesh_fluxes(mesh, u, through_cut);
    json_t *fluxes = put_object(result, "fluxes");
    for (size_t side = 0; side < BOUNDARY_PARTS; side++)
        if (side < 2 * grid->axes || side == CUT_EDGE)
            put_number(fluxes, side_names[side], balance.out[side]);
    put_pieces(put_array(result, "cut_fluxes"), grid, through_cut);
    free(through_cut);
    json_t *totals = put_object(result, "integrals");
    put_number(totals, "source", balance.source);
    put_number(totals, "absorbed", balance.absorbed);
    put_number(totals, "convected", balance.convected);
}
