/*
 * One pass of adi_simd.c over a strip, which is one iteration.
 *
 * A pass takes the mesh a layer of rows at a time. One sweep to the east substitutes the last solve
 * along y back, and eliminates along x. One to the west substitutes back along x, and eliminates
 * the next solve along y. Passes therefore alternate between going north and going south.
 *
 * A layer is a few bands, so that several chains of dependent operations along x are in flight.
 */
#ifndef HSTAR_ADI_ADI_PASS_H
#define HSTAR_ADI_ADI_PASS_H

#define WOVEN_BANDS ADI_WOVEN_BANDS
#define WOVEN_MESHES 1
#include "methods/adi/column_solve.h"

typedef struct {
    tiled_mesh mesh;
    int32_t *x_codes;    /* [band][tile] */
    uint8_t *x_alike[2]; /* [direction][layer][tile], as from count_alike */
    vec *x_buffers;      /* for each strip, a layer transposed and eliminated along x */
    unit_cycle cycle;
    pivot_table tables[2];
    bool douglas;
    size_t done, count;
} simd_adi;

/* One iteration's pass over one strip. */
typedef struct {
    const simd_adi *adi;
    const tiled_strip *strip;
    vec *x_buffer;
    double rho_x;
    double both_shifts; /* rho_x, plus the last rho_y */
    double half_weight; /* in s, over the anisotropy */
    shift_pivots x_pivots, y_pivots, last_y_pivots;
} strip_pass;

/* How a sweep goes. The compiler builds the combinations that it is given as constants. */
typedef struct {
    direction y_way;
    bool from_u;    /* The mesh holds u, as at the start of a call. */
    bool is_plain;  /* All lines of the tiles share their pivots, and no rarer case applies. */
    bool is_joined; /* In a plain sweep, the row before the strip matters to some band. */
    bool douglas;
} sweep_kind;

/* One sweep along a layer. Its arrays are by band, from the south. */
typedef struct {
    column_pivots columns[WOVEN_BANDS]; /* of the present stretch of alike tiles */
    vec x_carries[WOVEN_BANDS];
    /* Going west through plain tiles, the carries still lack this factor. The next tile applies it
     * in a fused operation, which shortens the chain. */
    vec x_carry_factor;
    size_t first_band;
    band_solve bands[WOVEN_BANDS];
    const int32_t *x_codes[WOVEN_BANDS];
    vec *y_carries;
    const vec *rhs;
    const vec *next_values; /* of the layer that the pass takes next */
    bool is_joined;
    bool prefetches;
} layer_sweep;

/* Returns whether all rows of a layer share their pivots along x in this tile. */
ALWAYS_INLINE bool shares_x_pivots(const int32_t *first_codes, size_t tiles, size_t tile) {
    bool shares = first_codes[tile] > 0;
    for (size_t band = 1; band < WOVEN_BANDS; band++)
        shares &= first_codes[band * tiles + tile] == first_codes[tile];
    return shares;
}

ALWAYS_INLINE void find_x_pivots(vec pivot[LANES], const strip_pass *pass, const layer_sweep *sweep,
                                 size_t band, size_t tile, sweep_kind kind) {
    if (kind.is_plain)
        tile_shared_pivots(pivot, pass->x_pivots.table + sweep->x_codes[0][tile]);
    else
        tile_pivots(pivot, &pass->x_pivots, sweep->x_codes[band][tile]);
}

ALWAYS_INLINE bool joins_band(const layer_sweep *sweep, size_t band, sweep_kind kind) {
    return kind.is_plain ? kind.is_joined : band_is_joined(&sweep->bands[band]);
}

/* Sets u and w = (rho_x - V) u in one band of a tile. */
ALWAYS_INLINE void find_w(const strip_pass *pass, const layer_sweep *sweep, size_t band,
                          size_t tile, vec *handed, vec *carry, vec u[LANES], vec w[LANES],
                          sweep_kind kind) {
    if (kind.from_u) {
        tile_copy(u, sweep->bands[band].values + tile * TILE_PITCH);
        columns_stencil(&pass->adi->mesh, pass->strip, sweep->first_band + band, tile, pass->rho_x,
                        carry, w);
        return;
    }
    columns_recover(&sweep->bands[band], &sweep->columns[band], tile, handed, carry, u, w,
                    opposite(kind.y_way), kind.is_plain, joins_band(sweep, band, kind));
    UNROLLED
    for (size_t row = 0; row < LANES; row++)
        w[row] = pass->both_shifts * u[row] - w[row];
}

