/*
 * The sweep of red-black SOR in vectors, on a parity grid. It is written once, and the compiler
 * makes a copy for each number of axes and each source of coefficients.
 */
#ifndef HSTAR_RELAX_SOR_VECTORS_H
#define HSTAR_RELAX_SOR_VECTORS_H

#include "methods/relax/sor_lane_weights.h"

/* The link between the first and the last unknown of a row, across a periodic side. */
typedef struct {
    double into_first; /* The first unknown's new value includes this times the last unknown. */
    double into_last;  /* The last unknown's new value includes this times the first unknown. */
    double last;       /* This is the last unknown's value after its latest relaxation. */
} row_link;

typedef struct {
    parity_grid grid;
    double omega;
    sweep_plan plan;
    bool has_windows; /* The wavefront goes through the planes in windows of rows. */
    /* Constant coefficients use this table, and store the right side multiplied by its weight. */
    lane_weight_table constants;
    /*
     * In 3-D, if no side halves its nodes' control volumes, the weight along each axis is
     * `ratios[axis]` times the weight along z at every unknown.
     */
    bool has_ratios;
    double ratios[HSTAR_AXES];
    /* Variable coefficients use the operator's couplings, and omega divided by its diagonal. */
    vec *upper[HSTAR_AXES], *lower[HSTAR_AXES], *weight;
    row_link *links;   /* Each row has one link if x is periodic. Otherwise this is NULL. */
    size_t iterations; /* The team is to run this many. */
} vector_sor;

typedef enum { FROM_TABLE, FROM_COUPLINGS, FROM_PERIODIC_COUPLINGS } vector_source;

/*
 * Of the two neighbours along x, the west one is unaligned for even columns and the east one for
 * odd columns. A loop either loads that vector or shuffles it together from two aligned ones.
 */
typedef enum { LOAD_UNALIGNED, SHUFFLE_WEST, SHUFFLE_EAST } x_access;

/* A loop in 3-D takes up to so many stages. With more, its pointers no longer fit in registers. */
enum { MOST_FUSED_PLANES = 3 };
_Static_assert((int)MOST_FUSED_PLANES <= (int)RBSOR_FUSED_STAGES,
               "relax_vectors sizes an array by the latter");

/* What a copy of the sweep knows at compile time. */
typedef struct {
    size_t axes;
    vector_source source;
    size_t stages;    /* One loop runs this many stages, each one layer below the last. */
    bool are_alike;   /* The layers of all stages have the same weights. */
    bool uses_ratios; /* The loop loads the weight along z and computes the others. */
    x_access along_x;
} loop_kind;

/* These are the distances in memory from a node to its neighbours, counted in doubles. */
typedef struct {
    ptrdiff_t before[HSTAR_AXES], after[HSTAR_AXES];
} neighbour_steps;

/* Where a loop finds the terms of its current vector. Each pointer moves on with the loop. */
typedef struct {
    double *u;
    const double *rhs;
    const double *before[HSTAR_AXES], *after[HSTAR_AXES]; /* the neighbours' values */
    const double *lower[HSTAR_AXES], *upper[HSTAR_AXES], *weight;
    const uint32_t *offset;
} term_cursor;

ALWAYS_INLINE term_cursor cursor_at(const vector_sor *sor, const neighbour_steps *steps, size_t v,
                                    loop_kind kind) {
    term_cursor at = {.u = (double *)(sor->grid.u + v), .rhs = (double *)(sor->grid.rhs + v)};
    UNROLLED
    for (size_t axis = 0; axis < kind.axes; axis++) {
        at.before[axis] = at.u + steps->before[axis];
        at.after[axis] = at.u + steps->after[axis];
        if (kind.source != FROM_TABLE) {
            at.lower[axis] = (double *)(sor->lower[axis] + v) + steps->before[axis];
            at.upper[axis] = (double *)(sor->upper[axis] + v);
        }
    }
    if (kind.source == FROM_TABLE)
        at.offset = sor->constants.offsets + v;
    else
        at.weight = (double *)(sor->weight + v);
    return at;
}

