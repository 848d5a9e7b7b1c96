/*
 * Thomas solves along the columns of a tiled mesh, in two passes that other work can ride on.
 *
 * The first pass eliminates in place. The second goes the other way and substitutes back; it also
 * gets each right side back, by undoing one step of the elimination. For that a tile needs what was
 * carried into it, so it stores that in its last row, whose own value goes on to the next tile that
 * has unknowns. The second pass hands these back as it goes, and no tile reads another.
 *
 * Each strip eliminates as if the rows outside it were 0. Between the passes, a small system per
 * column gives those rows' true values. The one behind the strip is then added to each row,
 * scaled by the product of the pivots so far.
 */
#ifndef HSTAR_ADI_COLUMN_SOLVE_H
#define HSTAR_ADI_COLUMN_SOLVE_H

#include "methods/adi/tiled_mesh.h"

/* What forward elimination and back substitution along y need for one band of rows. */
typedef struct {
    vec *values;
    const int32_t *codes;
    const int32_t *codes_before;
    const uint8_t *alike;
    vec *handed_on;
    double last_diagonal; /* of the row that the elimination reaches last */
    const double *masses; /* of the rows; NULL if all are 1 */

    /* These join the strips. */
    const tiled_strip *strip;
    size_t depth;     /* rows of the strip before this band */
    double influence; /* of the row before the strip; 0 if there is none or it has died away */
} band_solve;

/* Returns the masses of a band's rows, or NULL if none of them is on a side with a mass. */
ALWAYS_INLINE const double *band_masses(const tiled_mesh *mesh, size_t band) {
    const line_matrix *line = &mesh->cycle->lines[HSTAR_Y];
    const size_t first = mesh->first_row + band * LANES;
    const bool is_by_side = first <= 1 || first + LANES >= line->intervals;
    return line->has_masses && is_by_side ? line->mass + first : NULL;
}

/* The elimination goes, or went, `way`. The pass goes `along` the band. */
ALWAYS_INLINE void band_solve_init(band_solve *solve, const tiled_mesh *mesh,
                                   const tiled_strip *strip, size_t band,
                                   const shift_pivots *pivots, direction way, direction along) {
    const size_t before =
        way == ASCENDING ? band - strip->bands.first : strip->bands.end - 1 - band;
    const bool leads = way == ASCENDING ? strip->bands.first == 0 : strip->bands.end == mesh->bands;
    const size_t last_row = mesh->first_row + band * LANES + in_order(way, LANES - 1, LANES);
    solve->values = tile_at(mesh, mesh->values, band, 0);
    solve->codes = mesh->codes[way] + band * mesh->tiles;
    solve->codes_before = tiled_codes_before(mesh, strip->bands, band, way);
    solve->alike = mesh->alike[way][along] + band * mesh->tiles;
    solve->handed_on = strip->handed_on[way];
    solve->last_diagonal = line_diagonal(pivots->line, pivots->sigma, last_row);
    solve->masses = band_masses(mesh, band);
    solve->strip = strip;
    solve->depth = before * LANES;
    solve->influence = leads ? 0 : pivots->product[before * LANES];
}

/* What some alike tiles of a band share. */
typedef struct {
    vec pivot[LANES];
    vec last_diagonal; /* of the eliminated system: one over the last pivot */
    bool is_empty;
    /* The previous tile of these columns has no unknowns, so the elimination starts afresh here. */
    bool follows_gap;
    /* The tile has unknowns, follows no gap and has no masses. Code that is told so at compile time
     * leaves those tests out.
     */
    bool is_plain;
} column_pivots;

ALWAYS_INLINE void columns_find(column_pivots *found, const band_solve *band,
                                const shift_pivots *pivots, size_t tile) {
    tile_pivots(found->pivot, pivots, band->codes[tile]);
    found->last_diagonal = band->last_diagonal - found->pivot[LANES - 2];
    found->is_empty = band->codes[tile] == 0;
    found->follows_gap = band->codes_before[tile] == 0;
    found->is_plain = !found->is_empty & !found->follows_gap & !band->masses;
}