/* What the back substitution along y carries from one band of a tile to the next. */
typedef struct {
    vec handed, carry;
} column_carries;

/* Leaves w in the band that a tile takes at `step`, and sets `side` to rhs + w. */
ALWAYS_INLINE void find_right_side(const strip_pass *pass, layer_sweep *sweep, size_t tile,
                                   size_t step, column_carries *along_y, vec side[LANES],
                                   sweep_kind kind) {
    const size_t band = in_order(kind.y_way, step, WOVEN_BANDS);
    const size_t place = tile * TILE_PITCH + band * BAND_PITCH;
    if (step == 0)
        *along_y = (column_carries){sweep->bands->handed_on[tile], sweep->y_carries[tile]};
    if (!kind.is_plain && sweep->columns[band].is_empty) {
        along_y->carry = vec_zero();
        tile_clear(side);
    } else {
        vec *values = sweep->bands->values + place;
        vec u[LANES];
        vec w[LANES];
        find_w(pass, sweep, band, tile, &along_y->handed, &along_y->carry, u, w, kind);
        UNROLLED
        for (size_t row = 0; row < LANES; row++) {
            values[row] = kind.douglas ? w[row] - pass->rho_x * u[row] : w[row];
            side[row] = w[row] + sweep->rhs[place + row];
        }
    }
    if (step + 1 == WOVEN_BANDS) {
        sweep->bands->handed_on[tile] = along_y->handed;
        sweep->y_carries[tile] = along_y->carry;
    }
}

/* Eliminates that right side along x, into the buffer. Uses `side` up. */
ALWAYS_INLINE void eliminate_along_x(const strip_pass *pass, layer_sweep *sweep, size_t tile,
                                     size_t step, vec side[LANES], sweep_kind kind) {
    const size_t band = in_order(kind.y_way, step, WOVEN_BANDS);
    if (!kind.is_plain && sweep->columns[band].is_empty) {
        sweep->x_carries[band] = vec_zero();
        return;
    }
    vec_transpose(side);
    if (!kind.is_plain)
        tile_weigh_if_needed(side, &pass->x_pivots, sweep->x_codes[band][tile], 1 + tile * LANES);
    vec pivot[LANES];
    find_x_pivots(pivot, pass, sweep, band, tile, kind);
    sweep->x_carries[band] = tile_eliminate(side, pivot, sweep->x_carries[band], ASCENDING);
    tile_copy(pass->x_buffer + tile * TILE_PITCH + band * BAND_PITCH, side);
}

/* Sets `half` to the solution along x in one band; in a plain tile, to that over its pivots. */
ALWAYS_INLINE void substitute_along_x(const strip_pass *pass, layer_sweep *sweep, size_t tile,
                                      size_t step, vec half[LANES], sweep_kind kind) {
    const size_t band = in_order(kind.y_way, step, WOVEN_BANDS);
    if (!kind.is_plain && sweep->columns[band].is_empty) {
        sweep->x_carries[band] = vec_zero();
        tile_clear(half);
        return;
    }
    vec pivot[LANES];
    find_x_pivots(pivot, pass, sweep, band, tile, kind);
    tile_copy(half, pass->x_buffer + tile * TILE_PITCH + band * BAND_PITCH);
    const vec carry = sweep->x_carry_factor * sweep->x_carries[band];
    sweep->x_carries[band] = tile_substitute_sums(half, pivot, carry, ASCENDING);
    if (!kind.is_plain) {
        tile_times_pivots(half, pivot, ASCENDING);
    } else if (WOVEN_BANDS > 1) { /* With one band, deferring the factor is slower from memory. */
        sweep->x_carries[band] = half[0];
        if (step + 1 == WOVEN_BANDS)
            sweep->x_carry_factor = pivot[0];
    }
}

