/* The layout of cheb2/simd: bands of blocks, their list of pivots, and copies in and out. */
#ifndef HSTAR_RELAX_CHEB2_BANDS_H
#define HSTAR_RELAX_CHEB2_BANDS_H

#include "base/arena.h"
#include "grid/partition.h"
#include "grid/runs.h"
#include "machine/vec.h"
#include "methods/relax/cheb2_pairs.h"
#include "parallel/team.h"

#include <stdlib.h>

enum { RECENT_PIVOTS = 1024 };

typedef struct {
    vec lower, upper;
} pair_vec;

typedef struct {
    vec lower, cross, upper;
} pivot_vec;

/* Lane l of colour c in band b is block 2 (b LANES + l) + c. */
typedef struct {
    size_t nx, ny;
    size_t bands, stride;
    pair_vec *u, *rhs;  /* [band][colour][column], with a colour of zeros before and after */
    uint32_t *pivot_at; /* [band][colour][column]: a byte offset into `pivots` */
    span *columns;      /* [band][colour]: those with an unknown */
    pivot_vec **pivots; /* by band; those of a strip share theirs */
    hstar_strips strips;
} block_bands;

/* Where the two eliminations meet. */
static inline size_t middle_of(span columns) {
    return (columns.first + columns.end) / 2;
}

typedef struct {
    pair_pivot lane[LANES];
} lane_pivots;

typedef struct {
    lane_pivots *all;
    size_t count, room;
    size_t recent[RECENT_PIVOTS]; /* by hash: one more than an index into `all` */
    bool failed;
    pivot_vec *packed;
} pivot_list;

/* Returns the pivots' index, or SIZE_MAX if memory ran out. */
static inline size_t pivot_list_add(pivot_list *list, const lane_pivots *pivots) {
    uint64_t words[sizeof *pivots / sizeof(uint64_t)];
    memcpy(words, pivots, sizeof words);
    uint64_t hash = 0;
    for (size_t word = 0; word < COUNT_OF(words); word++)
        hash += (words[word] ^ words[word] >> 32) * (0x9E3779B97F4A7C15U + 2 * word);
    size_t *recent = &list->recent[(hash >> 32) % RECENT_PIVOTS];
    if (*recent > 0 && memcmp((const void *)&list->all[*recent - 1], words, sizeof words) == 0)
        return *recent - 1;
    if (list->count == list->room) {
        list->room = 2 * list->room + 64;
        lane_pivots *grown = list->room < UINT32_MAX / sizeof(pivot_vec)
                                 ? realloc(list->all, list->room * sizeof *grown)
                                 : NULL;
        if (!grown)
            return SIZE_MAX;
        list->all = grown;
    }
    list->all[list->count++] = *pivots;
    *recent = list->count;
    return list->count - 1;
}

/* Factors column i of the blocks in `half`, which is 2 band + colour. */
static inline bool bands_factor_column(const block_bands *bands, const hstar_operator *op,
                                       pivot_list *list, size_t half, size_t i,
                                       lane_pivots *carry) {
    for (size_t lane = 0; lane < LANES; lane++)
        carry->lane[lane] =
            pair_factor(op, 2 * (half / 2 * LANES + lane) + half % 2, i, carry->lane[lane]);
    const size_t index = pivot_list_add(list, carry);
    bands->pivot_at[half * bands->stride + i] = (uint32_t)(index * sizeof(pivot_vec));
    return index != SIZE_MAX;
}

static inline bool bands_factor_half(const block_bands *bands, const hstar_operator *op,
                                     const hstar_runs *rows, pivot_list *list, size_t half,
                                     bool follows) {
    const size_t first_row = 1 + half / 2 * CHEB2_BAND_ROWS + half % 2 * 2;
    const size_t width = op->grid.nx + 1;
    /* Straight edges repeat the band before, which spares nearly all the divisions. */
    if (follows && first_row + CHEB2_BAND_ROWS <= op->grid.ny &&
        memcmp(op->grid.unknown + first_row * width,
               op->grid.unknown + (first_row - CHEB2_BAND_ROWS) * width,
               CHEB2_BAND_ROWS * width) == 0) {
        bands->columns[half] = bands->columns[half - 2];
        memcpy(bands->pivot_at + half * bands->stride, bands->pivot_at + (half - 2) * bands->stride,
               bands->stride * sizeof *bands->pivot_at);
        return true;
    }
    span columns = {0, 0};
    for (size_t row = 0; row < 2 * (size_t)LANES; row++)
        columns = span_hull(columns, hstar_runs_extent(rows, first_row + row / 2 * 4 + row % 2));
    bands->columns[half] = columns;
    if (columns.end == 0)
        return true;
    lane_pivots left = {0};
    lane_pivots right = {0};
    bool stored = true;
    for (size_t i = columns.first; stored && i < middle_of(columns); i++)
        stored = bands_factor_column(bands, op, list, half, i, &left);
    for (size_t i = columns.end - 1; stored && i > middle_of(columns); i--)
        stored = bands_factor_column(bands, op, list, half, i, &right);
    for (size_t lane = 0; lane < LANES; lane++) {
        left.lane[lane].lower += right.lane[lane].lower;
        left.lane[lane].cross += right.lane[lane].cross;
        left.lane[lane].upper += right.lane[lane].upper;
    }
    return stored && bands_factor_column(bands, op, list, half, middle_of(columns), &left);
}

static inline void bands_factor_strip(const block_bands *bands, const hstar_operator *op,
                                      const hstar_runs *rows, pivot_list *list, size_t strip) {
    const size_t first = 2 * bands->strips.bound[strip];
    for (size_t half = first; !list->failed && half < 2 * bands->strips.bound[strip + 1]; half++)
        list->failed = !bands_factor_half(bands, op, rows, list, half, half >= first + 2);
}

