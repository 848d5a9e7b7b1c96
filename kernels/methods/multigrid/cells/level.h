/*
 * A level of blocks. It has a place for each inner node, counted from 0. A row has its even columns
 * and then its odd ones, so each half has one colour. Each half ends in a zero, and rows and planes
 * of zeros lie all round.
 *
 * A block that was split has further nodes at its place, the extras, which follow the places in
 * each array. Their edges, and those across a periodic side, are links beside the stencil.
 */
#ifndef HSTAR_METHODS_MULTIGRID_CELLS_LEVEL_H
#define HSTAR_METHODS_MULTIGRID_CELLS_LEVEL_H

#include "grid/partition.h"
#include "methods/multigrid/amg/graph.h"

/* The floats in the widest vector. */
enum { HALF_ROW_UNIT = 16 };

/* One direction of an edge. Those of a node follow each other. */
typedef struct {
    node_index node, other;
    uint32_t axis;
    double weight;
} level_link;

/* A node at a place whose group is not the place of its block. */
typedef struct {
    node_index node, group;
} level_stray;

/* Paired means that columns 2k and 2k + 1 make block k. */
typedef enum { COLUMNS_PAIRED, COLUMNS_KEPT, COLUMNS_MIXED } column_pairing;

typedef struct {
    size_t axes, count[HSTAR_AXES];
    size_t half, stride[HSTAR_AXES], origin, places;
    bool is_double, wraps[HSTAR_AXES];
    void *coupling[HSTAR_AXES]; /* to the next place */
    void *row_sum, *inverse;    /* the diagonal's, or 0 off the region */
    void *rhs, *z;

    size_t extras, link_count, most_links; /* the last in a half row */
    node_index *first_extra, *first_link;  /* by half row, and one past the last */
    node_index *extra_place;               /* by extra */
    node_index *extras_at, *links_of;      /* the first of them, by place and by node */
    level_link *links;                     /* in a half row, the extras' come last */

    /* Towards the next level. */
    node_index *group;             /* by node; 0 for one that smoothing alone settles */
    node_index *block[HSTAR_AXES]; /* by index along the axis */
    node_index *first[HSTAR_AXES]; /* by block, and one past the last */
    column_pairing columns;
    /* From one place in a row to another. Where there is none, they give the zero column. */
    node_index *block_column, *member_column[2];
    node_index *first_stray; /* by half row, and one past the last */
    level_stray *strays;

    hstar_blocks blocks;
    hstar_blocks grid_blocks; /* the same, over the rows of a grid with a frame */
} block_level;

/* Lays the level out, given its axes, counts and precision. False if memory ran out. */
bool hstar_block_level_init(block_level *level, void *arena, hstar_team team);

/* Once the extras are counted. */
bool hstar_block_level_allocate(block_level *level, void *arena);

/* The links of one half row, while their number is not known. */
typedef struct {
    size_t count, room;
    level_link *of;
    bool failed;
} link_list;

void hstar_link_list_add(link_list *list, level_link link);

/* Takes and frees a list for each half row, and sets the inverse. False if memory ran out. */
bool hstar_block_level_finish(block_level *level, void *arena, link_list *lists);

ALWAYS_INLINE double real_at(const void *array, size_t at, bool is_double) {
    return is_double ? ((const double *)array)[at] : ((const float *)array)[at];
}

ALWAYS_INLINE void set_real(void *array, size_t at, double value, bool is_double) {
    if (is_double)
        ((double *)array)[at] = value;
    else
        ((float *)array)[at] = (float)value;
}

static inline int level_threads(const block_level *level) {
    return (int)blocks_count(&level->blocks);
}

static inline size_t level_rows(const block_level *level) {
    return level->count[HSTAR_Y] * level->count[HSTAR_Z];
}

static inline size_t level_row(const block_level *level, size_t j, size_t l) {
    return l * level->count[HSTAR_Y] + j;
}

