/*
 * Interlacing ADI for constant coefficients, in two passes through memory for each iteration. The
 * equations are scaled as in unit_cycle.h. Odd and even columns are stored apart, as two meshes.
 *
 * The pass up substitutes back along the even columns, does the whole half step along x, and
 * eliminates the odd columns. The pass down substitutes back along the odd columns and eliminates
 * the even ones. As in adi/simd, the second right side is s = (rho_x + rho_y) half - w, where w is
 * the first right side less rhs. Each correction is added in two parts, as its old and new values
 * turn up.
 */
#define WOVEN_BANDS 2
#define WOVEN_MESHES 2
#include "base/phase.h"
#include "grid/partition.h"
#include "methods/adi/column_solve.h"
#include "methods/adi/iadi_row_solve.h"
#include "methods/adi/variable.h"

typedef struct {
    row_block *blocks;
    double *odd_rows[2]; /* the half step in the last row of a band, for bands of each parity */
    vec *seam_w[2];      /* by column parity, for the row before the strip: see solve_seam_row */
} strip_scratch;

typedef struct {
    tiled_mesh columns[2];
    hstar_runs rows;
    int32_t *x_codes[2]; /* [parity of the row][band of 2 LANES rows][tile along x] */
    strip_scratch *scratch;
    unit_cycle cycle;
    pivot_table tables[2];
    size_t done, count;
} simd_iadi;

typedef struct {
    const simd_iadi *iadi;
    size_t strip;
    double rho_x, rho_y;
    double both_shifts; /* rho_x, plus the last rho_y */
    double next_rho_x;
    /* These multiply the half step along x, and so also undo the anisotropy. */
    double half_weight;               /* in s */
    double row_weight, column_weight; /* in the corrections of the even rows and the even columns */
    shift_pivots x_pivots, y_pivots, last_y_pivots;
    vec *even_carries;
    bool prefetches;
    bool from_u; /* the mesh holds u, as at the start of a call */
} strip_pass;

/* The old values' part of the correction of the even rows. `before` is u in the row before. */
ALWAYS_INLINE void correct_even_rows(vec w[LANES], const vec u[LANES], vec before, double rho) {
    UNROLLED
    for (size_t row = 0; row < LANES; row += 2)
        w[row] -= rho / 2 * ((row > 0 ? u[row - 1] : before) + u[row + 1]);
}

/* w from the right side that gave u. */
ALWAYS_INLINE void rhs_to_w(vec rhs[LANES], const vec u[LANES], double both_shifts) {
    UNROLLED
    for (size_t row = 0; row < LANES; row++)
        rhs[row] = both_shifts * u[row] - rhs[row];
}

/* The solves along y that ride on one sweep along x. A band of the sweep is two bands of tiles. */
typedef struct {
    band_solve old_odd[2];  /* to be eliminated */
    band_solve new_even[2]; /* to be substituted back */
    const vec *new_rhs;
    const int32_t *old_even_codes[2];
    column_pivots old_pivots[2], new_pivots[2]; /* of the present stretch of alike tiles */
} riding_solves;

/* Leaves w in one tile. After the first iteration, the pass down has done so for odd columns. */
ALWAYS_INLINE void start_tile(const strip_pass *pass, const band_solve *solve,
                              const column_pivots *pivots, size_t band, size_t block, size_t parity,
                              bool from_u, bool is_plain, vec w[LANES]) {
    const tiled_mesh *mesh = &pass->iadi->columns[parity];
    const tiled_strip *strip = &mesh->strips[pass->strip];
    vec *values = solve->values + block * TILE_PITCH + parity * LANES;
    if (!from_u && parity == ODD) {
        tile_copy(w, values);
        return;
    }
    vec *carry = from_u ? &strip->carry[block] : &pass->even_carries[block];
    const vec before = *carry;
    vec u[LANES];
    if (from_u) {
        tile_copy(u, values);
        columns_stencil(mesh, strip, band, block, pass->rho_x, carry, w);
    } else if (!is_plain && pivots->is_empty) {
        tile_clear(u);
        tile_clear(w);
        *carry = vec_zero();
    } else {
        columns_substitute(solve, pivots, block, &solve->handed_on[block], carry, u, w, DESCENDING,
                           is_plain);
        rhs_to_w(w, u, pass->both_shifts);
    }
    correct_even_rows(w, u, before, pass->rho_x);
    tile_copy(values, w);
}

