/*
 * A mesh in 2-D or 3-D whose nodes are sorted by the parities of their indices, so that every lane
 * of a red-black sweep does useful work.
 *
 * A half row consists of the even or of the odd columns of a row, padded to whole vectors. A layer
 * is a row in 2-D and a plane in 3-D, and it is stored in parts that each have a single colour. In
 * 2-D the two parts are the two half rows. In 3-D there are four parts, one for each combination of
 * an even or odd row with an even or odd column. The half rows of a part follow each other without
 * a gap, so one loop can run through all of them.
 *
 * No storage is reserved for the boundary column nx. A sweep that reads that column finds padding
 * or column 0 of the next half row, and both are always 0.
 */
#ifndef HSTAR_LAYOUTS_PARITY_GRID_H
#define HSTAR_LAYOUTS_PARITY_GRID_H

#include "base/arena.h"
#include "grid/partition.h"
#include "machine/vec.h"

/* Sizes and indices are counted in vectors, unless a comment says otherwise. */
typedef struct {
    const hstar_grid *mesh;
    size_t half_row_size, part_size, parts_in_layer;
    vec *u, *rhs;
    span *occupied; /* For each part, this span of vectors covers all of its unknowns. */
    hstar_blocks blocks;
} parity_grid;

/* This names a row by its layer and by its index within that layer, which is 0 in 2-D. */
typedef struct {
    size_t layer, across;
} row_index;

static inline row_index parity_row_index(const parity_grid *grid, size_t row) {
    const size_t rows = grid->blocks.layer_rows;
    return rows == 1 ? (row_index){row, 0} : (row_index){row / rows, row % rows};
}

/* Returns the number of the part that holds the columns of one parity in a row. */
ALWAYS_INLINE size_t parity_part(const parity_grid *grid, row_index row, size_t parity) {
    return row.layer * grid->parts_in_layer + 2 * (row.across % 2) + parity;
}

/* Returns the index of the first vector of a half row. */
ALWAYS_INLINE size_t parity_half_row(const parity_grid *grid, row_index row, size_t parity) {
    return parity_part(grid, row, parity) * grid->part_size + row.across / 2 * grid->half_row_size;
}

/* Returns the index of the node in column i, counted in doubles. */
ALWAYS_INLINE size_t parity_node(const parity_grid *grid, row_index row, size_t i) {
    return parity_half_row(grid, row, i % 2) * LANES + i / 2;
}

static inline size_t parity_layers(const parity_grid *grid) {
    return grid->mesh->intervals[grid->mesh->axes - 1] + 1;
}

static inline size_t parity_vectors(const parity_grid *grid) {
    return parity_layers(grid) * grid->parts_in_layer * grid->part_size;
}

static inline vec *parity_array(const parity_grid *grid, void *arena) {
    return hstar_arena_alloc(arena, parity_vectors(grid), sizeof(vec));
}

/*
 * Returns the size of a part, including at least one vector of zeros at its end. Large parts are
 * padded further, so that the same node in neighbouring layers maps to different sets of L1.
 */
static inline size_t padded_part_size(size_t vectors, size_t parts_in_layer) {
    enum { PAGE = 4096, LEAST_SHIFT = 384, LARGE_PART = 1024 };
    size_t size = (vectors + 1) | 1;
    while (size * sizeof(vec) > LARGE_PART &&
           (parts_in_layer * size * sizeof(vec) + LEAST_SHIFT) % PAGE < 2 * (size_t)LEAST_SHIFT)
        size += 2;
    return size;
}

