/*
 * The data layout of the 2-D ADI kernels in variable_simd.c, with its set-up and the conversions
 * from and to the rows of u.
 *
 * A bundle is LANES lines, one in each lane of a vector, and a step is one position along them. A
 * group is ADI_CHAINS bundles, called its chains, which are solved together so that their divisions
 * overlap.
 *
 * A field holds a value for each node, in square tiles of LANES vectors. There is one tile where
 * each bundle of rows crosses each bundle of columns. A half step transposes the tiles as it writes
 * them, so that the next one finds its own lines in the lanes. With four lanes, the vectors a to d
 * of a tile hold its nodes like this, with x to the right:
 *
 *     for the half step along x      for the half step along y
 *             a3 b3 c3 d3                    d0 d1 d2 d3
 *             a2 b2 c2 d2                    c0 c1 c2 c3
 *             a1 b1 c1 d1                    b0 b1 b2 b3
 *             a0 b0 c0 d0                    a0 a1 a2 a3
 *
 * Interlacing keeps odd and even lines in separate bundles and groups. With four lanes and two
 * chains, the first lines are arranged like this:
 *
 *     bundle   0         1         2            3
 *     lines    1 3 5 7   2 4 6 8   9 11 13 15   10 12 14 16
 *     group    0         1         0            1
 *
 * The operator is scaled so that the shift rho D becomes rho times the identity. Usually it becomes
 * D^(-1/2) A D^(-1/2), which keeps any symmetry. Interlacing adds up changes from different lines,
 * and so needs unscaled unknowns. It uses D^(-1) A.
 */
#ifndef HSTAR_ADI_TRANSPOSED_TILES_H
#define HSTAR_ADI_TRANSPOSED_TILES_H

#include "base/arena.h"
#include "methods/adi/variable.h"
#include "methods/adi/vector_residual.h"

#include <math.h>

/* This describes the lines along one axis, and holds their tridiagonal matrices. */
typedef struct {
    size_t groups, length;
    /* This is the length of a line, padded to whole tiles, or to pairs of them if interlaced. */
    size_t steps;
    /* In a field, these count the vectors to the next bundle and to a bundle's next tile. */
    size_t bundle_stride, tile_stride;
    bool is_cyclic;
    /*
     * These are indexed by [group][step][chain]. Off the region the diagonal is infinite, so the
     * solution there is 0. If the scaled matrix is symmetric and not cyclic, a step's `before` is
     * the previous step's `after`, and the two share one array.
     */
    vec *before, *diagonal, *after;
} axis_layout;

typedef struct {
    unpadded_grid grid;
    /* This is 2 if odd and even lines are kept apart for interlacing, or else 1. */
    size_t parities;
    axis_layout axes[2];
    /* Each node's equation is multiplied by this factor, which is 0 off the region. */
    double *scale;
} transposed_tiles;

ALWAYS_INLINE size_t bundle_of(size_t group, size_t chain, size_t parities) {
    return (group / parities * ADI_CHAINS + chain) * parities + group % parities;
}

/* Returns the index in the grid of the line in a lane. */
ALWAYS_INLINE size_t line_of(size_t bundle, size_t lane, size_t parities) {
    return 1 + (bundle / parities * LANES + lane) * parities + bundle % parities;
}

/* Returns how many vectors a group has in an array that is indexed by [group][step][chain]. */
ALWAYS_INLINE size_t group_size(const axis_layout *axis) {
    return axis->steps * ADI_CHAINS;
}

ALWAYS_INLINE bool shares_couplings(const axis_layout *axis) {
    return axis->before + ADI_CHAINS == axis->after;
}

/* Returns a worker's groups. With interlacing, it gets whole pairs of an odd and an even group. */
static inline span share_of_groups(const transposed_tiles *mesh, hstar_axis axis,
                                   const hstar_worker *worker) {
    const span sets = worker_share(worker, mesh->axes[axis].groups / mesh->parities);
    return (span){sets.first * mesh->parities, sets.end * mesh->parities};
}

/* Allocates a field of tiles. */
static inline vec *transposed_field(transposed_tiles *mesh) {
    const axis_layout *rows = &mesh->axes[HSTAR_X];
    return hstar_arena_alloc(mesh, rows->groups * ADI_CHAINS * rows->bundle_stride, sizeof(vec));
}

/*
 * Allocates an array that is indexed by [group][step][chain]. It has one extra step, so that
 * `before` and `after` can share it.
 */
static inline vec *array_of_steps(transposed_tiles *mesh, hstar_axis axis) {
    const axis_layout *layout = &mesh->axes[axis];
    return hstar_arena_alloc(mesh, layout->groups * group_size(layout) + ADI_CHAINS, sizeof(vec));
}

