/*
 * Where each tile of a masked mesh finds its pivots along one axis. A pivot is stored as its
 * reciprocal, p[q] = 1 / (diagonal - p[q - 1]).
 *
 * A tile is `lanes` lines by `lanes` steps of the elimination. For each shift there is one table,
 * in which the pivots of any line through any tile stand next to each other, with 0 for a node
 * that is no unknown:
 *
 *     | zeros, from a cut | zeros, from the near side | zeros, from the far side | other passages |
 *
 * The first three parts are the pivots of a run by the distance from its start. A side that acts as
 * a cut does has no part of its own. The last part serves lines whose run ends within their tile.
 * A tile's code is then
 *     0          no unknowns;
 *     positive   the offset in the table that all its lines share;
 *     negative   -1 - the index in `lane_offsets` of its lines' own offsets, in units of `lanes`.
 * A tile whose right side must be weighted by masses always has a negative code.
 */
#ifndef HSTAR_ADI_PIVOT_TABLE_H
#define HSTAR_ADI_PIVOT_TABLE_H

#include "grid/runs.h"
#include "methods/adi/unit_cycle.h"

#include <stdint.h>

typedef enum { FROM_NEAR_SIDE, FROM_FAR_SIDE, FROM_CUT, RUN_STARTS } run_start;

typedef struct {
    const line_matrix *line;
    size_t lanes, longest;
    size_t before_run[RUN_STARTS]; /* the offset of the zero before each kind of run's pivots */
    size_t runs_size;              /* of the parts that are by distance */
    size_t table_size;
    const double *sigma;
    double *tables;   /* table_size for each shift */
    double *products; /* longest + 1 for each shift: of the first q pivots from a cut, or 0 */
    uint32_t *lane_offsets;
} pivot_table;

/* Returns the kind of a run that an elimination enters at this node. */
static inline run_start run_start_at(const line_matrix *line, size_t index, bool reversed) {
    if (reversed)
        return index + 1 == line->intervals ? FROM_FAR_SIDE : FROM_CUT;
    return index == 1 ? FROM_NEAR_SIDE : FROM_CUT;
}

/* `lanes` lines, and `tiles` tiles along them from node `origin`. Runs are cut off there. */
typedef struct {
    const hstar_runs *runs;
    size_t first_line, line_step;
    size_t origin, tiles;
    bool reversed; /* eliminates from the far end */
    /* The last so many lines always hold zeros, and so may take the pivots of the others. */
    size_t idle_lines;
} tile_lines;

typedef struct pivot_table_builder pivot_table_builder;

/*
 * Begins the table for one axis of a cycle, with runs of up to `longest` nodes. The builder belongs
 * to nobody until it is finished. Threads may add to different parts at once. NULL if memory ran
 * out.
 */
pivot_table_builder *hstar_pivot_table_new(pivot_table *table, const unit_cycle *cycle,
                                           hstar_axis axis, size_t lanes, size_t longest,
                                           size_t parts);

/* Writes the code of tile t, counted from `origin`, to codes[t * stride]. */
void hstar_pivot_table_add(pivot_table_builder *builder, size_t part, tile_lines lines,
                           int32_t *codes, size_t stride);

/*
 * Builds the tables in the arena, corrects the codes, and frees the builder, which may be NULL.
 * Returns false if memory ran out at any point.
 */
bool hstar_pivot_table_finish(pivot_table_builder *builder, void *arena);

/* One shift's part of the table. */
typedef struct {
    const double *table;
    const double *product;
    const uint32_t *lane_offsets;
    const line_matrix *line;
    double sigma;
} shift_pivots;

static inline shift_pivots pivots_of_shift(const pivot_table *all, size_t shift) {
    return (shift_pivots){all->tables + shift * all->table_size,
                          all->products + shift * (all->longest + 1), all->lane_offsets, all->line,
                          all->sigma[shift]};
}

#endif