ALWAYS_INLINE void cursor_advance(term_cursor *at, loop_kind kind) {
    at->u += LANES;
    at->rhs += LANES;
    UNROLLED
    for (size_t axis = 0; axis < kind.axes; axis++) {
        at->before[axis] += LANES;
        at->after[axis] += LANES;
        if (kind.source != FROM_TABLE) {
            at->lower[axis] += LANES;
            at->upper[axis] += LANES;
        }
    }
    if (kind.source == FROM_TABLE)
        at->offset++;
    else
        at->weight += LANES;
}

/*
 * Returns the sum of the two neighbours along x. For shuffling, `previous` holds the earlier of the
 * two aligned vectors that contain them, and it receives the later one for the loop's next turn.
 */
ALWAYS_INLINE vec sum_along_x(const double *west, vec *previous, x_access access) {
    if (access == LOAD_UNALIGNED)
        return vec_load(west) + vec_load(west + 1);
    const vec earlier = *previous;
    const vec later = vec_load(access == SHUFFLE_WEST ? west + 1 : west + LANES);
    *previous = later;
    if (access == SHUFFLE_WEST)
        return vec_before(earlier, later) + later;
    return earlier + vec_after(earlier, later);
}

/* The values of u at some unknowns and at their neighbours along the last axis. */
typedef struct {
    vec below, own, above;
} stacked_values;

/*
 * The next two functions return the new values of the unknowns that lie `shift` doubles from the
 * cursor. They add `u.above` last, because the previous stage may still be computing it.
 */
ALWAYS_INLINE vec relaxed_by_constants(const term_cursor *at, ptrdiff_t shift, stacked_values u,
                                       vec west_and_east, vec keep, const vec weights[HSTAR_AXES],
                                       size_t axes) {
    vec sum = vec_fma(keep, u.own, vec_load(at->rhs + shift));
    sum = vec_fma(weights[HSTAR_X], west_and_east, sum);
    if (axes == 3) {
        const vec south = vec_load(at->before[HSTAR_Y] + shift);
        sum = vec_fma(weights[HSTAR_Y], south + vec_load(at->after[HSTAR_Y] + shift), sum);
    }
    sum = vec_fma(weights[axes - 1], u.below, sum);
    return vec_fma(weights[axes - 1], u.above, sum);
}

ALWAYS_INLINE vec relaxed_by_arrays(const term_cursor *at, ptrdiff_t shift, stacked_values u,
                                    vec keep, size_t axes) {
    const double *west = at->before[HSTAR_X] + shift;
    vec sum = vec_load(at->rhs + shift);
    sum = vec_fma(vec_load(at->lower[HSTAR_X] + shift), vec_load(west), sum);
    sum = vec_fma(vec_load(at->upper[HSTAR_X] + shift), vec_load(west + 1), sum);
    if (axes == 3) {
        const vec south = vec_load(at->before[HSTAR_Y] + shift);
        const vec north = vec_load(at->after[HSTAR_Y] + shift);
        sum = vec_fma(vec_load(at->lower[HSTAR_Y] + shift), south, sum);
        sum = vec_fma(vec_load(at->upper[HSTAR_Y] + shift), north, sum);
    }
    sum = vec_fma(vec_load(at->lower[axes - 1] + shift), u.below, sum);
    sum = vec_fma(vec_load(at->upper[axes - 1] + shift), u.above, sum);
    return vec_fma(vec_load(at->weight + shift), sum, keep * u.own);
}

/*
 * Relaxes consecutive vectors of one part. Each further stage relaxes the same columns one layer
 * lower, and finds its own old values and those above it in the registers of the stage before.
 */
