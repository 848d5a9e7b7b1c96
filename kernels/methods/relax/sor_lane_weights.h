/*
 * The weights of point SOR for constant coefficients, on a parity grid. Vectors differ only in
 * which lanes are unknowns and in the sides that they touch. Each kind of vector that occurs has
 * one entry in a small table, and each vector of the grid holds the offset of its entry.
 */
#ifndef HSTAR_RELAX_SOR_LANE_WEIGHTS_H
#define HSTAR_RELAX_SOR_LANE_WEIGHTS_H

#include "layouts/parity_grid.h"
#include "methods/relax/sor_terms.h"

#include <stdatomic.h>

/* Each lane holds the sor_weights of one node. They are 0 if the node is not an unknown. */
typedef struct {
    vec neighbours[HSTAR_AXES], rhs;
} sor_lane_weights;

typedef struct {
    sor_lane_weights *entries;
    /* For each vector of the grid, this gives the offset of its entry in bytes. */
    uint32_t *offsets;
    /* For each layer, this counts the consecutive layers before it that use the same entries. */
    size_t *alike_before;
} lane_weight_table;

ALWAYS_INLINE const sor_lane_weights *lane_weights_at(const sor_lane_weights *entries,
                                                      uint32_t offset) {
    return (const sor_lane_weights *)((const char *)entries + offset);
}

/*
 * A vector's kind is encoded as an integer. The lowest LANES bits tell which lanes are unknowns.
 * The next two tell whether the vector holds the first and the last column of unknowns. The higher
 * bits hold the axis_place of its row along y and z.
 */
enum {
    HOLDS_FIRST_COLUMN = 1 << LANES,
    HOLDS_LAST_COLUMN = 2 << LANES,
    KINDS_IN_A_ROW = 4 << LANES
};

/* Stores the kind of each vector of a row in `offsets` for now, and marks those kinds as used. */
static inline void classify_row(const lane_weight_table *table, const parity_grid *grid, size_t row,
                                _Atomic uint16_t *used) {
    const hstar_grid *mesh = grid->mesh;
    const size_t nx = mesh->nx;
    const row_index index = parity_row_index(grid, row);
    const size_t row_place = mesh->axes == 2 ? place_along(index.layer, mesh->ny)
                                             : place_along(index.layer, mesh->nz) * PLACES +
                                                   place_along(index.across, mesh->ny);
    const unsigned char *unknown = mesh->unknown + row * (nx + 1);
    for (size_t parity = 0; parity < 2; parity++) {
        uint32_t *kinds = table->offsets + parity_half_row(grid, index, parity);
        for (size_t v = 0, end = grid->half_row_size; v < end; v++) {
            const size_t first = 2 * v * LANES + parity;
            size_t kind = row_place * KINDS_IN_A_ROW;
            UNROLLED
            for (size_t lane = 0; lane < LANES; lane++)
                kind |= (size_t)unknown[min_size(first + 2 * lane, nx)] << lane;
            if (first == 1)
                kind |= HOLDS_FIRST_COLUMN;
            if (v + 1 == end && parity == (nx - 1) % 2)
                kind |= HOLDS_LAST_COLUMN;
            kinds[v] = (uint32_t)kind;
            if (!atomic_load_explicit(&used[kind], memory_order_relaxed))
                atomic_store_explicit(&used[kind], 1, memory_order_relaxed);
        }
    }
}

static inline sor_lane_weights weights_of_kind(const sor_weight_table *constants, size_t nx,
                                               size_t kind) {
    const size_t row_place = kind / KINDS_IN_A_ROW;
    const sor_weights *by_place = constants->at[row_place / PLACES][row_place % PLACES];
    sor_lane_weights entry = {0};
    for (size_t lane = 0; lane < LANES; lane++) {
        if (!(kind >> lane & 1))
            continue;
        axis_place place = IN_MIDDLE;
        if (kind & HOLDS_FIRST_COLUMN && lane == 0)
            place = AT_START;
        else if (kind & HOLDS_LAST_COLUMN && lane == (nx - 1) / 2 % LANES)
            place = AT_END;
        entry.rhs[lane] = by_place[place].rhs;
        for (size_t axis = 0; axis < HSTAR_AXES; axis++)
            entry.neighbours[axis][lane] = by_place[place].neighbours[axis];
    }
    return entry;
}

/* Replaces each kind that classify_row stored by the offset of that kind's entry. */
static inline void replace_kinds(const lane_weight_table *table, const parity_grid *grid,
                                 size_t row, _Atomic uint16_t *entry_of) {
    const row_index index = parity_row_index(grid, row);
    for (size_t parity = 0; parity < 2; parity++) {
        uint32_t *offsets = table->offsets + parity_half_row(grid, index, parity);
        for (size_t v = 0, end = grid->half_row_size; v < end; v++)
            offsets[v] = atomic_load_explicit(&entry_of[offsets[v]], memory_order_relaxed) *
                         (uint32_t)sizeof(sor_lane_weights);
    }
}

static inline void count_alike_layers(const lane_weight_table *table, const parity_grid *grid) {
    const size_t size = grid->parts_in_layer * grid->part_size;
    for (size_t layer = 2; layer + 1 < parity_layers(grid); layer++) {
        const uint32_t *own = table->offsets + layer * size;
        if (memcmp(own, own - size, size * sizeof *own) == 0)
            table->alike_before[layer] = table->alike_before[layer - 1] + 1;
    }
}

/* The operator must be constant. Arrays belong to the arena. Returns false if memory ran out. */
static inline bool lane_weight_table_init(lane_weight_table *table, void *arena,
                                          const parity_grid *grid, const hstar_operator *op,
                                          double omega) {
    const size_t kinds = (size_t)KINDS_IN_A_ROW * (op->grid.axes == 3 ? PLACES * PLACES : PLACES);
    _Atomic uint16_t *entry_of = hstar_arena_alloc(arena, kinds, sizeof *entry_of);
    table->offsets = hstar_arena_alloc(arena, parity_vectors(grid), sizeof *table->offsets);
    table->alike_before = hstar_arena_alloc(arena, parity_layers(grid), sizeof(size_t));
    if (hstar_arena_failed(arena))
        return false;
    PARALLEL_ROWS(&grid->blocks, INNER_ROWS, row, classify_row(table, grid, row, entry_of));

    /* The first entry is left at 0, for the vectors that belong to no row. */
    size_t count = 1;
    for (size_t kind = 0; kind < kinds; kind++)
        count += atomic_load_explicit(&entry_of[kind], memory_order_relaxed);
    table->entries = hstar_arena_alloc(arena, count, sizeof *table->entries);
    if (!table->entries)
        return false;
    sor_weight_table constants;
    hstar_sor_weigh(&constants, op, omega);
    for (size_t kind = 0, entry = 1; entry < count; kind++)
        if (atomic_load_explicit(&entry_of[kind], memory_order_relaxed)) {
            table->entries[entry] = weights_of_kind(&constants, op->grid.nx, kind);
            atomic_store_explicit(&entry_of[kind], (uint16_t)entry++, memory_order_relaxed);
        }
    PARALLEL_ROWS(&grid->blocks, INNER_ROWS, row, replace_kinds(table, grid, row, entry_of));
    count_alike_layers(table, grid);
    return true;
}

#endif