static inline void fill_scale(const transposed_tiles *mesh, operator_term *scaling, size_t row) {
    const hstar_operator *op = mesh->grid.op;
    for (size_t at = row * mesh->grid.width; at < (row + 1) * mesh->grid.width; at++) {
        const double mass = op->grid.unknown[at] ? scaling(op, HSTAR_X, at) : INFINITY;
        mesh->scale[at] = 1 / (mesh->parities == 1 ? sqrt(mass) : mass);
    }
}

/* Returns the factor that turns the scaled solution at a node into the true one. */
ALWAYS_INLINE double scale_on_right(const transposed_tiles *mesh, size_t at) {
    return mesh->parities == 1 ? mesh->scale[at] : 1;
}

/* Copies the scaled tridiagonal matrices of one group's lines from the operator. */
static inline void fill_group(const transposed_tiles *mesh, hstar_axis axis, size_t group) {
    const hstar_operator *op = mesh->grid.op;
    const axis_layout layout = mesh->axes[axis];
    const line_view view = view_along(op, axis);
    const size_t across = (layout.length - 1) * view.along;
    size_t lines[ADI_CHAINS * LANES];
    for (size_t index = 0; index < COUNT_OF(lines); index++)
        lines[index] =
            line_of(bundle_of(group, index / LANES, mesh->parities), index % LANES, mesh->parities);
    for (size_t step = 0; step < layout.length; step++) {
        const size_t place = group * group_size(&layout) + step * ADI_CHAINS;
        const bool wraps_back = layout.is_cyclic && step == 0;
        const bool wraps_on = layout.is_cyclic && step + 1 == layout.length;
        double *before = (double *)(layout.before + place);
        double *diagonal = (double *)(layout.diagonal + place);
        double *after = (double *)(layout.after + place);
        for (size_t index = 0; index < COUNT_OF(lines); index++) {
            const size_t at = lines[index] * view.across + (step + 1) * view.along;
            if (lines[index] >= view.ny || !op->grid.unknown[at]) {
                diagonal[index] = INFINITY;
                continue;
            }
            const size_t previous = wraps_back ? at + across : at - view.along;
            const size_t next = wraps_on ? at - across : at + view.along;
            const double left = mesh->scale[at];
            diagonal[index] = left * op->diagonal[axis][at] * scale_on_right(mesh, at);
            after[index] = left * op->upper[axis][at] * scale_on_right(mesh, next);
            if (!shares_couplings(&layout))
                before[index] = left * op->lower[axis][previous] * scale_on_right(mesh, previous);
        }
    }
}

static inline size_t groups_across(const hstar_grid *grid, hstar_axis axis, size_t parities) {
    const size_t lines = grid->intervals[1 - axis] - 1;
    return divide_up(lines, parities * ADI_CHAINS * LANES) * parities;
}

static inline void lay_out_axis(transposed_tiles *mesh, hstar_axis axis) {
    const hstar_operator *op = mesh->grid.op;
    const size_t together = mesh->parities * LANES;
    /*
     * A row of tiles has an odd number of them. Otherwise the tiles of a column could all map to
     * the same few cache sets.
     */
    const size_t row_of_tiles =
        ((groups_across(&op->grid, HSTAR_Y, mesh->parities) * ADI_CHAINS) | 1) * LANES;
    axis_layout *layout = &mesh->axes[axis];
    layout->groups = groups_across(&op->grid, axis, mesh->parities);
    layout->length = op->grid.intervals[axis] - 1;
    layout->steps = divide_up(layout->length, together) * together;
    layout->bundle_stride = axis == HSTAR_X ? row_of_tiles : LANES;
    layout->tile_stride = axis == HSTAR_X ? LANES : row_of_tiles;
    layout->is_cyclic = op->grid.mesh[axis].periodic;
    layout->diagonal = array_of_steps(mesh, axis);
    layout->before = array_of_steps(mesh, axis);
    if (operator_is_symmetric(op) && !layout->is_cyclic && mesh->parities == 1)
        layout->after = layout->before ? layout->before + ADI_CHAINS : NULL;
    else
        layout->after = array_of_steps(mesh, axis);
}

/*
 * Returns a kernel's state of `size` bytes that begins with a ready transposed_tiles, or NULL if
 * memory ran out.
 */
