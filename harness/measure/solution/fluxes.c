#include "measure/solution/fluxes.h"

#include "discretize/cut_pieces.h"

static cut_flux_list pieces_of(const hstar_grid *grid, double *through_cut) {
    cut_flux_list pieces;
    LIST_START(pieces);
    size_t *scratch = allocate(mesh_nodes(grid->mesh), sizeof *scratch);
    cut_piece piece;
    for (size_t next = 0; hstar_take_cut_piece(grid->mesh, through_cut, &next, scratch, &piece);) {
        cut_flux *entry = record_new(&cut_flux_type);
        entry->flux = piece.flux;
        entry->centre = numbers_of(piece.centre, grid->axes);
        LIST_ADD(pieces, entry);
    }
    free(scratch);
    return pieces;
}

flux_report fluxes_of(const mesh_problem *mesh, const double *u) {
    const hstar_grid *grid = &mesh->problem.op.grid;
    double *through_cut = allocate(mesh_nodes(grid->mesh), sizeof *through_cut);
    const flux_balance balance = mesh_fluxes(mesh, u, through_cut);
    flux_report report = {.cut_pieces = pieces_of(grid, through_cut)};
    free(through_cut);
    for (size_t side = 0; side < BOUNDARY_PARTS; side++)
        if (side < 2 * grid->axes || side == CUT_EDGE)
            values_set(&report.sides, side_names[side], value_of_real(balance.out[side]));
    values_set(&report.integrals, "source", value_of_real(balance.source));
    values_set(&report.integrals, "absorbed", value_of_real(balance.absorbed));
    values_set(&report.integrals, "convected", value_of_real(balance.convected));
    return report;
}