/* Puts rhs + w for one parity of a block's columns into the transposed block. */
ALWAYS_INLINE void start_columns(const strip_pass *pass, const riding_solves *solves, size_t band,
                                 size_t block, size_t parity, bool from_u, bool is_plain,
                                 row_block *into) {
    vec sums[2][LANES];
    UNROLLED
    for (size_t half = 0; half < 2; half++) {
        const size_t place = block * TILE_PITCH + half * BAND_PITCH + parity * LANES;
        vec *values = solves->new_even->values + place;
        const vec *rhs = solves->new_rhs + place;

        if (pass->prefetches) {
            tile_prefetch(values + PREFETCH_AHEAD);
            tile_prefetch(rhs + PREFETCH_AHEAD);
        }
        vec w[LANES];
        start_tile(pass, &solves->new_even[half], &solves->new_pivots[half], 2 * band + half, block,
                   parity, from_u, is_plain, w);
        UNROLLED
        for (size_t row = 0; row < LANES; row++)
            sums[row % 2][(half * LANES + row) / 2] = w[row] + rhs[row];
    }
    block_put(into->rows[EVEN], parity, sums[EVEN]);
    block_put(into->rows[ODD], parity, sums[ODD]);
}

/*
 * Finds the half step in one parity of a block's columns, and from it and the w in `tiles` the
 * right sides along y. Both are by row of the block.
 */
ALWAYS_INLINE void finish_columns(const strip_pass *pass, const row_band *rows, size_t block,
                                  size_t parity, const vec *tiles, vec half[BLOCK],
                                  vec rhs[BLOCK]) {
    const double *above = rows->above + block * BLOCK;
    const vec low = vec_load(above);
    const vec high = vec_load(above + LANES);
    vec before = parity == EVEN ? vec_evens(low, high) : vec_odds(low, high);
    vec by_parity[2][LANES];
    block_get(rows->blocks[block].rows[EVEN], parity, by_parity[EVEN]);
    block_get(rows->blocks[block].rows[ODD], parity, by_parity[ODD]);
    UNROLLED
    for (size_t row = 0; row < BLOCK; row++) {
        half[row] = by_parity[row % 2][row / 2];
        rhs[row] = pass->half_weight * half[row] - tiles[row / LANES * BAND_PITCH + row % LANES];
        if (row % 2 == ODD) {
            rhs[row - 1] -= pass->row_weight * (before + half[row]);
            before = half[row];
        }
    }
}

/* `left` holds the half step in the odd columns of the block before, and moves on. */
ALWAYS_INLINE void finish_block(const strip_pass *pass, const row_band *rows,
                                const riding_solves *solves, size_t block, bool is_plain,
                                vec left[BLOCK]) {
    vec *const odd = solves->old_odd->values + block * TILE_PITCH;
    vec *const even = odd - LANES;
    vec half[BLOCK];
    vec rhs[BLOCK];
    vec beside[BLOCK]; /* the sum of the half step on both sides of each even column */
    finish_columns(pass, rows, block, ODD, odd, half, rhs);
    UNROLLED
    for (size_t row = 0; row < BLOCK; row++) {
        beside[row] = vec_before(left[row], half[row]) + half[row];
        left[row] = half[row];
    }
    vec handed = solves->old_odd->handed_on[block];
    UNROLLED
    for (size_t tile = 0; tile < 2; tile++) {
        /* The passes along y skip an empty tile, so it must not keep a right side. */
        if (!is_plain && solves->old_pivots[tile].is_empty)
            tile_clear(odd + tile * BAND_PITCH);
        else
            columns_eliminate(&solves->old_odd[tile], &solves->old_pivots[tile], block, &handed,
                              rhs + tile * LANES, ASCENDING, is_plain);
    }
    solves->old_odd->handed_on[block] = handed;

    finish_columns(pass, rows, block, EVEN, even, half, rhs);
    UNROLLED
    for (size_t row = 0; row < BLOCK; row++)
        even[row / LANES * BAND_PITCH + row % LANES] = rhs[row] - pass->column_weight * beside[row];
    UNROLLED
    for (size_t tile = 0; tile < 2; tile++)
        if (solves->old_even_codes[tile][block] == 0)
            tile_clear(even + tile * BAND_PITCH);
}

