/*
 * A line_grid with a block in each vector lane. Lane l of half h holds block 2 (h / 2 * LANES + l)
 * + h % 2, so a half has one colour, and a pair of halves makes a band. No solve needs a transpose.
 */
#ifndef HSTAR_LAYOUTS_LANE_GRID_H
#define HSTAR_LAYOUTS_LANE_GRID_H

#include "base/arena.h"
#include "layouts/line_grid.h"
#include "machine/vec.h"
#include "parallel/wavefront.h"

/* The vectors of coefficients that one column of a half holds, for each kind of block. */
enum { PIVOT, EAST, BELOW, ABOVE, FIVE_POINT_TERMS };
enum { BELOW_WEST = FIVE_POINT_TERMS, BELOW_EAST, ABOVE_WEST, ABOVE_EAST, NINE_POINT_TERMS };
enum { UPPER_PIVOT = FIVE_POINT_TERMS, UPPER_EAST, CROSS, PAIR_TERMS };

typedef struct {
    size_t nx, ny, lines, terms;
    size_t bands, stride;
    line_view view;
    vec *u, *rhs;      /* [half][column][line], with halves of zeros before and after */
    vec *coefficients; /* [half][column][term] */
    vec *diagonal;     /* [band][column], of the second colour; only for residuals */
    hstar_strips strips;
} lane_grid;

ALWAYS_INLINE vec *lane_half(const lane_grid *grid, vec *array, size_t half) {
    return array + half * grid->stride * grid->lines;
}

static inline size_t lane_row(const lane_grid *grid, size_t half, size_t lane) {
    return 1 + grid->lines * (2 * (half / 2 * LANES + lane) + half % 2);
}

static inline void lane_fill_column(const lane_grid *grid, const line_grid *from, size_t half,
                                    size_t lane, size_t i) {
    const stencil *a = &from->a;
    const size_t width = a->nx + 1;
    const size_t at = lane_row(grid, half, lane) * width + i;
    vec *term = grid->coefficients + (half * grid->stride + i) * grid->terms;
    term[PIVOT][lane] = from->pivot[at];
    term[EAST][lane] = a->east[at];
    term[BELOW][lane] = a->north[at - width];
    term[ABOVE][lane] = a->north[at + (grid->lines - 1) * width];
    if (grid->terms == NINE_POINT_TERMS) {
        term[BELOW_WEST][lane] = a->north_east[at - width - 1];
        term[BELOW_EAST][lane] = a->north_west[at - width + 1];
        term[ABOVE_WEST][lane] = a->north_west[at];
        term[ABOVE_EAST][lane] = a->north_east[at];
    } else if (grid->terms == PAIR_TERMS) {
        term[UPPER_PIVOT][lane] = from->pivot[at + width];
        term[UPPER_EAST][lane] = a->east[at + width];
        term[CROSS][lane] = from->cross[at];
    }
    if (grid->diagonal && half % 2 == 1)
        grid->diagonal[half / 2 * grid->stride + i][lane] = a->diagonal[at];
}

/* Of the coefficients; or else of `array`, from a row-major array or to one. */
typedef struct {
    const lane_grid *grid;
    const line_grid *coefficients;
    vec *array;
    const double *from;
    double *to;
    bool stores;
} lane_transfer;

static inline void lane_fill_half(const lane_transfer *job, size_t half) {
    const lane_grid *grid = job->grid;
    for (size_t i = 1; i < grid->nx; i++)
        for (size_t lane = 0; lane < LANES && lane_row(grid, half, lane) < grid->ny; lane++)
            lane_fill_column(grid, job->coefficients, half, lane, i);
}

/* Lines along y: the lanes of a vector are a few nodes apart in one of the operator's rows. */
static inline void lane_copy_strided(const lane_transfer *job, size_t half, size_t line) {
    const lane_grid *grid = job->grid;
    vec *column = lane_half(grid, job->array, half) + line;
    for (size_t i = 0; i <= grid->nx; i++, column += grid->lines)
        for (size_t lane = 0; lane < LANES; lane++) {
            const size_t j = lane_row(grid, half, lane) + line;
            if (!job->stores)
                (*column)[lane] = j < grid->ny ? job->from[j + i * grid->view.along] : 0;
            else if (j < grid->ny)
                job->to[j + i * grid->view.along] = (*column)[lane];
        }
}