ALWAYS_INLINE void columns_set_empty(column_pivots *none) {
    tile_clear(none->pivot);
    none->last_diagonal = vec_zero();
    none->is_empty = true;
    none->follows_gap = true;
    none->is_plain = false;
}

/* Returns whether the row before the strip still matters. To take it that it does is harmless. */
ALWAYS_INLINE bool band_is_joined(const band_solve *band) {
    return band->influence > 0;
}

ALWAYS_INLINE vec tile_influence(const band_solve *band, size_t tile, direction way) {
    return vec_keep(vec_splat(band->influence),
                    band->strip->reach[way][tile].rows > (double)band->depth);
}

/* The first pass on a tile with unknowns. Uses `rhs` up. `handed` is the tile's `handed_on`. */
ALWAYS_INLINE void columns_eliminate(const band_solve *band, const column_pivots *own, size_t tile,
                                     vec *handed, vec rhs[LANES], direction way, bool is_plain,
                                     bool is_joined) {
    const vec handed_on = *handed;
    if (!is_plain && band->masses)
        tile_weigh(rhs, band->masses);
    const vec carry = !is_plain && own->follows_gap ? vec_zero() : handed_on;
    *handed = tile_eliminate(rhs, own->pivot, carry, way);
    UNROLLED
    for (size_t row = 0; row < LANES; row++)
        band->values[tile * TILE_PITCH + row] =
            row == in_order(way, LANES - 1, LANES) ? handed_on : rhs[row];
    if (is_joined)
        band->strip->entry_value[tile] += tile_influence(band, tile, way) *
                                          tile_substitute_sums(rhs, own->pivot, vec_zero(), way);
}

/*
 * The second pass on a tile with unknowns. It sets `rhs`, and sets `u` to the solution. `carry` is
 * the solution in the row last passed, and moves on. The product of each eliminated row and its
 * pivot serves both to undo the elimination and to substitute back.
 */
ALWAYS_INLINE void columns_recover(const band_solve *band, const column_pivots *own, size_t tile,
                                   vec *handed, vec *carry, vec u[LANES], vec rhs[LANES],
                                   direction way, bool is_plain, bool is_joined) {
    const size_t first = in_order(way, 0, LANES);
    const size_t last = in_order(way, LANES - 1, LANES);
    const vec *pivot = own->pivot;
    tile_copy(rhs, band->values + tile * TILE_PITCH);
    const vec handed_back = rhs[last];
    rhs[last] = *handed * own->last_diagonal;
    u[last] = *handed;
    *handed = handed_back;
    UNROLLED
    for (size_t step = LANES - 1; step-- > 0;) {
        const size_t row = in_order(way, step, LANES);
        u[row] = pivot[step] * rhs[row];
        rhs[in_order(way, step + 1, LANES)] -= u[row];
    }
    if (is_plain || !own->follows_gap)
        rhs[first] -= handed_back;
    if (!is_plain && band->masses) {
        UNROLLED
        for (size_t row = 0; row < LANES; row++)
            rhs[row] *= 1 / band->masses[row];
    }
    if (is_joined) {
        vec missed = tile_influence(band, tile, way) * band->strip->outside[way][tile];
        UNROLLED
        for (size_t step = 0; step < LANES; step++) {
            missed *= pivot[step];
            u[in_order(way, step, LANES)] += missed;
        }
    }
    *carry = chain_substitute(u, pivot, *carry, way);
}

/* The same, for a caller that does not know at compile time whether the band is joined. */
ALWAYS_INLINE void columns_substitute(const band_solve *band, const column_pivots *own, size_t tile,
                                      vec *handed, vec *carry, vec u[LANES], vec rhs[LANES],
                                      direction way, bool is_plain) {
    columns_recover(band, own, tile, handed, carry, u, rhs, way, is_plain, band_is_joined(band));
}

