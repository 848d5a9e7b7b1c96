/*
 * A mesh with the even and the odd columns of each row stored apart. Each half row then has one
 * colour, and every lane of a red-black sweep does useful work.
 */
#ifndef HSTAR_LAYOUTS_SPLIT_GRID_H
#define HSTAR_LAYOUTS_SPLIT_GRID_H

#include "base/arena.h"
#include "discretize/coarsen.h"
#include "grid/partition.h"
#include "machine/vec.h"

#include <stdbool.h>

/* All are 0 in a lane that is no unknown, which keeps it at 0 without a mask or a branch. */
typedef struct {
    vec inverse, diagonal, transfer;
} lane_weights;

typedef struct {
    span vectors;
    const uint32_t *weight_at; /* for each vector, a byte offset into the grid's weights */
} half_row;

typedef struct {
    size_t nx, ny;
    size_t vectors;
    size_t stride; /* of half rows; odd against aliasing, with zeros between them */
    vec *u, *rhs;
    double unit; /* as in the mesh */
    half_row *halves;
    lane_weights *weights;
    hstar_strips strips; /* unit r is row r + 1 */
} split_grid;

ALWAYS_INLINE vec *split_half(const split_grid *grid, vec *array, size_t j, size_t parity) {
    return array + (2 * j + parity) * grid->stride;
}

ALWAYS_INLINE const lane_weights *split_weights(const lane_weights *weights, uint32_t offset) {
    return (const lane_weights *)((const char *)weights + offset);
}

static inline bool rows_alike(const coarse_mesh *mesh, size_t j) {
    const size_t width = mesh->nx + 1;
    const size_t at = j * width;
    return j > 0 && memcmp(mesh->unknown + at, mesh->unknown + at - width, width) == 0 &&
           (!mesh->diagonal ||
            memcmp(mesh->diagonal + at, mesh->diagonal + at - width, width * sizeof(double)) == 0);
}

/*
 * Describes one half row, adding a weight whenever a vector differs from the one before.
 * Without `weight_at` it only counts them.
 */
static inline void split_describe(const split_grid *grid, const coarse_mesh *mesh, size_t j,
                                  size_t parity, uint32_t *weight_at, size_t *weights) {
    half_row *half = &grid->halves[2 * j + parity];
    *half = (half_row){.weight_at = weight_at};
    vec previous = vec_zero();
    size_t current = 0;
    for (size_t v = 0; v < grid->vectors; v++) {
        double diagonals[LANES];
        bool differs = false;
        bool any = false;
        for (size_t lane = 0, i = 2 * v * LANES + parity; lane < LANES; lane++, i += 2) {
            diagonals[lane] = i < mesh->nx ? coarse_diagonal(mesh, j * (mesh->nx + 1) + i) : 0;
            differs |= diagonals[lane] != previous[lane];
            any |= diagonals[lane] > 0;
        }
        previous = vec_load(diagonals);
        if (any)
            half->vectors = (span){half->vectors.end > 0 ? half->vectors.first : v, v + 1};
        if (differs)
            current = any ? (*weights)++ : 0;
        if (differs && any && weight_at) {
            const vec_mask is_unknown = previous > 0;
            const vec divisor = previous + vec_keep(vec_splat(1), ~is_unknown);
            for (size_t lane = 0; lane < LANES; lane++)
                diagonals[lane] = transfer_weight(mesh, diagonals[lane]);
            grid->weights[current] =
                (lane_weights){vec_keep(1 / divisor, is_unknown), previous, vec_load(diagonals)};
        }
        if (weight_at)
            weight_at[v] = (uint32_t)(current * sizeof(lane_weights));
    }
}

/* What a row needs, and then where that starts. A row like the one before needs nothing. */
typedef struct {
    size_t offsets, weights;
} row_needs;

static inline row_needs split_row_needs(const split_grid *grid, const coarse_mesh *mesh, size_t j) {
    row_needs needs = {rows_alike(mesh, j) ? 0 : 2 * grid->vectors, 0};
    for (size_t parity = 0; needs.offsets > 0 && parity < 2; parity++)
        split_describe(grid, mesh, j, parity, NULL, &needs.weights);
    return needs;
}

static inline void split_describe_row(const split_grid *grid, const coarse_mesh *mesh, size_t j,
                                      uint32_t *offsets, row_needs start) {
    for (size_t parity = 0; parity < 2; parity++)
        split_describe(grid, mesh, j, parity, offsets + start.offsets + parity * grid->vectors,
                       &start.weights);
}

