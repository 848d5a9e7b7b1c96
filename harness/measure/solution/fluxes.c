#include "measure/solution/fluxes.h"

#include "discretize/cut_pieces.h"

static cut_flux_list records_of(const cut_piece *pieces, size_t count, size_t axes) {
    cut_flux_list records;
    LIST_START(records);
    for (const cut_piece *piece = pieces; piece < pieces + count; piece++) {
        cut_flux *entry = record_new(&cut_flux_type);
        entry->flux = piece->flux;
        entry->centre = numbers_of(piece->centre, axes);
        LIST_ADD(records, entry);
    }
    return records;
}

flux_report fluxes_of(const mesh_problem *mesh, const double *u) {
    const hstar_grid *grid = &mesh->problem.op.grid;
    cut_piece *pieces = NULL;
    size_t piece_count = 0;
    const flux_balance balance = mesh_fluxes(mesh, u, &pieces, &piece_count);
    flux_report report = {.cut_pieces = records_of(pieces, piece_count, grid->axes)};
    free(pieces);
    for (size_t side = 0; side < BOUNDARY_PARTS; side++)
        if (side < 2 * grid->axes || side == CUT_EDGE)
            values_set(&report.sides, side_names[side], value_of_real(balance.out[side]));
    values_set(&report.integrals, "source", value_of_real(balance.source));
    values_set(&report.integrals, "absorbed", value_of_real(balance.absorbed));
    values_set(&report.integrals, "convected", value_of_real(balance.convected));
    return report;
}