/* Readies a strip for a pass that enters it going `way`. */
static inline void columns_enter(const tiled_mesh *mesh, const tiled_strip *strip, direction way) {
    for (size_t tile = 0; tile < mesh->tiles; tile++) {
        strip->carry[tile] = strip->outside[way][tile];
        strip->entry_value[tile] = strip->handed_on[way][tile] = vec_zero();
    }
}

ALWAYS_INLINE void substitute_tiles(const band_solve *band, const column_pivots *own, vec *carries,
                                    span tiles, direction way, bool is_plain) {
    for (size_t tile = tiles.first; tile < tiles.end; tile++) {
        vec u[LANES];
        vec unused[LANES];
        tile_prefetch(band->values + tile * TILE_PITCH + PREFETCH_AHEAD);
        columns_substitute(band, own, tile, &band->handed_on[tile], &carries[tile], u, unused, way,
                           is_plain);
        tile_copy(band->values + tile * TILE_PITCH, u);
    }
}

/* A second pass with nothing riding on it: leaves u in the mesh. */
ALWAYS_INLINE void columns_finish(const tiled_mesh *mesh, const tiled_strip *strip,
                                  const shift_pivots *pivots, direction way) {
    const size_t bands = strip->bands.end - strip->bands.first;
    columns_enter(mesh, strip, opposite(way));
    for (size_t step = 0; step < bands; step++) {
        const size_t index = strip->bands.first + in_order(opposite(way), step, bands);
        band_solve band;
        band_solve_init(&band, mesh, strip, index, pivots, way, ASCENDING);
        const span busy = mesh->busy[index];
        for (span tiles = {busy.first, 0}; tiles.first < busy.end; tiles.first = tiles.end) {
            tiles.end = min_size(tiles.first + band.alike[tiles.first], busy.end);
            column_pivots own;
            columns_find(&own, &band, pivots, tiles.first);
            if (own.is_plain)
                substitute_tiles(&band, &own, strip->carry, tiles, way, true);
            else if (!own.is_empty)
                substitute_tiles(&band, &own, strip->carry, tiles, way, false);
            else
                memset(strip->carry + tiles.first, 0, (tiles.end - tiles.first) * sizeof(vec));
        }
    }
}

/* Copies the rows next to a strip while the mesh holds u, before any thread changes them. */
static inline void columns_copy_outside(const tiled_mesh *mesh, const tiled_strip *strip) {
    const span bands = strip->bands;
    for (size_t tile = 0; tile < mesh->tiles; tile++) {
        strip->outside[ASCENDING][tile] =
            bands.first > 0 ? tile_at(mesh, mesh->values, bands.first - 1, tile)[LANES - 1]
                            : vec_zero();
        strip->outside[DESCENDING][tile] =
            bands.end < mesh->bands ? tile_at(mesh, mesh->values, bands.end, tile)[0] : vec_zero();
    }
}

/* Returns (rho - V) u in one row, from u there and the sum of the two rows beside it. */
ALWAYS_INLINE vec column_stencil(const unit_cycle *cycle, size_t row, double rho, vec own,
                                 vec beside) {
    const line_matrix *line = &cycle->lines[HSTAR_Y];
    const double inverse_mass = 1 / line->mass[row];
    return (rho - cycle->reaction - inverse_mass * line->links[row]) * own + inverse_mass * beside;
}

