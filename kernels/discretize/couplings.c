#include "discretize/couplings.h"

#include "discretize/mixed.h"

#include <string.h>

/* Of the faces after some nodes of the run that starts at `node`. */
static void sample_faces(const hstar_assembly *assembly, const hstar_equation *of, size_t axis,
                         hstar_node node, span steps, coupling_run to) {
    node.index[HSTAR_X] += steps.first;
    const size_t at = grid_place(&assembly->op.grid, node), count = steps.end - steps.first;
    hstar_face_couplings(of, assembly->width, axis, node, count, to.upper[axis] + steps.first,
                         to.lower[axis] + steps.first);
    for (size_t step = 0; assembly->mixed && step < count; step++)
        to.upper[axis][steps.first + step] -=
            loss_on_edge(&assembly->op.grid, assembly->mixed, axis, at + step);
}

/* A face between two unknowns belongs to the first. */
void hstar_sample_couplings(const hstar_assembly *assembly, const hstar_equation *of, size_t row,
                            span columns, coupling_run to) {
    const hstar_grid *grid = &assembly->op.grid;
    const hstar_node node = grid_node(grid, row, columns.first);
    const size_t at = row * (grid->nx + 1) + columns.first, count = columns.end - columns.first;
    sample_faces(
        assembly, of, HSTAR_X, node,
        (span){0, count - !grid->unknown[grid_neighbour(grid, at + count - 1, HSTAR_X, true)]}, to);
    for (size_t axis = HSTAR_Y; axis < grid->axes; axis++) {
        const unsigned char *beyond = grid->unknown + grid_neighbour(grid, at, axis, true);
        for (size_t first = 0, end = 0; first < count; first = ++end) {
            const unsigned char *gap = memchr(beyond + first, 0, count - first);
            end = gap ? (size_t)(gap - beyond) : count;
            if (end > first)
                sample_faces(assembly, of, axis, node, (span){first, end}, to);
        }
    }
    if (of->reaction) {
        const double section = assembly_row_section(assembly, row), *restrict width =
                                                                        assembly->width[HSTAR_X] +
                                                                        columns.first;
        of->reaction(of->context, node, count, to.row_sum);
        for (size_t step = 0; step < count; step++)
            to.row_sum[step] *= section * width[step];
    }
    for (size_t term = assembly_first_term_from(assembly, row, columns.first);
         term < assembly->first_term[row + 1] && assembly->terms[term].column < columns.end; term++)
        to.row_sum[assembly->terms[term].column - columns.first] +=
            term_diagonal(&assembly->terms[term]);
}