static inline row_band row_band_at(const simd_iadi *iadi, size_t strip, size_t band) {
    const size_t blocks = iadi->columns[EVEN].tiles;
    const strip_scratch *scratch = &iadi->scratch[strip];
    return (row_band){
        {iadi->x_codes[EVEN] + 2 * band * blocks, iadi->x_codes[ODD] + 2 * band * blocks},
        scratch->blocks,
        iadi->columns->busy[2 * band],
        scratch->odd_rows[(band + 1) % 2],
        scratch->odd_rows[band % 2]};
}

/* One sweep along x, which finishes the old band and starts the new one. */
typedef struct {
    bool finishes, starts;
    size_t old, new;
    row_band old_rows, new_rows;
    riding_solves solves;
    vec *left; /* the half step in the odd columns of the block before */
    vec old_carry, new_carry;
} band_sweep;

/* Finds the pivots along y at a block. Returns how many blocks from there on have the same ones. */
ALWAYS_INLINE size_t begin_stretch(const strip_pass *pass, band_sweep *sweep, size_t block,
                                   bool from_u) {
    riding_solves *solves = &sweep->solves;
    size_t count = SIZE_MAX;
    UNROLLED
    for (size_t half = 0; half < 2; half++) {
        if (sweep->finishes)
            columns_find(&solves->old_pivots[half], &solves->old_odd[half], &pass->y_pivots, block);
        else
            columns_set_empty(&solves->old_pivots[half]);
        if (sweep->starts && !from_u)
            columns_find(&solves->new_pivots[half], &solves->new_even[half], &pass->last_y_pivots,
                         block);
        else
            columns_set_empty(&solves->new_pivots[half]);
        count = min_size(count, solves->old_odd[half].alike[block]);
        count = min_size(count, solves->new_even[half].alike[block]);
    }
    return count;
}

ALWAYS_INLINE void sweep_block(const strip_pass *pass, band_sweep *sweep, size_t block, bool from_u,
                               bool is_plain) {
    if (is_plain || (sweep->finishes && !block_is_empty(&sweep->old_rows, block))) {
        sweep->old_carry =
            substitute_even_rows(&sweep->old_rows, &pass->x_pivots, block, sweep->old_carry);
        finish_block(pass, &sweep->old_rows, &sweep->solves, block, is_plain, sweep->left);
    } else if (sweep->finishes && (block == 0 || !block_is_empty(&sweep->old_rows, block - 1))) {
        sweep->old_carry = vec_zero();
        tile_clear(sweep->left);
        tile_clear(sweep->left + LANES);
    }
    if (is_plain || (sweep->starts && !block_is_empty(&sweep->new_rows, block))) {
        row_block *into = &sweep->new_rows.blocks[block];
        start_columns(pass, &sweep->solves, sweep->new, block, EVEN, from_u, is_plain, into);
        start_columns(pass, &sweep->solves, sweep->new, block, ODD, from_u, is_plain, into);
        sweep->new_carry =
            eliminate_odd_rows(&sweep->new_rows, &pass->x_pivots, block, sweep->new_carry);
    } else if (sweep->starts) {
        sweep->new_carry = vec_zero();
        for (size_t parity = 0; parity < 2; parity++)
            pass->iadi->columns[parity].strips[pass->strip].carry[block] = vec_zero();
    }
}

