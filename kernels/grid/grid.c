#include "grid/grid.h"

#include "base/random.h"
#include "parallel/loop.h"

#include <float.h>

hstar_grid hstar_grid_over(const hstar_mesh_axis mesh[HSTAR_AXES]) {
    hstar_grid grid = {.axes = mesh[HSTAR_Z].intervals > 0 ? 3 : 2, .nodes = 1};
    for (size_t axis = 0; axis < HSTAR_AXES; axis++) {
        grid.mesh[axis] = mesh[axis];
        grid.intervals[axis] = mesh[axis].intervals + mesh[axis].ghost[0] + mesh[axis].ghost[1];
        grid.stride[axis] = grid.nodes;
        grid.nodes *= grid.intervals[axis] + 1;
    }
    grid.rows = (grid.ny + 1) * (grid.nz + 1);
    return grid;
}

hstar_grid hstar_grid_of(size_t nx, size_t ny, size_t nz) {
    return hstar_grid_over((hstar_mesh_axis[]){{nx, .step = 1}, {ny, .step = 1}, {nz, .step = 1}});
}

bool hstar_grid_is_masked(const hstar_grid *grid) {
    size_t inner = 1;
    for (size_t axis = 0; axis < grid->axes; axis++)
        inner *= grid->intervals[axis] - 1;
    return grid->unknowns < inner;
}

double hstar_rounding_allowance(const hstar_grid *grid) {
    return 1e-11 + 2 * DBL_EPSILON * (double)(grid->nx * grid->nx + grid->ny * grid->ny);
}

void hstar_grid_fill_random(const hstar_grid *grid, double *u, int threads) {
    PARALLEL_FOR(threads, part, 0, (size_t)threads, 1, {
        const span nodes = even_part(grid->nodes, part, (size_t)threads);
        uint64_t seed = random_skip(1, nodes.first);
        for (size_t at = nodes.first; at < nodes.end; at++)
            u[at] = grid->unknown[at] * random_uniform(&seed);
    });
}

extent hstar_grid_extent(const hstar_grid *grid, const double *u) {
    extent values = extent_empty();
    for (size_t at = 0; at < grid->nodes; at++)
        if (grid->unknown[at])
            values = extent_with(values, u[at]);
    return values;
}

void hstar_repeat_beyond(const hstar_grid *grid, size_t axis, double *field, span lines) {
    const size_t step = grid->stride[axis];
    const size_t period = (grid->intervals[axis] - 1) * step;
    for (size_t line = lines.first; grid->mesh[axis].periodic && line < lines.end; line++) {
        const size_t start = grid_line_start(grid, axis, line);
        if (grid->unknown[start + period])
            field[start] = field[start + period];
        if (grid->unknown[start + step])
            field[start + step + period] = field[start + step];
    }
}

hstar_mesh_axis hstar_axis_of_cells(double *faces, double *centres, size_t count, bool periodic) {
    faces[count + 1] = faces[count] + (faces[1] - faces[0]);
    for (size_t index = 0; index <= count; index++)
        centres[index] = (faces[index] + faces[index + 1]) / 2;
    return (hstar_mesh_axis){count - !periodic, centres, .ghost = {true, !periodic},
                             .periodic = periodic, .faces = faces};
}