static inline size_t level_start(const block_level *level, size_t j, size_t l) {
    return level->origin + j * level->stride[HSTAR_Y] + l * level->stride[HSTAR_Z];
}

static inline size_t level_row_start(const block_level *level, size_t row) {
    return level_start(level, row % level->count[HSTAR_Y], row / level->count[HSTAR_Y]);
}

/* From the start of its row. */
static inline size_t level_column(const block_level *level, size_t i) {
    return i % 2 * level->half + i / 2;
}

static inline size_t level_zero_column(const block_level *level) {
    return level->half - 1;
}

/* The places of a half row that whole vectors must cover. */
ALWAYS_INLINE size_t level_used(const block_level *level, size_t lanes) {
    return divide_up(divide_up(level->count[HSTAR_X], 2), lanes) * lanes;
}

/* The place before or after one in a column of this parity. */
ALWAYS_INLINE size_t level_neighbour(const block_level *level, size_t at, size_t parity,
                                     size_t axis, bool after) {
    if (axis == HSTAR_X)
        return (parity == 0 ? at + level->half - 1 : at - level->half) + after;
    return after ? at + level->stride[axis] : at - level->stride[axis];
}

/* The same row's number in a grid with a frame. */
static inline size_t level_grid_row(const block_level *level, size_t row) {
    const size_t rows = level->count[HSTAR_Y];
    return row % rows + 1 + (level->axes == 3 ? (row / rows + 1) * (rows + 2) : 0);
}

static inline span level_extras(const block_level *level, size_t first_half, size_t halves) {
    return (span){level->places + level->first_extra[first_half],
                  level->places + level->first_extra[first_half + halves]};
}

static inline span level_links(const block_level *level, size_t half_row) {
    return (span){level->first_link[half_row], level->first_link[half_row + 1]};
}

static inline bool level_lists_any(const block_level *level, size_t half_row) {
    return level->first_link[half_row] < level->first_link[half_row + 1] ||
           level->first_extra[half_row] < level->first_extra[half_row + 1] ||
           level->first_stray[half_row] < level->first_stray[half_row + 1];
}

// NOLINTBEGIN(bugprone-macro-parentheses): `link` and `stray` are names to declare
#define FOR_STRAYS_OF(stray, level, half_row)                                                      \
    for (const level_stray *stray = (level)->strays + (level)->first_stray[half_row],              \
                           *last_##stray = (level)->strays + (level)->first_stray[(half_row) + 1]; \
         stray < last_##stray; stray++)

#define FOR_LINKS_OF(link, level, at)                                                              \
    for (const level_link *link =                                                                  \
             (level)->links + ((level)->link_count ? (level)->links_of[at] : 0);                   \
         link->node == (at); link++)
// NOLINTEND(bugprone-macro-parentheses)

/* Whether a row is the last of its blocks. */
static inline bool level_ends_blocks(const block_level *level, size_t j, size_t l) {
    return level->first[HSTAR_Y][level->block[HSTAR_Y][j] + 1] == j + 1 &&
           level->first[HSTAR_Z][level->block[HSTAR_Z][l] + 1] == l + 1;
}

/* Writes a row from a grid's, whose first inner node `inner` is. */
ALWAYS_INLINE void level_put(const block_level *level, void *restrict array, size_t start,
                             const double *restrict inner, double scale, bool is_double) {
    const size_t count = level->count[HSTAR_X], odd = start + level->half;
    for (size_t k = 0; k < count / 2; k++) {
        set_real(array, start + k, scale * inner[2 * k], is_double);
        set_real(array, odd + k, scale * inner[2 * k + 1], is_double);
    }
    for (size_t k = count / 2; k < level->half; k++) {
        set_real(array, start + k, 0, is_double);
        set_real(array, odd + k, 0, is_double);
    }
    if (count % 2 == 1)
        set_real(array, start + count / 2, scale * inner[count - 1], is_double);
}

#endif