/* Left to right: finishes the band before `band` and starts `band`, where the strip has them. */
ALWAYS_INLINE void sweep_bands(const strip_pass *shared, size_t band, span bands, bool from_u) {
    const strip_pass pass = *shared;
    const tiled_mesh *mesh = pass.iadi->columns;
    band_sweep sweep;
    sweep.finishes = band > bands.first;
    sweep.starts = band < bands.end;
    sweep.old = sweep.finishes ? band - 1 : band;
    sweep.new = sweep.starts ? band : band - 1;
    sweep.old_rows = row_band_at(pass.iadi, pass.strip, sweep.old);
    sweep.new_rows = row_band_at(pass.iadi, pass.strip, sweep.new);
    sweep.old_carry = vec_zero();
    sweep.new_carry = vec_zero();
    vec left[BLOCK];
    tile_clear(left);
    tile_clear(left + LANES);
    sweep.left = left;
    riding_solves *solves = &sweep.solves;

    solves->new_rhs = tile_at(mesh, mesh->rhs, 2 * sweep.new, 0);
    UNROLLED
    for (size_t half = 0; half < 2; half++) {
        band_solve_init(&solves->old_odd[half], &mesh[ODD], &mesh[ODD].strips[pass.strip],
                        2 * sweep.old + half, &pass.y_pivots, ASCENDING, ASCENDING);
        solves->old_even_codes[half] =
            mesh[EVEN].codes[DESCENDING] + (2 * sweep.old + half) * mesh->tiles;

        band_solve_init(&solves->new_even[half], &mesh[EVEN], &mesh[EVEN].strips[pass.strip],
                        2 * sweep.new + half, &pass.last_y_pivots, DESCENDING, ASCENDING);
    }
    const span busy = sweep.new_rows.busy;
    for (span blocks = {busy.first, 0}; blocks.first < busy.end; blocks.first = blocks.end) {
        blocks.end =
            min_size(blocks.first + begin_stretch(&pass, &sweep, blocks.first, from_u), busy.end);
        const bool is_plain = solves->old_pivots[0].is_plain && solves->old_pivots[1].is_plain &&
                              solves->new_pivots[0].is_plain && solves->new_pivots[1].is_plain;
        for (size_t block = blocks.first; is_plain && block < blocks.end; block++)
            sweep_block(&pass, &sweep, block, from_u, true);
        for (size_t block = blocks.first; !is_plain && block < blocks.end; block++)
            sweep_block(&pass, &sweep, block, from_u, false);
    }
    if (sweep.starts)
        interlace_rows(&sweep.new_rows, &pass.x_pivots, pass.row_weight);
}

/* Solves along x on one run of a row, in place and without vectors. */
static void solve_run(const pivot_table *table, const shift_pivots *pivots, span run, double *row) {
    const line_matrix *line = table->line;
    const double *before_run =
        pivots->table + table->before_run[run_start_at(line, run.first, false)];
    const size_t last = run.end - 1;
    double carry = 0;
    for (size_t i = run.first; i < last; i++) {
        carry = before_run[1 + i - run.first] * (line->mass[i] * row[i] + carry);
        row[i] = carry;
    }
    const double last_diagonal =
        line_diagonal(line, pivots->sigma, last) - before_run[last - run.first];
    row[last] = (line->mass[last] * row[last] + carry) / last_diagonal;
    for (size_t i = last; i-- > run.first;)
        row[i] += before_run[1 + i - run.first] * row[i + 1];
}

/*
 * A strip's first row needs the half step in the last row of the strip before, which that strip's
 * thread reaches last. So it leaves that row's w in `seam_w`, and this strip solves the row too.
 * After the first iteration, the even columns' w still lacks (rho + rho') u.
 */
static void solve_seam_row(const strip_pass *pass, size_t band, double *half) {
    const simd_iadi *iadi = pass->iadi;
    const tiled_mesh *mesh = iadi->columns;
    vec *const *seam_w = iadi->scratch[pass->strip].seam_w;
    const vec *even_u = mesh[EVEN].strips[pass->strip].outside[ASCENDING];
    const double scale = pass->from_u ? 0 : pass->both_shifts;
    for (size_t block = 0; block < mesh->tiles; block++) {
        const vec even = seam_w[EVEN][block] + scale * even_u[block] +
                         tile_at(mesh, mesh[EVEN].rhs, 2 * band - 1, block)[LANES - 1];
        const vec odd =
            seam_w[ODD][block] + tile_at(mesh, mesh[ODD].rhs, 2 * band - 1, block)[LANES - 1];
        vec_store(half + block * BLOCK, vec_zip_low(even, odd));
        vec_store(half + block * BLOCK + LANES, vec_zip_high(even, odd));
    }
    const size_t row = band * BLOCK - 1;
    size_t cleared = 0;
    FOR_EACH_RUN (run, &iadi->rows, row) {
        memset(half + cleared, 0, (run->first - cleared) * sizeof *half);
        solve_run(&iadi->tables[HSTAR_X], &pass->x_pivots, *run, half);
        cleared = run->end;
    }
    memset(half + cleared, 0, (mesh->tiles * BLOCK - cleared) * sizeof *half);
}