static inline void find_occupied(const parity_grid *grid, const hstar_runs *runs, size_t layer) {
    const size_t rows = grid->blocks.layer_rows;
    for (size_t across = 0; across < rows; across++) {
        const span columns = hstar_runs_extent(runs, layer * rows + across);
        for (size_t parity = 0; columns.end > 0 && parity < 2; parity++) {
            const row_index row = {layer, across};
            const size_t start = across / 2 * grid->half_row_size;
            const span halved = {(columns.first + 1 - parity) / 2, (columns.end + 1 - parity) / 2};
            const span own = {start + halved.first / LANES, start + divide_up(halved.end, LANES)};
            span *all = &grid->occupied[parity_part(grid, row, parity)];
            if (halved.first < halved.end)
                *all = span_hull(*all, own);
        }
    }
}

/* Arrays belong to the arena. Returns false if memory ran out. */
static inline bool parity_grid_init(parity_grid *grid, void *arena, const hstar_grid *mesh,
                                    size_t threads) {
    const bool is_3d = mesh->axes == 3;
    const size_t half_rows = is_3d ? mesh->ny / 2 + 1 : 1;
    grid->mesh = mesh;
    grid->half_row_size = divide_up(mesh->nx, 2 * LANES);
    grid->parts_in_layer = is_3d ? 4 : 2;
    grid->part_size = padded_part_size(half_rows * grid->half_row_size, grid->parts_in_layer);
    grid->u = parity_array(grid, arena);
    grid->rhs = parity_array(grid, arena);
    grid->occupied =
        hstar_arena_alloc(arena, parity_layers(grid) * grid->parts_in_layer, sizeof(span));
    hstar_runs runs;
    const hstar_team team = {threads, .ignores_grain = true};
    /* In 3-D a sweep also passes over masked nodes, so threads get equally many planes. */
    if (!hstar_runs_find(&runs, arena, mesh, HSTAR_X, team) ||
        !hstar_partition(&grid->blocks, arena, mesh, is_3d ? NULL : &runs, threads))
        return false;
    PARALLEL_UNITS(&grid->blocks.layers, unit, find_occupied(grid, &runs, unit + 1));
    return true;
}

/* Copies one row from an array in the mesh's natural order into an array of this layout. */
static inline void parity_put_row(const parity_grid *grid, vec *array, size_t row,
                                  const double *from) {
    const size_t width = grid->mesh->nx + 1;
    const double *values = from + row * width;
    vec *even = array + parity_half_row(grid, parity_row_index(grid, row), 0);
    vec *odd = even + grid->part_size;
    for (size_t v = 0, end = grid->half_row_size; v < end; v++) {
        const vec low = vec_read_row(values, width, 2 * v * LANES);
        const vec high = vec_read_row(values, width, (2 * v + 1) * LANES);
        even[v] = vec_evens(low, high);
        odd[v] = vec_odds(low, high);
    }
}

static inline void parity_get_row(const parity_grid *grid, size_t row, double *to) {
    const size_t width = grid->mesh->nx + 1;
    double *values = to + row * width;
    const vec *even = grid->u + parity_half_row(grid, parity_row_index(grid, row), 0);
    const vec *odd = even + grid->part_size;
    for (size_t v = 0, end = grid->half_row_size; v < end; v++) {
        vec_write_row(values, width, 2 * v * LANES, vec_zip_low(even[v], odd[v]));
        vec_write_row(values, width, (2 * v + 1) * LANES, vec_zip_high(even[v], odd[v]));
    }
    values[width - 1] = 0;
}

static inline void parity_fill(const parity_grid *grid, vec *array, const double *from) {
    PARALLEL_ROWS(&grid->blocks, INNER_ROWS, row, parity_put_row(grid, array, row, from));
}

/* For parity_store and parity_peek, the kernel's state must begin with a parity_grid. */
static inline void parity_store(void *state, double *u) {
    const parity_grid *grid = state;
    PARALLEL_ROWS(&grid->blocks, WITH_FRAME, row, parity_get_row(grid, row, u));
}

static inline double parity_peek(const void *state, size_t i, size_t j) {
    const parity_grid *grid = state;
    return ((const double *)grid->u)[parity_node(grid, parity_row_index(grid, j), i)];
}

#endif