/* (rho - V) u by the stencil while the mesh holds u, in an ascending pass. Moves the carry on. */
ALWAYS_INLINE void columns_stencil(const tiled_mesh *mesh, const tiled_strip *strip, size_t band,
                                   size_t tile, double rho, vec *carry, vec w[LANES]) {
    const vec *u = tile_at(mesh, mesh->values, band, tile);
    const size_t first = mesh->first_row + band * LANES;
    const vec before = *carry;
    vec after = strip->outside[DESCENDING][tile];
    if (band + 1 < strip->bands.end) {
        const vec *next = tile_at(mesh, mesh->values, band + 1, tile);
        __builtin_prefetch(next + PREFETCH_AHEAD);
        after = *next;
    }
    UNROLLED
    for (size_t row = 0; row < LANES; row++)
        w[row] = (row > 0 ? u[row - 1] : before) + (row + 1 < LANES ? u[row + 1] : after);
    if (__builtin_expect(first <= 1 || first + LANES >= mesh->ny, 0)) {
        UNROLLED
        for (size_t row = 0; row < LANES; row++)
            w[row] = column_stencil(mesh->cycle, first + row, rho, u[row], w[row]);
    } else {
        const double own_weight = rho - mesh->cycle->reaction - 2;
        UNROLLED
        for (size_t row = 0; row < LANES; row++)
            w[row] += own_weight * u[row];
    }
    *carry = u[LANES - 1];
}

/* The response of a strip's edge row to the row outside it is the last pivot of its run. */
ALWAYS_INLINE vec edge_response(const tile_reach *reach, const shift_pivots *pivots) {
    vec response = vec_zero();
    UNROLLED
    for (size_t lane = 0; lane < LANES; lane++)
        response[lane] = pivots->table[reach->edge_pivot[lane]];
    return response;
}

/*
 * In the order of elimination, a strip's first and last rows obey
 *     first = entry_value + near * behind + across * ahead
 *     last  = handed_on + across * behind + far * ahead
 * where behind is the last row of the strip before, and ahead the first row of the one after.
 * Going forward, each is reduced to a constant plus a slope times `ahead`.
 */
static inline void join_tile(const tiled_mesh *mesh, const shift_pivots *pivots, size_t tile,
                             direction way) {
    const direction back = opposite(way);
    vec last = vec_zero();
    vec last_slope = vec_zero();
    for (size_t step = 0; step < mesh->strip_count; step++) {
        const tiled_strip *strip = &mesh->strips[in_order(way, step, mesh->strip_count)];
        const size_t rows = (strip->bands.end - strip->bands.first) * LANES;
        const tile_reach *far_reach = &strip->reach[back][tile];
        const tile_reach *reach = &strip->reach[way][tile];
        const vec near = edge_response(reach, pivots);
        const vec across = vec_keep(vec_splat(pivots->product[rows]), reach->rows >= (double)rows);
        const vec scale = step > 0 ? 1 / (1 - near * last_slope) : vec_zero();
        const vec first = (strip->entry_value[tile] + near * last) * scale;
        const vec first_slope = across * scale;
        strip->reduced[way][0][tile] = first;
        strip->reduced[way][1][tile] = first_slope;
        strip->reduced[back][0][tile] = last;
        strip->reduced[back][1][tile] = last_slope;
        last = vec_keep(strip->handed_on[way][tile], far_reach->rows > 0) +
               across * (last + last_slope * first);
        last_slope = edge_response(far_reach, pivots) + across * last_slope * first_slope;
    }
    vec ahead = vec_zero();
    for (size_t step = mesh->strip_count; step-- > 0;) {
        const tiled_strip *strip = &mesh->strips[in_order(way, step, mesh->strip_count)];
        strip->outside[back][tile] = ahead;
        ahead = strip->reduced[way][0][tile] + strip->reduced[way][1][tile] * ahead;
        strip->outside[way][tile] =
            strip->reduced[back][0][tile] + strip->reduced[back][1][tile] * ahead;
    }
}

/* Between the passes, by the whole team: finds the rows outside every strip. */
static inline void columns_join(const tiled_mesh *mesh, const shift_pivots *pivots, direction way,
                                const hstar_worker *worker) {
    if (mesh->strip_count == 1)
        return;
    hstar_team_wait(worker);
    const span tiles = worker_share(worker, mesh->tiles);
    for (size_t tile = tiles.first; tile < tiles.end; tile++)
        join_tile(mesh, pivots, tile, way);
    hstar_team_wait(worker);
}

#endif
