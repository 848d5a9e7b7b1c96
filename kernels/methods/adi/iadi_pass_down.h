/*
 * The second pass of an iteration of iadi_simd.c, from north to south. It substitutes back along
 * the odd columns, and eliminates the even ones with their correction.
 */
#ifndef HSTAR_ADI_IADI_PASS_DOWN_H
#define HSTAR_ADI_IADI_PASS_DOWN_H

#include "methods/adi/iadi_state.h"

/* One band of tiles in the pass down. */
typedef struct {
    vec left[LANES]; /* u in the odd columns of the tile before */
    column_pivots odd_pivots, even_pivots;
    band_solve odd, even;
    vec *carries;
    const vec *row_before; /* u before the strip, in its first band; or else NULL */
    vec *band_above;       /* the odd columns' tiles; NULL in the strip's last band */
} downward_band;

/*
 * Turns a tile of the odd columns into the next iteration's w. Going down, the row before the tile
 * is not known yet; so each tile completes the first row of the one above it.
 */
ALWAYS_INLINE void leave_next_w(const strip_pass *pass, const downward_band *band, size_t tile,
                                const vec u[LANES], vec rhs[LANES], bool is_plain) {
    rhs_to_w(rhs, u, pass->rho_y + pass->next_rho_x);
    correct_even_rows(rhs, u, !is_plain && band->row_before ? band->row_before[tile] : vec_zero(),
                      pass->next_rho_x);
    tile_copy(band->odd.values + tile * TILE_PITCH, rhs);
    const size_t tiles = pass->iadi->columns[ODD].tiles;
    if ((is_plain || band->band_above) && band->odd.codes[tiles + tile] != 0)
        band->band_above[tile * TILE_PITCH] -= pass->next_rho_x / 2 * u[LANES - 1];
}

/* The last iteration leaves u in the odd columns, and any other the next w. */
ALWAYS_INLINE void descend_tile(const strip_pass *pass, downward_band *band, size_t tile,
                                bool is_last, bool is_plain) {
    vec u[LANES] = {0};
    vec rhs[LANES];
    if (is_plain || !band->odd_pivots.is_empty) {
        if (pass->prefetches)
            tile_prefetch(band->odd.values + tile * TILE_PITCH + PREFETCH_AHEAD);
        columns_substitute(&band->odd, &band->odd_pivots, tile, &band->odd.handed_on[tile],
                           &band->carries[tile], u, rhs, ASCENDING, is_plain);
        if (is_last)
            tile_copy(band->odd.values + tile * TILE_PITCH, u);
        else
            leave_next_w(pass, band, tile, u, rhs, is_plain);
    } else {
        band->carries[tile] = vec_zero();
    }
    if (is_plain || !band->even_pivots.is_empty) {
        if (pass->prefetches)
            tile_prefetch(band->even.values + tile * TILE_PITCH + PREFETCH_AHEAD);
        UNROLLED
        for (size_t row = 0; row < LANES; row++)
            rhs[row] = band->even.values[tile * TILE_PITCH + row] +
                       pass->rho_y / 2 * (vec_before(band->left[row], u[row]) + u[row]);
        columns_eliminate(&band->even, &band->even_pivots, tile, &band->even.handed_on[tile], rhs,
                          DESCENDING, is_plain, band_is_joined(&band->even));
    }
    tile_copy(band->left, u);
}

static void pass_down(const strip_pass *shared, bool is_last) {
    const strip_pass pass = *shared;
    const tiled_mesh *mesh = pass.iadi->columns;
    const tiled_strip *strip[2] = {&mesh[EVEN].strips[pass.strip], &mesh[ODD].strips[pass.strip]};
    const span bands = strip[ODD]->bands;
    columns_enter(&mesh[EVEN], strip[EVEN], DESCENDING);
    columns_enter(&mesh[ODD], strip[ODD], DESCENDING);
    for (size_t index = bands.end; index-- > bands.first;) {
        downward_band band;
        band_solve_init(&band.odd, &mesh[ODD], strip[ODD], index, &pass.y_pivots, ASCENDING,
                        ASCENDING);
        band_solve_init(&band.even, &mesh[EVEN], strip[EVEN], index, &pass.y_pivots, DESCENDING,
                        ASCENDING);
        band.carries = strip[ODD]->carry;
        band.row_before = index == bands.first ? strip[ODD]->outside[ASCENDING] : NULL;
        band.band_above =
            index + 1 < bands.end ? tile_at(&mesh[ODD], mesh[ODD].values, index + 1, 0) : NULL;
        tile_clear(band.left);
        const span busy = mesh->busy[index];
        for (span tiles = {busy.first, 0}; tiles.first < busy.end; tiles.first = tiles.end) {
            const size_t alike =
                min_size(band.odd.alike[tiles.first], band.even.alike[tiles.first]);
            tiles.end = min_size(tiles.first + alike, busy.end);
            columns_find(&band.odd_pivots, &band.odd, &pass.y_pivots, tiles.first);
            columns_find(&band.even_pivots, &band.even, &pass.y_pivots, tiles.first);
            const bool is_plain = !is_last && !band.row_before && band.band_above &&
                                  band.odd_pivots.is_plain && band.even_pivots.is_plain;
            for (size_t tile = tiles.first; is_plain && tile < tiles.end; tile++)
                descend_tile(&pass, &band, tile, false, true);
            for (size_t tile = tiles.first; !is_plain && tile < tiles.end; tile++)
                descend_tile(&pass, &band, tile, is_last, false);
        }
    }
}

#endif