/* Forms s from that solution, and eliminates it along y. Uses `half` up. */
ALWAYS_INLINE void eliminate_along_y(const layer_sweep *sweep, size_t tile, size_t step, vec weight,
                                     vec *handed, vec half[LANES], sweep_kind kind) {
    const size_t band = in_order(kind.y_way, step, WOVEN_BANDS);
    if (!kind.is_plain && sweep->columns[band].is_empty)
        return;
    vec_transpose(half);
    const vec *w = sweep->bands->values + tile * TILE_PITCH + band * BAND_PITCH;
    UNROLLED
    for (size_t row = 0; row < LANES; row++)
        half[row] = weight * half[row] - w[row];
    columns_eliminate(&sweep->bands[band], &sweep->columns[band], tile, handed, half, kind.y_way,
                      kind.is_plain, joins_band(sweep, band, kind));
}

/* Substitutes back along x in a tile of the layer, and eliminates s along y. */
ALWAYS_INLINE void finish_tile(const strip_pass *pass, layer_sweep *sweep, size_t tile,
                               sweep_kind kind) {
    /* Where rows share their pivots, those are applied after the transpose, with the weight. */
    vec weight = vec_splat(pass->half_weight);
    if (kind.is_plain)
        weight *= vec_load(pass->x_pivots.table + sweep->x_codes[0][tile]);
    vec handed = sweep->bands->handed_on[tile];
    UNROLLED
    for (size_t step = 0; step < WOVEN_BANDS; step++) {
        vec half[LANES];
        substitute_along_x(pass, sweep, tile, step, half, kind);
        eliminate_along_y(sweep, tile, step, weight, &handed, half, kind);
    }
    sweep->bands->handed_on[tile] = handed;
}

ALWAYS_INLINE void layer_prefetch(const vec *tile) {
    UNROLLED
    for (size_t band = 0; band < WOVEN_BANDS; band++)
        tile_prefetch(tile + band * BAND_PITCH);
}

ALWAYS_INLINE void prefetch_to_east(const layer_sweep *sweep, size_t tile) {
    if (sweep->prefetches) {
        layer_prefetch(sweep->bands->values + tile * TILE_PITCH + PREFETCH_AHEAD);
        layer_prefetch(sweep->rhs + tile * TILE_PITCH + PREFETCH_AHEAD);
    }
}

ALWAYS_INLINE void start_tiles_in_turn(const strip_pass *pass, layer_sweep *sweep, span tiles,
                                       sweep_kind kind) {
    for (size_t tile = tiles.first; tile < tiles.end; tile++) {
        prefetch_to_east(sweep, tile);
        column_carries along_y;
        UNROLLED
        for (size_t step = 0; step < WOVEN_BANDS; step++) {
            vec side[LANES];
            find_right_side(pass, sweep, tile, step, &along_y, side, kind);
            eliminate_along_x(pass, sweep, tile, step, side, kind);
        }
    }
}

/*
 * The same for layers of two bands, with each right side found one band ahead of its elimination.
 * A right side ends a long chain of operations along y. An elimination that followed at once would
 * wait in the processor's queues, and keep other work out of them.
 */
ALWAYS_INLINE void start_tiles_overlapped(const strip_pass *pass, layer_sweep *sweep, span tiles,
                                          sweep_kind kind) {
    const size_t last = tiles.end - 1;
    column_carries along_y;
    vec sides[2][LANES];
    find_right_side(pass, sweep, tiles.first, 0, &along_y, sides[0], kind);
    for (size_t tile = tiles.first; tile < last; tile++) {
        prefetch_to_east(sweep, tile);
        find_right_side(pass, sweep, tile, 1, &along_y, sides[1], kind);
        eliminate_along_x(pass, sweep, tile, 0, sides[0], kind);
        find_right_side(pass, sweep, tile + 1, 0, &along_y, sides[0], kind);
        eliminate_along_x(pass, sweep, tile, 1, sides[1], kind);
    }
    find_right_side(pass, sweep, last, 1, &along_y, sides[1], kind);
    eliminate_along_x(pass, sweep, last, 0, sides[0], kind);
    eliminate_along_x(pass, sweep, last, 1, sides[1], kind);
}

