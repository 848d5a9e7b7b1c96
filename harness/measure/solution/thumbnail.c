#include "measure/solution/thumbnail.h"

#include <stdlib.h>

enum { MOST_BLOCKS = 257 };

/* Blocks of equal size, since picking nodes or mixing sizes would show waves that are not there. */
typedef struct {
    size_t nodes, block;
} block_axis;

static span block_of(block_axis axis, size_t index) {
    return (span){index * axis.block, min_size((index + 1) * axis.block, axis.nodes)};
}

static block_axis find_centres(number_list *centres, const mesh_problem *mesh, size_t along) {
    const size_t nodes = mesh->problem.op.grid.mesh[along].intervals + 1;
    const block_axis axis = {nodes, divide_up(nodes, MOST_BLOCKS)};

    for (size_t index = 0; index < divide_up(nodes, axis.block); index++) {
        const span block = block_of(axis, index);
        const double first = mesh_coordinate(mesh, along, block.first);
        const double last = mesh_coordinate(mesh, along, block.end - 1);
        LIST_ADD(*centres, (first + last) / 2);
    }
    return axis;
}

static double value_at(const mesh_problem *mesh, const double *u, hstar_node node, bool is_error) {
    const hstar_problem *problem = &mesh->problem;
    const size_t at = grid_place(&problem->op.grid, node);
    if (is_error)
        return problem->op.grid.unknown[at] ? u[at] - problem->exact[at] : NAN;
    return problem->op.grid.unknown[at] || problem->values ? mesh_value(mesh, u, node) : NAN;
}

/* NaN if most of the block is off the region. */
static double block_mean(const mesh_problem *mesh, const double *u, span columns, span rows,
                         bool is_error) {
    double sum = 0;
    size_t count = 0;
    for (size_t j = rows.first; j < rows.end; j++)
        for (size_t i = columns.first; i < columns.end; i++) {
            const double value = value_at(
                mesh, u, (hstar_node){{i, j, mesh->problem.op.grid.mesh[HSTAR_Z].intervals / 2}},
                is_error);
            sum += isnan(value) ? 0 : value;
            count += isnan(value) ? 0 : 1;
        }
    return 2 * count >= (rows.end - rows.first) * (columns.end - columns.first)
               ? sum / (double)count
               : NAN;
}

/* The means keep enough digits for the range of u, even on top of an offset. */
static pixel_rows block_means(const mesh_problem *mesh, const double *u, const block_axis axes[2],
                              bool is_error) {
    const extent values = hstar_grid_extent(&mesh->problem.op.grid, u);
    const int digits =
        is_error ? 4
                 : (int)fmin(15, 6 + fmax(0, log10(extent_largest(values) / extent_range(values))));
    pixel_rows rows = {0};
    for (size_t j = 0; j < divide_up(axes[1].nodes, axes[1].block); j++) {
        pixel_row *row = record_new(&pixel_row_type);
        for (size_t i = 0; i < divide_up(axes[0].nodes, axes[0].block); i++) {
            const double mean =
                block_mean(mesh, u, block_of(axes[0], i), block_of(axes[1], j), is_error);
            LIST_ADD(row->values, strtod(short_of("%.*g", digits, mean).text, NULL));
        }
        LIST_ADD(rows, row);
    }
    return rows;
}

thumbnail *thumbnail_of(const mesh_problem *mesh, const double *u) {
    const hstar_grid *grid = &mesh->problem.op.grid;
    thumbnail *picture = record_new(&thumbnail_type);
    const block_axis axes[2] = {find_centres(&picture->x, mesh, HSTAR_X),
                                find_centres(&picture->y, mesh, HSTAR_Y)};
    if (grid->axes == 3)
        picture->z = mesh_coordinate(mesh, HSTAR_Z, grid->mesh[HSTAR_Z].intervals / 2);
    picture->averaged_nodes = axes[0].block * axes[1].block;
    picture->u = block_means(mesh, u, axes, false);
    if (mesh->problem.exact)
        picture->error = block_means(mesh, u, axes, true);
    return picture;
}