ALWAYS_INLINE void relax_vectors(const vector_sor *sor, const neighbour_steps *steps, span vectors,
                                 loop_kind kind) {
    const size_t last_axis = kind.axes - 1;
    const ptrdiff_t down = steps->before[last_axis];
    const sor_lane_weights *entries = sor->constants.entries;
    const vec keep = vec_splat(1 - sor->omega);
    const double ratios[HSTAR_AXES] = {sor->ratios[HSTAR_X], sor->ratios[HSTAR_Y], 1};
    term_cursor at = cursor_at(sor, steps, vectors.first, kind);
    vec previous[RBSOR_FUSED_STAGES] = {0};
    if (kind.along_x != LOAD_UNALIGNED) {
        const double *aligned = at.before[HSTAR_X] - (kind.along_x == SHUFFLE_WEST ? LANES - 1 : 0);
        UNROLLED
        for (size_t stage = 0; stage < kind.stages; stage++)
            previous[stage] = vec_load(aligned + (ptrdiff_t)stage * down);
    }
    for (const double *end = (double *)(sor->grid.u + vectors.end); at.u < end;
         cursor_advance(&at, kind)) {
        stacked_values u = {.own = vec_load(at.u), .above = vec_load(at.after[last_axis])};
        vec weights[HSTAR_AXES] = {0};
        UNROLLED
        for (size_t stage = 0; stage < kind.stages; stage++) {
            const ptrdiff_t shift = (ptrdiff_t)stage * down;
            if (kind.source == FROM_TABLE && (stage == 0 || !kind.are_alike)) {
                const sor_lane_weights *entry = lane_weights_at(entries, at.offset[shift / LANES]);
                UNROLLED
                for (size_t axis = 0; axis < kind.axes; axis++)
                    weights[axis] = kind.uses_ratios ? ratios[axis] * entry->neighbours[last_axis]
                                                     : entry->neighbours[axis];
            }
            u.below = vec_load(at.u + shift + down);
            if (kind.source == FROM_TABLE) {
                const vec west_and_east =
                    sum_along_x(at.before[HSTAR_X] + shift, &previous[stage], kind.along_x);
                u.above =
                    relaxed_by_constants(&at, shift, u, west_and_east, keep, weights, kind.axes);
            } else {
                u.above = relaxed_by_arrays(&at, shift, u, keep, kind.axes);
            }
            *(vec *)(at.u + shift) = u.above;
            u.own = u.below;
        }
    }
}

/*
 * Adds the coupling across a periodic side of x, which relax_vectors leaves out, to a half row that
 * has just been relaxed. With an odd period both ends have the same colour. The first unknown then
 * uses the old value of the last, and the last uses the new value of the first.
 */
ALWAYS_INLINE void add_link(const vector_sor *sor, row_index row, size_t parity) {
    const parity_grid *grid = &sor->grid;
    const size_t last_column = grid->mesh->nx - 1;
    row_link *link = &sor->links[row.layer * grid->blocks.layer_rows + row.across];
    double *first = (double *)grid->u + parity_node(grid, row, 1);
    double *last = (double *)grid->u + parity_node(grid, row, last_column);
    if (parity == 1)
        *first += link->into_first * link->last;
    if (parity == last_column % 2) {
        link->last = *last + link->into_last * *first;
        *last = link->last;
    }
}

/* Returns the steps along x and along the last axis, for the columns of one parity in a layer. */
ALWAYS_INLINE neighbour_steps steps_in_layer(const vector_sor *sor, size_t layer, size_t parity,
                                             loop_kind kind) {
    const ptrdiff_t part = (ptrdiff_t)(sor->grid.part_size * LANES);
    const ptrdiff_t stride = (kind.axes == 3 ? 4 : 2) * part;
    const size_t last_axis = kind.axes - 1;
    neighbour_steps steps = {0};
    steps.before[HSTAR_X] = parity == 0 ? part - 1 : -part;
    steps.after[HSTAR_X] = steps.before[HSTAR_X] + 1;
    steps.before[last_axis] = -stride;
    steps.after[last_axis] = stride;
    if (kind.source != FROM_PERIODIC_COUPLINGS || !sor->plan.layers_wrap)
        return steps;
    const size_t last = sor->grid.mesh->intervals[last_axis] - 1;
    if (layer == 1)
        steps.before[last_axis] = (ptrdiff_t)(last - 1) * stride;
    if (layer == last)
        steps.after[last_axis] = -(ptrdiff_t)(last - 1) * stride;
    return steps;
}

/* In 2-D, relaxes the columns of one parity in row j, and in the rows below for further stages. */
ALWAYS_INLINE void relax_half_rows(const vector_sor *sor, size_t j, size_t parity, loop_kind kind) {
    const size_t part = 2 * j + parity;
    span own = sor->grid.occupied[part];
    UNROLLED
    for (size_t stage = 1; stage < kind.stages; stage++)
        if (!kind.are_alike)
            own = span_hull(own, sor->grid.occupied[part - 2 * stage]);
    const neighbour_steps steps = steps_in_layer(sor, j, parity, kind);
    const size_t start = part * sor->grid.part_size;
    relax_vectors(sor, &steps, (span){start + own.first, start + own.end}, kind);
    if (kind.source == FROM_PERIODIC_COUPLINGS && sor->links)
        add_link(sor, (row_index){j, 0}, parity);
}

