#include "discretize/rhs.h"

#include "parallel/loop.h"

#include <math.h>
#include <string.h>

/* Add a column of the grid to this, for the node's place in the mesh. It may wrap round below 0. */
static size_t mesh_origin(const hstar_grid *grid, size_t row) {
    return mesh_place(grid->mesh, grid_node(grid, row, 1)) - 1;
}

static void clear_gaps(const hstar_assembly *assembly, size_t row, double *values) {
    size_t first = 0;
    FOR_EACH_RUN (run, &assembly->runs, row) {
        for (; first < run->first; first++)
            values[first] = 0;
        first = run->end;
    }
    memset(values + first, 0, (assembly->op.grid.nx + 1 - first) * sizeof *values);
}

void hstar_rhs_row(const hstar_assembly *assembly, const hstar_forcing *forcing, size_t row,
                   double *restrict rhs) {
    const hstar_grid *grid = &assembly->op.grid;
    if (forcing->vanishes) {
        memset(rhs, 0, (grid->nx + 1) * sizeof *rhs);
        return;
    }
    const double *restrict width = assembly->width[HSTAR_X];
    const double *restrict source = forcing->source;
    const double section = assembly->source_scale * assembly_row_section(assembly, row);
    const double mean = assembly->has_cut_boxes ? 0 : forcing->mean,
                 rest = assembly->has_cut_boxes ? 0 : forcing->rest_of_mean;
    const size_t origin = mesh_source_place(grid->mesh, grid_node(grid, row, 1)) - 1;
    clear_gaps(assembly, row, rhs);
    FOR_EACH_RUN (run, &assembly->runs, row)
        for (size_t i = run->first, end = run->end; i < end; i++)
            rhs[i] = ((source ? source[origin + i] : 0) - mean - rest) * (section * width[i]);
    const uint32_t *part = assembly->floating.of_node;
    for (size_t i = 1, at = row * (grid->nx + 1) + 1;
         (forcing->part_means || assembly->has_cut_boxes) && i < grid->nx; i++, at++)
        rhs[i] -= (forcing->part_means ? forcing->part_means[part[at]]
                                       : forcing->mean + forcing->rest_of_mean) *
                  assembly->op.volume[at];
    rhs_add_boundary(assembly, forcing->values, row, rhs);
}

void hstar_gather_row(const hstar_assembly *assembly, const double *restrict mesh_array, size_t row,
                      double *restrict to) {
    const size_t origin = mesh_origin(&assembly->op.grid, row);
    clear_gaps(assembly, row, to);
    FOR_EACH_RUN (run, &assembly->runs, row)
        memcpy(to + run->first, mesh_array + (origin + run->first),
               (run->end - run->first) * sizeof *to);
}

void hstar_scatter_row(const hstar_assembly *assembly, const double *restrict from, size_t row,
                       double *restrict mesh_array) {
    const size_t origin = mesh_origin(&assembly->op.grid, row);
    FOR_EACH_RUN (run, &assembly->runs, row)
        memcpy(mesh_array + (origin + run->first), from + run->first,
               (run->end - run->first) * sizeof *from);
}

void hstar_repeat_periodic(const hstar_grid *grid, double *mesh_array) {
    const hstar_mesh_axis *mesh = grid->mesh;
    const size_t rows = mesh[HSTAR_Y].intervals + 1, width = mesh[HSTAR_X].intervals + 1;
    for (size_t row = 0;
         grid_is_periodic(grid) && !mesh->faces && row < rows * (mesh[HSTAR_Z].intervals + 1);
         row++) {
        const hstar_node first = {{0, row % rows, row / rows}};
        double *own = mesh_array + mesh_place(mesh, first);
        const double *original = mesh_array + mesh_place(mesh, mesh_original(mesh, first));
        if (own != original)
            memcpy(own, original, width * sizeof *own);
        else if (mesh[HSTAR_X].periodic)
            own[width - 1] = *own;
    }
}

/* The sum of a row of the right side, and of its sizes. */
static void sum_row(const hstar_assembly *assembly, const hstar_forcing *forcing, size_t row,
                    double *rhs, double sums[2]) {
    const size_t count = assembly->op.grid.nx;
    double net = 0;
    double gross = 0;
    hstar_rhs_row(assembly, forcing, row, rhs);
#pragma omp simd reduction(+ : net, gross) simdlen(8)
    for (size_t i = 0; i < count; i++) {
        net += rhs[i];
        gross += fabs(rhs[i]);
    }
    sums[0] = net;
    sums[1] = gross;
}

static double balance_parts(hstar_forcing *forcing, const hstar_assembly *assembly, double *room) {
    const hstar_grid *grid = &assembly->op.grid;
    const floating_parts *parts = &assembly->floating;
    double *net = memset(room, 0, 2 * (parts->count + 1) * sizeof *room);
    double *gross = net + parts->count + 1;
    double *rhs = gross + parts->count + 1;
    for (size_t row = 0; row < grid->rows; row++) {
        hstar_rhs_row(assembly, forcing, row, rhs);
        const uint32_t *part = parts->of_node + row * (grid->nx + 1);
        for (size_t i = 1; i < grid->nx; i++)
            if (part[i]) {
                net[part[i]] += rhs[i];
                gross[part[i]] += fabs(rhs[i]);
            }
    }
    double largest = 0;
    for (size_t part = 1; part <= parts->count; part++) {
        const bool is_rounding = !is_beyond_rounding(net[part], gross[part]);
        net[part] /= parts->volume[part];
        largest = !is_rounding && fabs(net[part]) > fabs(largest) ? net[part] : largest;
    }
    forcing->part_means = net;
    return largest;
}

static void sum_rows(const hstar_assembly *assembly, const hstar_forcing *forcing, size_t threads,
                     double *room, double sums[2]) {
    const hstar_grid *grid = &assembly->op.grid;
    double *rows = room + 2 * grid->rows;
    PARALLEL_FOR((int)threads, row, 0, grid->rows, 1,
                 sum_row(assembly, forcing, row,
                         rows + parallel_thread((int)threads) * (grid->nx + 1), room + 2 * row));
    sums[0] = sums[1] = 0;
    for (size_t index = 0; index < 2 * grid->rows; index++)
        sums[index % 2] += room[index];
}

double hstar_forcing_balance(hstar_forcing *forcing, const hstar_assembly *assembly, size_t threads,
                             double *room) {
    *forcing = (hstar_forcing){forcing->source, .values = forcing->values};
    if (assembly->floating.count > 0)
        return balance_parts(forcing, assembly, room);
    if (!assembly->op.singular)
        return 0;
    double whole[2], left[2];
    sum_rows(assembly, forcing, threads, room, whole);
    forcing->mean = whole[0] / assembly->volume;
    if (fabs(whole[0]) > 0.99 * whole[1]) {
        sum_rows(assembly, forcing, threads, room, left);
        forcing->rest_of_mean = left[0] / assembly->volume;
        forcing->vanishes = left[1] < 1e-12 * whole[1];
    }
    return is_beyond_rounding(whole[0], whole[1]) ? forcing->mean : 0;
}