static void leave_seam_row(const simd_iadi *iadi, size_t index, double rho, bool holds_u) {
    for (size_t parity = 0; parity < 2 && index + 1 < iadi->columns->strip_count; parity++) {
        const tiled_mesh *mesh = &iadi->columns[parity];
        const tiled_strip *strip = &mesh->strips[index];
        for (size_t block = 0; block < mesh->tiles; block++) {
            const vec *last = tile_at(mesh, mesh->values, strip->bands.end - 1, block) + LANES - 1;
            vec *seam_w = &iadi->scratch[index + 1].seam_w[parity][block];
            if (holds_u)
                *seam_w = column_stencil(&iadi->cycle, strip->bands.end * LANES - 1, rho, last[0],
                                         last[-1] + strip->outside[DESCENDING][block]);
            else
                *seam_w = parity == ODD ? last[0] : -last[0];
        }
    }
}

static void pass_up(const strip_pass *pass) {
    const tiled_mesh *mesh = pass->iadi->columns;
    const span tile_bands = mesh->strips[pass->strip].bands;
    const span bands = {tile_bands.first / 2, tile_bands.end / 2};
    columns_enter(&mesh[EVEN], &mesh[EVEN].strips[pass->strip], ASCENDING);
    columns_enter(&mesh[ODD], &mesh[ODD].strips[pass->strip], ASCENDING);
    double *above = pass->iadi->scratch[pass->strip].odd_rows[(bands.first + 1) % 2];
    if (pass->strip > 0)
        solve_seam_row(pass, bands.first, above);
    else
        memset(above, 0, mesh->tiles * BLOCK * sizeof *above);
    for (size_t band = bands.first; band <= bands.end; band++)
        if (pass->from_u)
            sweep_bands(pass, band, bands, true);
        else
            sweep_bands(pass, band, bands, false);
}

/* One band of tiles in the pass down. */
typedef struct {
    band_solve odd, even;
    column_pivots odd_pivots, even_pivots;
    vec *carries;
    const vec *row_before; /* u before the strip, in its first band; or else NULL */
    vec *band_above;       /* the odd columns' tiles; NULL in the strip's last band */
    vec left[LANES];       /* u in the odd columns of the tile before */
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
                          DESCENDING, is_plain);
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

static strip_pass pass_of_iteration(const simd_iadi *iadi, size_t iteration) {
    const unit_cycle *cycle = &iadi->cycle;
    const size_t shift = iteration % cycle->m;
    const size_t last_shift = (shift > 0 ? shift : cycle->m) - 1;
    const size_t next_shift = shift + 1 < cycle->m ? shift + 1 : 0;
    const double rho_x = cycle->rho[HSTAR_X][shift];
    const double rho_y = cycle->rho[HSTAR_Y][shift];
    return (strip_pass){.iadi = iadi,
                        .rho_x = rho_x,
                        .rho_y = rho_y,
                        .both_shifts = rho_x + cycle->rho[HSTAR_Y][last_shift],
                        .next_rho_x = cycle->rho[HSTAR_X][next_shift],
                        .half_weight = (rho_x + rho_y) / cycle->anisotropy,
                        .row_weight = rho_x / 2 / cycle->anisotropy,
                        .column_weight = rho_y / 2 / cycle->anisotropy,
                        .x_pivots = pivots_of_shift(&iadi->tables[HSTAR_X], shift),
                        .y_pivots = pivots_of_shift(&iadi->tables[HSTAR_Y], shift),
                        .last_y_pivots = pivots_of_shift(&iadi->tables[HSTAR_Y], last_shift),
                        .prefetches = iadi->columns->prefetches,
                        .from_u = iteration == iadi->done};
}