/* Lines along x: square tiles, transposed. */
static inline void lane_copy_tiles(const lane_transfer *job, size_t half, size_t line) {
    const lane_grid grid = *job->grid;
    vec *column = lane_half(&grid, job->array, half) + line;
    size_t start[LANES];
    size_t width[LANES];
    for (size_t lane = 0; lane < LANES; lane++) {
        const size_t j = min_size(lane_row(&grid, half, lane) + line, grid.ny);
        start[lane] = j * grid.view.across;
        width[lane] = j < grid.ny ? grid.nx + 1 : 0; /* padding reads as zeros */
    }
    for (size_t i = 0; i <= grid.nx; i += LANES) {
        vec tile[LANES];
        UNROLLED
        for (size_t at = 0; at < LANES; at++)
            tile[at] = !job->stores ? vec_read_row(job->from + start[at], width[at], i)
                                    : column[min_size(i + at, grid.nx) * grid.lines];
        vec_transpose(tile);
        UNROLLED
        for (size_t at = 0; at < LANES; at++)
            if (job->stores)
                vec_write_row(job->to + start[at], width[at], i, tile[at]);
            else if (i + at <= grid.nx)
                column[(i + at) * grid.lines] = tile[at];
    }
}

static inline void lane_transfer_half(const lane_transfer *job, size_t half) {
    if (job->coefficients) {
        lane_fill_half(job, half);
        return;
    }
    for (size_t line = 0; line < job->grid->lines; line++)
        (job->grid->view.along == 1 ? lane_copy_tiles : lane_copy_strided)(job, half, line);
}

/* A wavefront leaves the last half below a seam to the thread above it. */
static inline size_t lane_first_half(const hstar_strips *strips, size_t strip) {
    const bool has_seam = strip > 0 && strip < strips->count && wavefront_stages(strips, 2) == 2;
    return 2 * strips->bound[strip] - has_seam;
}

static inline void lane_copy(lane_transfer job) {
    const hstar_strips *strips = &job.grid->strips;
    PARALLEL_FOR((int)strips->count, strip, 0, strips->count, 1, {
        const span halves = {lane_first_half(strips, strip), lane_first_half(strips, strip + 1)};
        for (size_t half = halves.first; half < halves.end; half++)
            lane_transfer_half(&job, half);
    });
}

static inline vec *lane_array(const lane_grid *grid, void *arena) {
    vec *array =
        hstar_arena_alloc(arena, (2 * grid->bands + 4) * grid->stride * grid->lines, sizeof(vec));
    return array ? lane_half(grid, array, 1) : NULL;
}

/* Arrays belong to the arena. False if memory ran out. */
static inline bool lane_grid_init(lane_grid *grid, void *arena, const line_grid *from,
                                  size_t threads, bool for_residuals) {
    *grid = (lane_grid){.nx = from->a.nx,
                        .ny = from->a.ny,
                        .view = from->view,
                        .lines = from->lines,
                        .terms = from->lines == 2     ? PAIR_TERMS
                                 : from->a.north_east ? NINE_POINT_TERMS
                                                      : FIVE_POINT_TERMS,
                        .bands = divide_up(from->blocks, 2 * (size_t)LANES),
                        .stride = (from->a.nx + 1) | 1};
    grid->u = lane_array(grid, arena);
    grid->rhs = lane_array(grid, arena);
    grid->coefficients =
        hstar_arena_alloc(arena, 2 * grid->bands * grid->stride * grid->terms, sizeof(vec));
    if (for_residuals)
        grid->diagonal = hstar_arena_alloc(arena, grid->bands * grid->stride, sizeof(vec));
    if (!hstar_strips_even(&grid->strips, arena, grid->bands, threads))
        return false;
    lane_copy((lane_transfer){grid, .coefficients = from});
    return true;
}

/* These take a kernel's state that begins with its finest grid. */
static inline void lane_set_rhs(void *state, const double *rhs) {
    const lane_grid *grid = state;
    lane_copy((lane_transfer){grid, .array = grid->rhs, .from = rhs});
}

static inline void lane_load(void *state, const double *u) {
    const lane_grid *grid = state;
    lane_copy((lane_transfer){grid, .array = grid->u, .from = u});
}

static inline void lane_store(void *state, double *u) {
    const lane_grid *grid = state;
    const bool along_x = grid->view.along == 1;
    lane_copy((lane_transfer){grid, .array = grid->u, .to = u, .stores = true});
    clear_frame(u, along_x ? grid->nx : grid->ny, along_x ? grid->ny : grid->nx);
}

static inline double lane_peek(const void *state, size_t i, size_t j) {
    const lane_grid *grid = state;
    const size_t column = grid->view.along == 1 ? i : j;
    const size_t row = (grid->view.along == 1 ? j : i) - 1;
    const size_t block = row / grid->lines;
    const vec *half = lane_half(grid, grid->u, block / 2 / LANES * 2 + block % 2);
    return half[column * grid->lines + row % grid->lines][block / 2 % LANES];
}

#define LANE_GRID_FUNCTIONS                                                                        \
    .set_rhs = lane_set_rhs, .store = lane_store, .peek = lane_peek, .free = hstar_arena_free

#endif