static inline void bands_pack_strip(const block_bands *bands, const pivot_list *list,
                                    size_t strip) {
    for (size_t index = 0; index < list->count; index++)
        for (size_t lane = 0; lane < LANES; lane++) {
            list->packed[index].lower[lane] = list->all[index].lane[lane].lower;
            list->packed[index].cross[lane] = list->all[index].lane[lane].cross;
            list->packed[index].upper[lane] = list->all[index].lane[lane].upper;
        }
    for (size_t band = bands->strips.bound[strip]; band < bands->strips.bound[strip + 1]; band++)
        bands->pivots[band] = list->packed;
}

static inline bool bands_factor(block_bands *bands, void *arena, const hstar_operator *op,
                                const hstar_runs *rows) {
    const size_t count = bands->strips.count;
    pivot_list *lists = calloc(count, sizeof *lists);
    if (!lists)
        return false;
    PARALLEL_FOR((int)count, strip, 0, count, 1,
                 bands_factor_strip(bands, op, rows, &lists[strip], strip));
    size_t total = 0;
    bool stored = true;
    for (size_t strip = 0; strip < count; strip++) {
        total += lists[strip].count;
        stored = stored && !lists[strip].failed;
    }
    pivot_vec *packed = stored ? hstar_arena_alloc(arena, total, sizeof *packed) : NULL;
    for (size_t strip = 0; packed && strip < count; strip++)
        lists[strip].packed = strip > 0 ? lists[strip - 1].packed + lists[strip - 1].count : packed;
    if (packed)
        PARALLEL_FOR((int)count, strip, 0, count, 1, bands_pack_strip(bands, &lists[strip], strip));
    for (size_t strip = 0; strip < count; strip++)
        free(lists[strip].all);
    free(lists);
    return packed;
}

static inline pair_vec *bands_array(const block_bands *bands, void *arena) {
    pair_vec *array =
        hstar_arena_alloc(arena, (2 * bands->bands + 2) * bands->stride, sizeof *array);
    return array ? array + bands->stride : NULL;
}

/* Arrays belong to the arena. False if memory ran out. */
static inline bool bands_init(block_bands *bands, void *arena, const hstar_operator *op,
                              size_t threads) {
    *bands = (block_bands){.nx = op->grid.nx,
                           .ny = op->grid.ny,
                           .bands = divide_up(op->grid.ny - 1, CHEB2_BAND_ROWS),
                           .stride = divide_up(op->grid.nx, LANES) * LANES + 1};
    bands->u = bands_array(bands, arena);
    bands->rhs = bands_array(bands, arena);
    bands->pivot_at = hstar_arena_alloc(arena, 2 * bands->bands * bands->stride, sizeof(uint32_t));
    bands->columns = hstar_arena_alloc(arena, 2 * bands->bands, sizeof(span));
    bands->pivots = (pivot_vec **)hstar_arena_alloc(arena, bands->bands, sizeof(pivot_vec *));
    hstar_runs rows;
    return hstar_runs_find(&rows, arena, &op->grid, HSTAR_X,
                           (hstar_team){threads, .ignores_grain = true}) &&
           hstar_strips_balance(&bands->strips, arena, &rows, 1, CHEB2_BAND_ROWS, bands->bands,
                                threads) &&
           bands_factor(bands, arena, op, &rows);
}

/* Row `row` of a band's first four, and the rows 4, 8, ... after it, lie in one vector a column. */
static inline vec *bands_vector(const block_bands *bands, pair_vec *array, size_t band, size_t row,
                                size_t i) {
    pair_vec *pair = array + (2 * band + row / 2) * bands->stride + i;
    return row % 2 == 0 ? &pair->lower : &pair->upper;
}

typedef struct {
    const block_bands *bands;
    pair_vec *array;
    const double *from;
    double *to;
} bands_transfer;

static inline void bands_transfer_tile(const bands_transfer *job, size_t band, size_t row,
                                       size_t i) {
    const block_bands *bands = job->bands;
    vec tile[LANES];
    if (job->to) {
        for (size_t column = 0; column < LANES; column++)
            tile[column] = *bands_vector(bands, job->array, band, row, i + column);
        vec_transpose(tile);
    }
    for (size_t lane = 0; lane < LANES; lane++) {
        const size_t j = min_size(1 + band * CHEB2_BAND_ROWS + 4 * lane + row, bands->ny);
        const size_t width = j < bands->ny ? bands->nx + 1 : 0; /* padding reads as zeros */
        if (job->to)
            vec_write_row(job->to + j * (bands->nx + 1), width, i, tile[lane]);
        else
            tile[lane] = vec_read_row(job->from + j * (bands->nx + 1), width, i);
    }
    if (!job->to) {
        vec_transpose(tile);
        for (size_t column = 0; column < LANES; column++)
            *bands_vector(bands, job->array, band, row, i + column) = tile[column];
    }
}

static inline void bands_transfer_work(void *context, const hstar_worker *worker) {
    const bands_transfer *job = context;
    const hstar_strips *strips = &job->bands->strips;
    for (size_t strip = worker->id; strip < strips->count; strip += worker->size)
        for (size_t band = strips->bound[strip]; band < strips->bound[strip + 1]; band++)
            for (size_t row = 0; row < 4; row++)
                for (size_t i = 0; i < job->bands->nx; i += LANES)
                    bands_transfer_tile(job, band, row, i);
}

static inline void bands_copy(bands_transfer job) {
    hstar_team_run(job.bands->strips.count, bands_transfer_work, &job);
}

#endif