static inline void *transposed_new(const hstar_config *config, size_t size, bool is_interlaced) {
    const hstar_operator *op = config->op;
    const size_t parities = is_interlaced ? 2 : 1;
    const size_t most_groups = max_size(groups_across(&op->grid, HSTAR_X, parities),
                                        groups_across(&op->grid, HSTAR_Y, parities));
    const size_t threads =
        min_size(hstar_team_size(config->team, op->grid.unknowns, GRAIN_ADI_VARIABLE),
                 most_groups / parities);
    transposed_tiles *mesh = hstar_unpadded_new(op, size, threads);
    if (!mesh)
        return NULL;
    mesh->parities = parities;
    mesh->scale = hstar_unpadded_array(&mesh->grid);
    lay_out_axis(mesh, HSTAR_X);
    lay_out_axis(mesh, HSTAR_Y);
    if (hstar_arena_failed(mesh))
        return hstar_arena_abandon(mesh);
    operator_term *scaling = hstar_adi_scaling(&config->values);
    PARALLEL_FOR((int)threads, row, 1, op->grid.ny, 1, fill_scale(mesh, scaling, row));
    for (hstar_axis axis = HSTAR_X; axis <= HSTAR_Y; axis++)
        PARALLEL_FOR((int)threads, first, 0, mesh->axes[axis].groups, parities, {
            for (size_t group = first; group < first + parities; group++)
                fill_group(mesh, axis, group);
        });
    return mesh;
}

/*
 * Writes the scaled residual of a group of rows to `steps`, indexed by [step][chain]. The workspace
 * must hold LANES padded rows.
 */
static inline void transposed_residual(const transposed_tiles *mesh, size_t group, vec *steps,
                                       double *workspace) {
    const axis_layout layout = mesh->axes[HSTAR_X];
    for (size_t chain = 0; chain < ADI_CHAINS; chain++) {
        size_t j = line_of(bundle_of(group, chain, mesh->parities), 0, mesh->parities);
        for (size_t lane = 0; lane < LANES; lane++, j += mesh->parities) {
            const bool is_padding = j >= mesh->grid.intervals[HSTAR_Y];
            double *row = workspace + lane * layout.steps;
            if (is_padding) {
                memset(row, 0, layout.steps * sizeof *row);
                continue;
            }
            /* Clear the padding, which lies within the last vector, or two if interlaced. */
            vec_store(row + layout.steps - LANES, vec_zero());
            vec_store(row + layout.steps - mesh->parities * LANES, vec_zero());
            vector_residual(&mesh->grid, 2, (size_t[HSTAR_AXES]){[HSTAR_Y] = j},
                            mesh->scale + j * mesh->grid.width + 1, row);
        }
        for (size_t first = 0; first < layout.steps; first += LANES) {
            vec tile[LANES];
            UNROLLED
            for (size_t lane = 0; lane < LANES; lane++)
                tile[lane] = vec_load(workspace + lane * layout.steps + first);
            vec_transpose(tile);
            UNROLLED
            for (size_t row = 0; row < LANES; row++)
                steps[(first + row) * ADI_CHAINS + chain] = tile[row];
        }
    }
}

/*
 * Unscales one row of a field and adds it to row j of u. `from` points to the row's vector in its
 * first tile. With interlacing, the tiles of odd and of even columns are merged.
 */
ALWAYS_INLINE void add_to_row(const transposed_tiles *mesh, const vec *from, size_t j,
                              double *workspace) {
    const size_t steps = mesh->axes[HSTAR_X].steps;
    const size_t length = mesh->axes[HSTAR_X].length;
    const size_t start = j * mesh->grid.width + 1;
    if (mesh->parities == 1) {
        for (size_t i = 0; i < steps; i += LANES)
            vec_store(workspace + i, from[i]);
        vector_correct(mesh->grid.u + start, workspace, mesh->scale + start, length);
        return;
    }
    for (size_t i = 0; i < steps; i += 2 * (size_t)LANES) {
        vec_store(workspace + i, vec_zip_low(from[i], from[i + LANES]));
        vec_store(workspace + i + LANES, vec_zip_high(from[i], from[i + LANES]));
    }
    vector_correct(mesh->grid.u + start, workspace, NULL, length);
}

/*
 * Unscales a field and adds it to u, in the rows of the given groups. The field must have its
 * columns in the lanes, as for a half step along y. The workspace must hold one padded row.
 */
static inline void transposed_add_to_u(const transposed_tiles *mesh, const vec *field, span groups,
                                       double *workspace) {
    const size_t end = mesh->grid.intervals[HSTAR_Y];
    for (size_t bundle = groups.first * ADI_CHAINS; bundle < groups.end * ADI_CHAINS; bundle++) {
        const vec *first_tile = field + bundle * mesh->axes[HSTAR_X].bundle_stride;
        size_t j = line_of(bundle, 0, mesh->parities);
        for (size_t lane = 0; lane < LANES && j < end; lane++, j += mesh->parities)
            add_to_row(mesh, first_tile + lane, j, workspace);
    }
}

#endif
