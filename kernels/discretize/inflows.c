#include "discretize/inflows.h"

bool hstar_assembly_renew_inflows(hstar_assembly *assembly, const hstar_equation *of) {
    const hstar_grid *grid = &assembly->op.grid;
    for (size_t row = 0; row < grid->rows; row++)
        for (size_t index = assembly->first_term[row]; index < assembly->first_term[row + 1];
             index++) {
            hstar_boundary_term *term = &assembly->terms[index];
            if (term->fixed != PRESCRIBED_FLUX || term->face == CUT_EDGE)
                continue;
            const hstar_boundary_term fresh = hstar_boundary_term_at(
                of, assembly->width, term->face, grid_node(grid, row, term->column));
            if (fresh.outflow != term->outflow)
                return false;
            *term = fresh;
        }
    return true;
}