static inline bool split_describe_rows(split_grid *grid, void *arena, const coarse_mesh *mesh) {
    row_needs *starts = hstar_arena_alloc(arena, grid->ny + 2, sizeof *starts);
    if (!starts)
        return false;
    for (size_t j = 0; j <= grid->ny; j += grid->ny)
        starts[j + 1] = split_row_needs(grid, mesh, j);
    PARALLEL_UNITS(&grid->strips, unit, starts[unit + 2] = split_row_needs(grid, mesh, unit + 1));
    starts[0].weights = 1; /* the first is for vectors without unknowns */
    for (size_t j = 0; j <= grid->ny; j++)
        starts[j + 1] = (row_needs){starts[j].offsets + starts[j + 1].offsets,
                                    starts[j].weights + starts[j + 1].weights};
    const row_needs all = starts[grid->ny + 1];
    uint32_t *offsets = hstar_arena_alloc(arena, all.offsets, sizeof *offsets);
    grid->weights = hstar_arena_alloc(arena, all.weights, sizeof(lane_weights));
    if (!grid->weights || all.weights > UINT32_MAX / sizeof(lane_weights))
        return false;
    for (size_t j = 0; j <= grid->ny; j += grid->ny)
        if (starts[j + 1].offsets > starts[j].offsets)
            split_describe_row(grid, mesh, j, offsets, starts[j]);
    PARALLEL_UNITS(&grid->strips, unit,
                   if (starts[unit + 2].offsets > starts[unit + 1].offsets)
                       split_describe_row(grid, mesh, unit + 1, offsets, starts[unit + 1]));
    for (size_t j = 1; j <= grid->ny; j++)
        if (starts[j + 1].offsets == starts[j].offsets)
            memcpy(&grid->halves[2 * j], &grid->halves[2 * j - 2], 2 * sizeof *grid->halves);
    return true;
}

/* With room for the rows and vectors just past the mesh, which grid transfers read. */
static inline vec *split_array(const split_grid *grid, void *arena) {
    vec *array = hstar_arena_alloc(arena, 2 * (grid->ny + 2) * grid->stride + 1, sizeof(vec));
    return array ? array + 1 : NULL;
}

/* Arrays belong to the arena. False if memory ran out. */
static inline bool split_grid_init(split_grid *grid, void *arena, const coarse_mesh *mesh,
                                   size_t threads) {
    *grid = (split_grid){.nx = mesh->nx,
                         .ny = mesh->ny,
                         .vectors = divide_up(mesh->nx, 2 * LANES),
                         .unit = mesh->unit};
    grid->stride = (grid->vectors + 1) | 1;
    /* Rows that are nearly whole pages apart would share the sets of L1. */
    while (grid->stride * sizeof(vec) > 1024 && (2 * grid->stride * sizeof(vec) + 384) % 4096 < 768)
        grid->stride += 2;
    grid->u = split_array(grid, arena);
    grid->rhs = split_array(grid, arena);
    grid->halves = hstar_arena_alloc(arena, 2 * (grid->ny + 1), sizeof *grid->halves);
    const hstar_grid region = coarse_region(mesh);
    hstar_runs rows;
    return hstar_runs_find(&rows, arena, &region, HSTAR_X,
                           (hstar_team){threads, .ignores_grain = true}) &&
           hstar_strips_balance(&grid->strips, arena, &rows, 1, 1, grid->ny - 1, threads) &&
           split_describe_rows(grid, arena, mesh);
}

static inline void split_put_row(const split_grid *grid, vec *array, size_t j, const double *row) {
    const double scale = array == grid->rhs ? 1 / grid->unit : 1;
    vec *even = split_half(grid, array, j, 0);
    vec *odd = split_half(grid, array, j, 1);
    const size_t width = grid->nx + 1;
    for (size_t v = 0, i = 0, end = grid->vectors; v < end; v++, i += 2 * (size_t)LANES) {
        const vec low = vec_read_row(row, width, i);
        const vec high = vec_read_row(row, width, i + LANES);
        even[v] = scale * vec_evens(low, high);
        odd[v] = scale * vec_odds(low, high);
    }
}

/* It may leave the row's last node, which is no unknown, unwritten. */
static inline void split_get_row(const split_grid *grid, size_t j, double *row) {
    const vec *even = split_half(grid, grid->u, j, 0);
    const vec *odd = split_half(grid, grid->u, j, 1);
    const size_t width = grid->nx + 1;
    for (size_t v = 0, i = 0, end = grid->vectors; v < end; v++, i += 2 * (size_t)LANES) {
        vec_write_row(row, width, i, vec_zip_low(even[v], odd[v]));
        vec_write_row(row, width, i + LANES, vec_zip_high(even[v], odd[v]));
    }
}

static inline void split_fill(const split_grid *grid, vec *array, const double *from) {
    PARALLEL_UNITS(&grid->strips, unit,
                   split_put_row(grid, array, unit + 1, from + (unit + 1) * (grid->nx + 1)));
}

/* These take a kernel's state that begins with its finest grid. */
static inline void split_set_rhs(void *state, const double *rhs) {
    const split_grid *grid = state;
    split_fill(grid, grid->rhs, rhs);
}

static inline void split_load(void *state, const double *u) {
    const split_grid *grid = state;
    split_fill(grid, grid->u, u);
}

static inline void split_store(void *state, double *u) {
    const split_grid *grid = state;
    PARALLEL_UNITS(&grid->strips, unit,
                   split_get_row(grid, unit + 1, u + (unit + 1) * (grid->nx + 1)));
    clear_frame(u, grid->nx, grid->ny);
}

static inline double split_peek(const void *state, size_t i, size_t j) {
    const split_grid *grid = state;
    return split_half(grid, grid->u, j, i % 2)[i / 2 / LANES][i / 2 % LANES];
}

#define SPLIT_GRID_FUNCTIONS                                                                       \
    .set_rhs = split_set_rhs, .load = split_load, .store = split_store, .peek = split_peek,        \
    .free = hstar_arena_free

#endif