/* Returns the step from the nodes of one row to those of another in the same plane. */
ALWAYS_INLINE ptrdiff_t step_between_rows(const parity_grid *grid, size_t from, size_t to) {
    return (ptrdiff_t)parity_node(grid, (row_index){0, to}, 0) -
           (ptrdiff_t)parity_node(grid, (row_index){0, from}, 0);
}

/*
 * In 3-D, relaxes one colour in every second row of a plane, from `rows.first` on. These rows lie
 * in one part, so one loop covers them. A row at a periodic side needs a call of its own. Further
 * stages relax the same rows in the planes below, which must have the same weights.
 *
 * The first lane of a row reads a node two rows away as its west neighbour, which another thread
 * may be writing. That lane is not an unknown, so its weights are 0 and the value has no effect.
 */
ALWAYS_INLINE void relax_alternate_rows(const vector_sor *sor, size_t layer, span rows,
                                        size_t colour, loop_kind kind) {
    const parity_grid *grid = &sor->grid;
    const size_t j = rows.first;
    const size_t parity = (layer + j + colour) % 2;
    const size_t last = grid->mesh->ny - 1;
    const bool wraps = kind.source == FROM_PERIODIC_COUPLINGS && sor->plan.rows_wrap;
    neighbour_steps steps = steps_in_layer(sor, layer, parity, kind);
    steps.before[HSTAR_Y] = step_between_rows(grid, j, wraps && j == 1 ? last : j - 1);
    steps.after[HSTAR_Y] = step_between_rows(grid, j, wraps && j == last ? 1 : j + 1);

    const size_t part = parity_part(grid, (row_index){layer, j}, parity);
    const size_t start = part * grid->part_size;
    const size_t end_half_row = j / 2 + (rows.end - j + 1) / 2;
    const size_t first = max_size(j / 2 * grid->half_row_size, grid->occupied[part].first);
    const size_t end = min_size(end_half_row * grid->half_row_size, grid->occupied[part].end);
    relax_vectors(sor, &steps, (span){start + first, start + end}, kind);
    if (kind.source == FROM_PERIODIC_COUPLINGS && sor->links)
        for (size_t across = j; across < rows.end; across += 2)
            add_link(sor, (row_index){layer, across}, parity);
}

/* Relaxes one colour in some rows of a plane. Rows at a periodic side keep their natural order. */
ALWAYS_INLINE void relax_plane(const vector_sor *sor, size_t layer, span rows, size_t colour,
                               loop_kind kind) {
    const size_t last = sor->grid.mesh->ny - 1;
    const bool wraps = kind.source == FROM_PERIODIC_COUPLINGS && sor->plan.rows_wrap;
    while (rows.first < rows.end) {
        size_t end = rows.end;
        if (wraps && rows.first < last)
            end = rows.first == 1 ? 2 : min_size(end, last);
        for (size_t j = rows.first; j < min_size(rows.first + 2, end); j++)
            relax_alternate_rows(sor, layer, (span){j, end}, colour, kind);
        rows.first = end;
    }
}

/*
 * Runs several stages on whole planes with the same weights, from `layer` downwards. Such a loop is
 * bound by its loads, so it shuffles in place of loading unaligned vectors.
 */
ALWAYS_INLINE void relax_alike_planes(const vector_sor *sor, size_t layer, size_t colour,
                                      size_t stages) {
    const size_t ny = sor->grid.mesh->ny;
    const loop_kind even_columns = {3, FROM_TABLE, stages, .are_alike = true,
                                    .along_x = SHUFFLE_WEST};
    const loop_kind odd_columns = {3, FROM_TABLE, stages, .are_alike = true,
                                   .along_x = SHUFFLE_EAST};
    for (size_t j = 1; j < min_size(3, ny); j++) {
        if ((layer + j + colour) % 2 == 0)
            relax_alternate_rows(sor, layer, (span){j, ny}, colour, even_columns);
        else
            relax_alternate_rows(sor, layer, (span){j, ny}, colour, odd_columns);
    }
}

#endif
