/*
 * The layout of ADI for variable coefficients. Fields are square tiles, which each half step turns
 * as it writes them, so that the next finds its lines in the lanes. The coefficients of each axis
 * are stored in the order in which its half step reads them.
 */
#ifndef HSTAR_ADI_TRANSPOSED_TILES_H
#define HSTAR_ADI_TRANSPOSED_TILES_H

#include "base/arena.h"
#include "machine/vec.h"
#include "methods/adi/variable.h"
#include "parallel/team.h"

/* Off the region the diagonal is 1 and the rest 0, so that a right side of 0 stays 0. */
typedef struct {
    vec diagonal, coupling, mass;
} line_terms;

/* Lines 0 to LANES - 1 are group 0. */
typedef struct {
    size_t groups, tiles;
    size_t group_stride, tile_stride; /* in a field */
    line_terms *terms;                /* [group][step] */
} axis_layout;

typedef struct {
    size_t nx, ny;
    axis_layout axes[2];
    size_t threads;
} transposed_tiles;

ALWAYS_INLINE vec *transposed_tile(const axis_layout *axis, vec *field, size_t group, size_t tile) {
    return field + group * axis->group_stride + tile * axis->tile_stride;
}

static inline vec *transposed_field(const transposed_tiles *mesh, void *arena) {
    return hstar_arena_alloc(arena, mesh->axes[HSTAR_X].groups * mesh->axes[HSTAR_X].group_stride,
                             sizeof(vec));
}

static inline void transposed_fill_group(const axis_layout *layout, const hstar_operator *op,
                                         hstar_axis axis, operator_term *scaling, size_t group) {
    const line_view view = view_along(op, axis);
    line_terms *terms = layout->terms + group * layout->tiles * LANES;
    for (size_t step = 0; step < layout->tiles * LANES; step++, terms++)
        for (size_t lane = 0, line = group * LANES; lane < LANES; lane++, line++) {
            const size_t at = line * view.across + step * view.along;
            const bool unknown = line < view.ny && step < view.nx && op->grid.unknown[at];
            terms->diagonal[lane] = unknown ? operator_diagonal(op, axis, at) : 1;
            terms->coupling[lane] = unknown ? operator_coupling(op, axis, at) : 0;
            terms->mass[lane] = unknown ? scaling(op, axis, at) : 0;
        }
}

/* Arrays belong to the arena. False if memory ran out. */
static inline bool transposed_init(transposed_tiles *mesh, void *arena, const hstar_config *config,
                                   size_t threads) {
    const hstar_operator *op = config->op;
    const size_t across = divide_up(op->grid.nx, LANES);
    const size_t down = divide_up(op->grid.ny, LANES);
    const size_t band =
        (across | 1) * LANES; /* odd, or a column of tiles would share its cache sets */
    *mesh =
        (transposed_tiles){op->grid.nx,
                           op->grid.ny,
                           {{down, across, band, LANES, NULL}, {across, down, LANES, band, NULL}},
                           min_size(threads, min_size(across, down))};
    for (hstar_axis axis = HSTAR_X; axis <= HSTAR_Y; axis++) {
        mesh->axes[axis].terms =
            hstar_arena_alloc(arena, across * down * LANES, sizeof(line_terms));
        if (mesh->axes[axis].terms)
            PARALLEL_FOR((int)mesh->threads, group, 0, mesh->axes[axis].groups, 1,
                         transposed_fill_group(&mesh->axes[axis], op, axis,
                                               hstar_adi_scaling(&config->values), group));
    }
    return !hstar_arena_failed(arena);
}

/* Between iterations a field has the rows in its lanes. */
typedef struct {
    const transposed_tiles *mesh;
    vec *field;
    const double *from;
    double *to;
} transposed_transfer;

static inline void transposed_transfer_work(void *context, const hstar_worker *worker) {
    const transposed_transfer *job = context;
    const transposed_tiles *mesh = job->mesh;
    const axis_layout *axis = &mesh->axes[HSTAR_X];
    const span groups = worker_share(worker, axis->groups);
    for (size_t index = groups.first * axis->tiles; index < groups.end * axis->tiles; index++) {
        vec *stored = transposed_tile(axis, job->field, index / axis->tiles, index % axis->tiles);
        vec tile[LANES];
        if (job->to) { /* a read would map the zero page, and cost the store a second fault */
            memcpy(tile, stored, sizeof tile);
            vec_transpose(tile);
        }
        for (size_t row = 0; row < LANES; row++) {
            const size_t j = min_size(index / axis->tiles * LANES + row, mesh->ny);
            const size_t width = j < mesh->ny ? mesh->nx + 1 : 0; /* padding reads as zeros */
            if (job->to)
                vec_write_row(job->to + j * (mesh->nx + 1), width, index % axis->tiles * LANES,
                              tile[row]);
            else
                tile[row] = vec_read_row(job->from + j * (mesh->nx + 1), width,
                                         index % axis->tiles * LANES);
        }
        if (!job->to) {
            vec_transpose(tile);
            memcpy(stored, tile, sizeof tile);
        }
    }
}

static inline void transposed_copy(transposed_transfer job) {
    hstar_team_run(job.mesh->threads, transposed_transfer_work, &job);
}

#endif