static void iterate_work(void *context, const hstar_worker *worker) {
    const simd_iadi *iadi = context;
    const tiled_mesh *mesh = iadi->columns;
    const size_t strips = mesh->strip_count;
    strip_pass pass = pass_of_iteration(iadi, iadi->done);
    for (size_t index = worker->id; index < strips; index += worker->size) {
        columns_copy_outside(&mesh[EVEN], &mesh[EVEN].strips[index]);
        columns_copy_outside(&mesh[ODD], &mesh[ODD].strips[index]);
        leave_seam_row(iadi, index, pass.rho_x, true);
    }
    hstar_team_wait(worker);

    for (size_t iteration = 0; iteration < iadi->count; iteration++) {
        phase_begin("pass_up", 0);
        pass = pass_of_iteration(iadi, iadi->done + iteration);
        for (pass.strip = worker->id; pass.strip < strips; pass.strip += worker->size) {
            pass.even_carries = mesh[EVEN].strips[pass.strip].carry;
            pass_up(&pass);
        }
        columns_join(&mesh[ODD], &pass.y_pivots, ASCENDING, worker);
        phase_begin("pass_down", 0);
        for (pass.strip = worker->id; pass.strip < strips; pass.strip += worker->size) {
            pass_down(&pass, iteration + 1 == iadi->count);
            leave_seam_row(iadi, pass.strip, pass.next_rho_x, false);
        }
        columns_join(&mesh[EVEN], &pass.y_pivots, DESCENDING, worker);
    }
    for (size_t index = worker->id; index < strips; index += worker->size)
        columns_finish(&mesh[EVEN], &mesh[EVEN].strips[index], &pass.y_pivots, DESCENDING);
}

static void iterate(void *state, size_t count) {
    simd_iadi *iadi = state;
    iadi->count = count;
    if (count > 0)
        hstar_team_run(iadi->columns->strip_count, iterate_work, iadi);
    iadi->done += count;
}

/* Each kind is one array, so that its pages are first touched by the strips' owners. */
static bool allocate_scratch(simd_iadi *iadi, size_t strips, size_t blocks) {
    strip_scratch *all = iadi->scratch = hstar_arena_alloc(iadi, strips, sizeof *all);
    if (!all)
        return false;
    all->blocks = hstar_arena_alloc(iadi, strips * blocks, sizeof *all->blocks);
    double *odd_rows = hstar_arena_alloc(iadi, 2 * strips * blocks * BLOCK, sizeof *odd_rows);
    vec *seam_w = hstar_arena_alloc(iadi, 2 * strips * blocks, sizeof *seam_w);
    for (size_t row = 0; seam_w && row < 2 * strips; row++) {
        all[row / 2].blocks = all->blocks + row / 2 * blocks;
        all[row / 2].odd_rows[row % 2] = odd_rows + row * blocks * BLOCK;
        all[row / 2].seam_w[row % 2] = seam_w + row * blocks;
    }
    return seam_w;
}

static void plan_strip(const simd_iadi *iadi, size_t index, const hstar_runs *columns,
                       pivot_table_builder *const builders[2]) {
    const span bands = iadi->columns->strips[index].bands;
    const size_t tiles = 2 * iadi->columns->tiles;
    for (size_t parity = 0; parity < 2; parity++) {
        tiled_plan_strip(&iadi->columns[parity], index, &iadi->rows, columns,
                         &iadi->tables[HSTAR_Y], builders[HSTAR_Y]);
        for (size_t band = bands.first / 2; band < bands.end / 2; band++) {
            const tile_lines lines = {.runs = &iadi->rows,
                                      .first_line = band * BLOCK + parity,
                                      .line_step = 2,
                                      .origin = 0,
                                      .tiles = tiles,
                                      .reversed = parity == EVEN};
            hstar_pivot_table_add(builders[HSTAR_X], index, lines,
                                  iadi->x_codes[parity] + band * tiles, 1);
        }
    }
}

