/*
 * The partition of a mesh's rows that all passes share. A 2-D mesh is cut into strips. A 3-D one is
 * cut into slabs, and where those would be too thin for a wavefront, along y as well.
 */
#ifndef HSTAR_PARALLEL_BLOCKS_H
#define HSTAR_PARALLEL_BLOCKS_H

#include "parallel/loop.h"

/* A layer is a row in 2-D, and a plane in 3-D. Only inner rows count as units. */
typedef struct {
    hstar_strips layers;
    hstar_strips across;          /* of a layer's rows */
    size_t first_row, layer_rows; /* the number of the first unit, and the rows to the next layer */
} hstar_blocks;

/* Into how many strips a team cuts each plane of a 3-D mesh. It divides `threads`. */
static inline size_t blocks_across(size_t planes, size_t threads) {
    enum { THICK_ENOUGH = 24 };
    size_t across = 1;
    for (size_t factor = 2; factor * factor <= threads && planes * across < THICK_ENOUGH * threads;
         factor++)
        across = threads % factor == 0 ? factor : across;
    return across;
}

static inline size_t blocks_count(const hstar_blocks *blocks) {
    return blocks->layers.count * blocks->across.count;
}

static inline bool blocks_are_3d(const hstar_blocks *blocks) {
    return blocks->layer_rows > 1;
}

static inline size_t blocks_row(const hstar_blocks *blocks, size_t layer, size_t across) {
    return blocks->first_row + layer * blocks->layer_rows + across;
}

/* `length` rows from `first`, and again every `pitch` rows up to `end`. */
typedef struct {
    size_t first, end, pitch, length;
} row_set;

// NOLINTBEGIN(bugprone-macro-parentheses): `row` is a name to declare
#define FOR_EACH_ROW(row, rows)                                                                    \
    for (size_t row##_start = (rows).first; row##_start < (rows).end; row##_start += (rows).pitch) \
        for (size_t row = row##_start; row < row##_start + (rows).length; row++)
// NOLINTEND(bugprone-macro-parentheses)

/* With the frame, the outermost blocks also get the rows that lie round the units. */
typedef enum { INNER_ROWS, WITH_FRAME } row_choice;

/* Of some strips of layers, and some strips across them. */
static inline row_set blocks_rows(const hstar_blocks *blocks, span layers, span across,
                                  row_choice choice) {
    const size_t pitch = blocks->layer_rows;
    const size_t *lower = blocks->layers.bound, *side = blocks->across.bound;
    const size_t frame = choice == WITH_FRAME, side_frame = frame && blocks_are_3d(blocks);
    const size_t first = blocks->first_row + side[across.first] - (across.first == 0) * side_frame;
    const size_t end =
        blocks->first_row + side[across.end] + (across.end == blocks->across.count) * side_frame;
    if (layers.first == layers.end)
        return (row_set){0, 0, 1, 0};
    return (row_set){first + lower[layers.first] * pitch - (layers.first == 0) * frame * pitch,
                     first +
                         (lower[layers.end] + (layers.end == blocks->layers.count) * frame) * pitch,
                     pitch, end - first};
}

static inline row_set block_rows(const hstar_blocks *blocks, size_t block, row_choice choice) {
    const size_t layer = block / blocks->across.count, side = block % blocks->across.count;
    return blocks_rows(blocks, (span){layer, layer + 1}, (span){side, side + 1}, choice);
}

/* A team of another size than the partition's takes whole slabs. */
static inline row_set worker_rows(const hstar_worker *worker, const hstar_blocks *blocks,
                                  row_choice choice) {
    return worker->size == blocks_count(blocks)
               ? block_rows(blocks, worker->id, choice)
               : blocks_rows(blocks, worker_strips(worker, blocks->layers.count),
                             (span){0, blocks->across.count}, choice);
}

/* Over the rows, each on the thread that owns it. */
#define PARALLEL_ROWS(blocks, choice, row, ...)                                                    \
    PARALLEL_FOR((int)blocks_count(blocks), own_block, 0, blocks_count(blocks), 1, {               \
        const row_set own_rows = block_rows(blocks, own_block, choice);                            \
        FOR_EACH_ROW (row, own_rows)                                                               \
            __VA_ARGS__;                                                                           \
    })

/* Makes the caller the first to touch some values that are still 0. */
static inline void touch_pages(double *values, size_t count) {
    enum { PAGE = 4096 / sizeof(double) };
    for (size_t at = 0; at < count; at += PAGE)
        values[at] = 0;
    values[count - 1] = 0;
}

/* Copies a field whose rows have `width` nodes, with its frame. */
void hstar_blocks_copy(const hstar_blocks *blocks, size_t width, double *to, const double *from);

#endif