/* Leaves w in some tiles of the layer, and rhs + w eliminated along x in the buffer. */
ALWAYS_INLINE void start_tiles(const strip_pass *pass, layer_sweep *sweep, span tiles,
                               sweep_kind kind) {
    if (WOVEN_BANDS == 2 && kind.is_plain && !kind.from_u)
        start_tiles_overlapped(pass, sweep, tiles, kind);
    else
        start_tiles_in_turn(pass, sweep, tiles, kind);
}

/* The two calls differ in constants, so that the compiler builds a loop for each. */
ALWAYS_INLINE void start_plain_tiles(const strip_pass *pass, layer_sweep *sweep, span tiles,
                                     sweep_kind kind) {
    sweep_kind alone = kind;
    alone.is_plain = true;
    sweep_kind joined = alone;
    joined.is_joined = true;
    if (sweep->is_joined)
        start_tiles(pass, sweep, tiles, joined);
    else
        start_tiles(pass, sweep, tiles, alone);
}

/* This sweep reads nothing new from memory, so it fetches the next layer for the following one. */
ALWAYS_INLINE void finish_tiles(const strip_pass *pass, layer_sweep *sweep, span tiles,
                                sweep_kind kind) {
    sweep->x_carry_factor = vec_splat(1);
    for (size_t tile = tiles.end; tile-- > tiles.first;) {
        if (sweep->prefetches) {
            layer_prefetch(sweep->next_values);
            sweep->next_values += TILE_PITCH;
        }
        finish_tile(pass, sweep, tile, kind);
    }
    UNROLLED
    for (size_t band = 0; band < WOVEN_BANDS; band++)
        sweep->x_carries[band] *= sweep->x_carry_factor;
}

/* The solves along y were, or will be, eliminated going `y_way`. */
ALWAYS_INLINE void begin_sweep(layer_sweep *sweep, const strip_pass *pass, size_t layer,
                               const shift_pivots *y_pivots, direction y_way, direction x_way) {
    const simd_adi *adi = pass->adi;
    sweep->is_joined = false;
    UNROLLED
    for (size_t band = 0; band < WOVEN_BANDS; band++) {
        const size_t own = layer * WOVEN_BANDS + band;
        band_solve_init(&sweep->bands[band], &adi->mesh, pass->strip, own, y_pivots, y_way, x_way);
        sweep->is_joined |= band_is_joined(&sweep->bands[band]);
        sweep->x_codes[band] = adi->x_codes + own * adi->mesh.tiles;
        sweep->x_carries[band] = vec_zero();
    }
    sweep->first_band = layer * WOVEN_BANDS;
    sweep->y_carries = pass->strip->carry;
    sweep->rhs = tile_at(&adi->mesh, adi->mesh.rhs, sweep->first_band, 0);
    sweep->prefetches = adi->mesh.prefetches;
}

/* Finds the pivots at a tile, and counts the tiles from there on that are alike. Returns whether
 * they are plain. */
ALWAYS_INLINE bool begin_stretch(layer_sweep *sweep, const strip_pass *pass,
                                 const shift_pivots *y_pivots, size_t tile, direction x_way,
                                 size_t *count) {
    const size_t tiles = pass->adi->mesh.tiles;
    bool is_plain = shares_x_pivots(sweep->x_codes[0], tiles, tile);
    *count = pass->adi->x_alike[x_way][sweep->first_band / WOVEN_BANDS * tiles + tile];
    UNROLLED
    for (size_t band = 0; band < WOVEN_BANDS; band++) {
        columns_find(&sweep->columns[band], &sweep->bands[band], y_pivots, tile);
        is_plain &= sweep->columns[band].is_plain;
        *count = min_size(*count, sweep->bands[band].alike[tile]);
    }
    return is_plain;
}