/* Returns false if memory ran out. */
static bool find_pivots(simd_iadi *iadi, const hstar_runs *columns) {
    const tiled_mesh *mesh = iadi->columns;
    const size_t strips = mesh->strip_count;
    pivot_table_builder *const builders[2] = {
        hstar_pivot_table_new(&iadi->tables[HSTAR_X], &iadi->cycle, HSTAR_X, LANES,
                              mesh->tiles * BLOCK, strips),
        hstar_pivot_table_new(&iadi->tables[HSTAR_Y], &iadi->cycle, HSTAR_Y, LANES,
                              mesh->bands * LANES, strips)};
    if (builders[HSTAR_X] && builders[HSTAR_Y])
        PARALLEL_FOR((int)strips, index, 0, strips, 1, plan_strip(iadi, index, columns, builders));
    const bool has_x = hstar_pivot_table_finish(builders[HSTAR_X], iadi);
    const bool has_y = hstar_pivot_table_finish(builders[HSTAR_Y], iadi);
    if (!has_x || !has_y)
        return false;
    PARALLEL_FOR((int)strips, index, 0, strips, 1, {
        tiled_finish_strip(&mesh[EVEN], index);
        tiled_finish_strip(&mesh[ODD], index);
    });
    return true;
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    const hstar_operator *op = config->op;
    const size_t bands = divide_up(op->grid.ny, BLOCK);
    const size_t blocks = divide_up(op->grid.nx, BLOCK);
    simd_iadi *iadi = hstar_arena_new(sizeof *iadi);
    hstar_runs columns;
    hstar_strips strips;
    if (!iadi || !hstar_runs_find(&iadi->rows, iadi, &op->grid, HSTAR_X, config->team) ||
        !hstar_runs_find(&columns, iadi, &op->grid, HSTAR_Y, config->team) ||
        !hstar_unit_cycle(&iadi->cycle, iadi, config) ||
        !hstar_strips_balance(&strips, iadi, &iadi->rows, 0, BLOCK, bands,
                              hstar_team_size(config->team, op->grid.unknowns, GRAIN_IADI)))
        return hstar_arena_abandon(iadi);

    for (size_t parity = 0; parity < 2; parity++) {
        iadi->columns[parity] = (tiled_mesh){.nx = op->grid.nx,
                                             .ny = op->grid.ny,
                                             .first_column = parity,
                                             .column_step = 2,
                                             .bands = 2 * bands,
                                             .tiles = blocks,
                                             .cycle = &iadi->cycle};
        tiled_mesh_init(&iadi->columns[parity], iadi, &strips);
        iadi->x_codes[parity] = hstar_arena_alloc(iadi, 2 * bands * blocks, sizeof(int32_t));
    }
    if (!allocate_scratch(iadi, strips.count, blocks) || !find_pivots(iadi, &columns))
        return hstar_arena_abandon(iadi);

    /* u in and out twice, and rhs in. */
    *report = (hstar_setup_report){strips.count, 40 + tiled_join_bytes(iadi->columns)};
    return iadi;
}

static void set_rhs(void *state, const double *rhs) {
    tiled_load(((const simd_iadi *)state)->columns, rhs, true);
}

static void load(void *state, const double *u) {
    simd_iadi *iadi = state;
    tiled_load(iadi->columns, u, false);
    iadi->done = 0;
}

static void store(void *state, double *u) {
    tiled_store(((const simd_iadi *)state)->columns, u);
}

static double peek(const void *state, size_t i, size_t j) {
    return tiled_peek(&((const simd_iadi *)state)->columns[i % 2], i, j);
}

extern const hstar_kernel FOR_THIS_ISA(hstar_iadi_variable_simd);

const hstar_kernel FOR_THIS_ISA(hstar_iadi_simd) = {
    .method = &hstar_iadi_method,
    .variant = "simd",
    .summary = "a line in each vector lane, and two passes through memory an iteration",
    .isa = ISA_NAME,
    .features = HSTAR_MASKED,
    .takes_form = adi_takes_form,
    .arrays = 2 + 2.0 / LANES,
    .fallback = &FOR_THIS_ISA(hstar_iadi_variable_simd),
    .setup = setup,
    .set_rhs = set_rhs,
    .load = load,
    .iterate = iterate,
    .store = store,
    .peek = peek,
    .free = hstar_arena_free,
};
