#include "methods/multigrid/cells/finest.h"

#include "base/arena.h"

#include <float.h>
#include <string.h>

/*
 * Rounding z to a float adds a residual of 1e-7 times the contrast, which the steps must remove
 * again. An operator that is all but singular has the same trouble with its constant.
 */
static const double most_contrast = 1e10, least_anchoring = 1e-4;

typedef struct {
    extent weights; /* above 0 */
    double least_row_sum, row_sums, couplings;
} survey;

ALWAYS_INLINE void survey_values(extent *weights, double *sum, const double *values, size_t count) {
    double low = weights->low, high = weights->high, total = 0;
#ifndef __clang__ /* it vectorizes a least or a greatest only with fast math */
#pragma omp simd reduction(min : low) reduction(max : high) reduction(+ : total) simdlen(8)
#endif
    for (size_t at = 0; at < count; at++) {
        const double positive = values[at] > 0 ? values[at] : DBL_MAX;
        low = positive < low ? positive : low;
        high = values[at] > high ? values[at] : high;
        total += values[at];
    }
    *weights = (extent){low, high};
    *sum += total;
}

static size_t first_inner(const block_level *level, const hstar_operator *op, size_t row) {
    return level_grid_row(level, row) * (op->grid.nx + 1) + 1;
}

static survey survey_rows(const block_level *level, const hstar_operator *op, span rows) {
    survey own = {extent_empty(), .row_sums = 0};
    extent row_sums = extent_empty();
    for (size_t row = rows.first; row < rows.end; row++) {
        const size_t first = first_inner(level, op, row);
        for (size_t axis = 0; axis < level->axes; axis++)
            survey_values(&own.weights, &own.couplings, op->upper[axis] + first,
                          level->count[HSTAR_X]);
        survey_values(&row_sums, &own.row_sums, op->row_sum + first, level->count[HSTAR_X]);
    }
    own.least_row_sum = row_sums.low;
    own.weights.high = fmax(own.weights.high, row_sums.high);
    return own;
}

/* Sets the scale too. */
static bool needs_doubles(const block_level *level, double *scale, const hstar_operator *op,
                          hstar_team team) {
    const size_t rows = level_rows(level), count = min_size(rows, MOST_PARTS);
    survey parts[MOST_PARTS], all = {extent_empty(), .least_row_sum = DBL_MAX};
    PARALLEL_FOR(level_threads(level), part, 0, count, 1,
                 parts[part] = survey_rows(level, op, even_part(rows, part, count)));
    for (const survey *own = parts; own < parts + count; own++)
        all = (survey){extent_join(all.weights, own->weights),
                       fmin(all.least_row_sum, own->least_row_sum), all.row_sums + own->row_sums,
                       all.couplings + own->couplings};
    *scale = all.weights.high > 0 ? ldexp(1, -ilogb(all.weights.high)) : 1;
    const double across = pow((double)op->grid.unknowns, 1 / (double)level->axes),
                 least = all.weights.high / most_contrast;
    /* Walls may leave a part with nothing but its row sums. */
    return all.weights.low < least ||
           (all.least_row_sum < least && hstar_operator_has_walls(op, team)) ||
           !(op->singular ||
             all.row_sums * across * (double)level->axes >= least_anchoring * all.couplings);
}

static void put_row(const block_level *level, void *array, size_t start, const double *inner,
                    double scale) {
    if (level->is_double)
        level_put(level, array, start, inner, scale, true);
    else
        level_put(level, array, start, inner, scale, false);
}

static void add_wrap(const block_level *level, double scale, const hstar_operator *op,
                     const size_t index[HSTAR_AXES], size_t axis, link_list *list) {
    size_t ends[2][HSTAR_AXES], places[2];
    for (size_t end = 0; end < 2; end++) {
        memcpy(ends[end], index, sizeof ends[end]);
        ends[end][axis] = end * (level->count[axis] - 1);
        places[end] = level_start(level, ends[end][HSTAR_Y], ends[end][HSTAR_Z]) +
                      level_column(level, ends[end][HSTAR_X]);
    }
    const double weight =
        op->upper[axis]
                 [first_inner(level, op, level_row(level, ends[1][HSTAR_Y], ends[1][HSTAR_Z])) +
                  ends[1][HSTAR_X]];
    const bool is_last = index[axis] > 0;
    if (is_last)
        set_real(level->coupling[axis], places[1], 0, level->is_double);
    if (weight > 0)
        hstar_link_list_add(list,
                            (level_link){(node_index)places[is_last], (node_index)places[!is_last],
                                         (uint32_t)axis, scale * weight});
}

static void take_row(const block_level *level, double scale, const hstar_operator *op, size_t row,
                     link_list *lists) {
    const size_t start = level_row_start(level, row), first = first_inner(level, op, row),
                 *count = level->count;
    for (size_t axis = 0; axis < level->axes; axis++)
        put_row(level, level->coupling[axis], start, op->upper[axis] + first, scale);
    put_row(level, level->row_sum, start, op->row_sum + first, scale);
    size_t index[HSTAR_AXES] = {0, row % count[HSTAR_Y], row / count[HSTAR_Y]};
    for (; grid_is_periodic(&op->grid) && index[HSTAR_X] < count[HSTAR_X]; index[HSTAR_X]++)
        for (size_t axis = 0; axis < HSTAR_AXES; axis++)
            if (level->wraps[axis] && (index[axis] == 0 || index[axis] + 1 == count[axis]))
                add_wrap(level, scale, op, index, axis, &lists[2 * row + index[HSTAR_X] % 2]);
}

static bool take(block_level *level, double *scale, void *arena, void *scratch,
                 const hstar_config *config) {
    const hstar_grid *grid = &config->op->grid;
    *level = (block_level){
        grid->axes,
        {grid->nx - 1, grid->ny - 1, grid->axes == 3 ? grid->nz - 1 : 1},
        .wraps = {grid->mesh[0].periodic, grid->mesh[1].periodic, grid->mesh[2].periodic}};
    hstar_operator op;
    link_list *lists = hstar_arena_alloc(scratch, 2 * level_rows(level), sizeof *lists);
    if (!lists || !hstar_block_level_init(level, arena, config->team) ||
        !hstar_operator_with_arrays(&op, scratch, config->op, &level->grid_blocks))
        return false;
    const double asked = config->values.at[CCMG_PRECISION];
    level->is_double =
        (needs_doubles(level, scale, &op, config->team) && asked != PRECISION_SINGLE) ||
        asked == PRECISION_DOUBLE;
    if (!hstar_block_level_allocate(level, arena))
        return false;
    PARALLEL_ROWS(&level->blocks, INNER_ROWS, row, take_row(level, *scale, &op, row, lists));
    return hstar_block_level_finish(level, arena, lists);
}

bool hstar_blocks_take_operator(block_level *level, double *scale, void *arena,
                                const hstar_config *config) {
    void *scratch = hstar_arena_new(1);
    const bool fits = scratch && take(level, scale, arena, scratch, config);
    hstar_arena_free(scratch);
    return fits;
}