ALWAYS_INLINE void sweep_east(const strip_pass *shared, size_t layer, sweep_kind kind) {
    const strip_pass pass = *shared;
    layer_sweep sweep;
    begin_sweep(&sweep, &pass, layer, &pass.last_y_pivots, opposite(kind.y_way), ASCENDING);
    const span busy = pass.adi->mesh.busy[sweep.first_band];
    for (span tiles = {busy.first, 0}; tiles.first < busy.end; tiles.first = tiles.end) {
        size_t count = 0;
        const bool is_plain =
            begin_stretch(&sweep, &pass, &pass.last_y_pivots, tiles.first, ASCENDING, &count);
        tiles.end = min_size(tiles.first + count, busy.end);
        if (is_plain && kind.douglas)
            start_plain_tiles(&pass, &sweep, tiles,
                              (sweep_kind){kind.y_way, kind.from_u, .douglas = true});
        else if (is_plain)
            start_plain_tiles(&pass, &sweep, tiles,
                              (sweep_kind){kind.y_way, kind.from_u, .douglas = false});
        else
            start_tiles(&pass, &sweep, tiles, kind);
    }
}

ALWAYS_INLINE void sweep_west(const strip_pass *shared, size_t layer, size_t next_layer,
                              direction y_way) {
    const strip_pass pass = *shared;
    const tiled_mesh *mesh = &pass.adi->mesh;
    layer_sweep sweep;
    begin_sweep(&sweep, &pass, layer, &pass.y_pivots, y_way, DESCENDING);
    const span busy = mesh->busy[sweep.first_band];
    sweep.next_values = tile_at(mesh, mesh->values, next_layer * WOVEN_BANDS, busy.first);
    for (span tiles = {0, busy.end}; tiles.end > busy.first; tiles.end = tiles.first) {
        size_t count = 0;
        const bool is_plain =
            begin_stretch(&sweep, &pass, &pass.y_pivots, tiles.end - 1, DESCENDING, &count);
        tiles.first = tiles.end - min_size(count, tiles.end - busy.first);
        if (is_plain && sweep.is_joined)
            finish_tiles(&pass, &sweep, tiles,
                         (sweep_kind){y_way, .is_plain = true, .is_joined = true});
        else if (is_plain)
            finish_tiles(&pass, &sweep, tiles, (sweep_kind){y_way, .is_plain = true});
        else
            finish_tiles(&pass, &sweep, tiles, (sweep_kind){y_way, .is_plain = false});
    }
}

/*
 * The rows that pad the mesh's last band take the pivots along x of the row below, so that their
 * layer can be plain. No unknown depends on them, but what they hold could grow from pass to pass.
 */
static inline void clear_padding(const tiled_mesh *mesh, direction y_way) {
    const size_t rows = mesh->ny - mesh->first_row;
    const size_t first = rows % LANES;
    /* After an ascending elimination the top row holds what was carried into the tile. */
    const size_t end = y_way == ASCENDING ? LANES - 1 : LANES;
    if (first == 0)
        return;
    vec *values = tile_at(mesh, mesh->values, rows / LANES, 0);
    const size_t tiles = mesh->tiles;
    for (size_t row = first; row < end; row++)
        for (size_t tile = 0; tile < tiles; tile++)
            values[tile * TILE_PITCH + row] = vec_zero();
}

/* Only an ascending pass may be `from_u`. */
ALWAYS_INLINE void pass_over_strip(const strip_pass *pass, direction y_way, bool from_u) {
    const size_t first = pass->strip->bands.first / WOVEN_BANDS;
    const size_t layers = pass->strip->bands.end / WOVEN_BANDS - first;
    const bool douglas = pass->adi->douglas;
    columns_enter(&pass->adi->mesh, pass->strip, y_way);
    for (size_t step = 0; step < layers; step++) {
        const size_t layer = first + in_order(y_way, step, layers);
        if (from_u)
            sweep_east(pass, layer, (sweep_kind){y_way, .from_u = true, .douglas = douglas});
        else
            sweep_east(pass, layer, (sweep_kind){y_way, .douglas = douglas});
        sweep_west(pass, layer, first + in_order(y_way, min_size(step + 1, layers - 1), layers),
                   y_way);
        if ((layer + 1) * WOVEN_BANDS == pass->adi->mesh.bands)
            clear_padding(&pass->adi->mesh, y_way);
    }
}

#endif
