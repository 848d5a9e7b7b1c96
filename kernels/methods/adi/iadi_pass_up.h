/*
 * The first pass of an iteration of iadi_simd.c, from south to north. It substitutes back along the
 * even columns, does the whole half step along x, and eliminates the odd columns.
 */
#ifndef HSTAR_ADI_IADI_PASS_UP_H
#define HSTAR_ADI_IADI_PASS_UP_H

#include "methods/adi/iadi_state.h"

/* The solves along y that ride on one sweep along x. A band of the sweep is two bands of tiles. */
typedef struct {
    band_solve old_odd[2];  /* to be eliminated */
    band_solve new_even[2]; /* to be substituted back */
    const vec *old_rhs;     /* in the mesh's rhs, or the copy that start_columns leaves */
    const vec *new_rhs;
    const int32_t *old_even_codes[2];
    column_pivots old_pivots[2], new_pivots[2]; /* of the present stretch of alike tiles */
} riding_solves;

/* Finds w in one tile. After the first iteration, the pass down has left it in the odd columns. */
ALWAYS_INLINE void start_tile(const strip_pass *pass, const band_solve *solve,
                              const column_pivots *pivots, size_t band, size_t block, size_t parity,
                              bool from_u, bool is_plain, vec w[LANES]) {
    const tiled_mesh *mesh = &pass->iadi->columns[parity];
    const tiled_strip *strip = &mesh->strips[pass->strip];
    const vec *values = solve->values + block * TILE_PITCH + parity * LANES;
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
        vec w[LANES];
        start_tile(pass, &solves->new_even[half], &solves->new_pivots[half], 2 * band + half, block,
                   parity, from_u, is_plain, w);
        UNROLLED
        for (size_t row = 0; row < LANES; row++)
            sums[row % 2][(half * LANES + row) / 2] = w[row] + rhs[row];
        if (__builtin_expect(pass->prefetches, 0)) {
            tile_prefetch(values + PREFETCH_AHEAD);
            tile_prefetch(rhs + PREFETCH_AHEAD);
            if (pass->copies_rhs)
                tile_copy(values, rhs);
        }
    }
    block_put(into->rows[EVEN], parity, sums[EVEN]);
    block_put(into->rows[ODD], parity, sums[ODD]);
}

/* Returns the block that holds the last node of a row. */
ALWAYS_INLINE size_t far_side_block(const strip_pass *pass) {
    return (pass->x_pivots.line->intervals - 1) / BLOCK;
}

/* Returns whether a block has a column whose equation along x differs from those inside. */
ALWAYS_INLINE bool block_is_by_side(const strip_pass *pass, size_t block) {
    return pass->has_sides && (block == 0 || block == far_side_block(pass));
}

/*
 * Applies the stencil of the right side along y to the half step in a block's rows of one parity.
 * `half` has one more column on each side. The result is by parity of the column, and transposed
 * back, so that its lanes are columns.
 */
ALWAYS_INLINE void apply_row_stencil(const strip_pass *pass, size_t block,
                                     const vec half[BLOCK + 2], bool is_plain,
                                     vec result[2][LANES]) {
    const line_matrix *line = pass->x_pivots.line;
    UNROLLED
    for (size_t column = 0; column < BLOCK; column++) {
        const size_t parity = column % 2;
        const vec beside = half[column] + half[column + 2];
        const vec own = half[column + 1];
        result[parity][column / 2] =
            vec_fma(vec_splat(pass->own_weight), own,
                    parity == EVEN ? (1 - pass->column_weight) * beside : beside);
    }
    /* By a side, this adds how the columns' own equations differ from those inside. */
    if (!is_plain && block_is_by_side(pass, block)) {
        UNROLLED
        for (size_t column = 0; column < BLOCK; column++) {
            const size_t i = block * BLOCK + column;
            const double inverse_mass = 1 / line->mass[i];
            result[column % 2][column / 2] +=
                (2 - inverse_mass * line->links[i]) * half[column + 1] +
                (inverse_mass - 1) * (half[column] + half[column + 2]);
        }
    }
    vec_transpose(result[EVEN]);
    vec_transpose(result[ODD]);
}

/*
 * Completes the half step in a block, forms its right sides along y, and eliminates its odd
 * columns. `west` holds the half step in the column before the block, by parity of the row, and
 * moves on to the block's last column.
 */
ALWAYS_INLINE void finish_block(const strip_pass *pass, const row_band *rows,
                                const riding_solves *solves, size_t block, bool is_plain,
                                vec west[2]) {
    vec *const odd = solves->old_odd->values + block * TILE_PITCH;
    vec *const even = odd - LANES;
    const vec *const given = solves->old_rhs + block * TILE_PITCH;
    vec rhs[BLOCK];
    UNROLLED
    for (size_t parity = 0; parity < 2; parity++) {
        vec half[BLOCK + 2];
        vec stencil[2][LANES];
        solved_rows(rows, &pass->x_pivots, block, parity, west[parity], half);
        west[parity] = half[BLOCK];
        apply_row_stencil(pass, block, half, is_plain, stencil);
        UNROLLED
        for (size_t row = parity; row < BLOCK; row += 2) {
            const size_t place = row / LANES * BAND_PITCH + row % LANES;
            even[place] = stencil[EVEN][row / 2] + given[place];
            rhs[row] = stencil[ODD][row / 2] + given[place + LANES];
        }
    }
    vec handed = solves->old_odd->handed_on[block];
    UNROLLED
    for (size_t tile = 0; tile < 2; tile++) {
        /* The passes along y skip an empty tile, so it must be left with zeros. */
        if (!is_plain && solves->old_pivots[tile].is_empty)
            tile_clear(odd + tile * BAND_PITCH);
        else
            columns_eliminate(&solves->old_odd[tile], &solves->old_pivots[tile], block, &handed,
                              rhs + tile * LANES, ASCENDING, is_plain,
                              band_is_joined(&solves->old_odd[tile]));
    }
    solves->old_odd->handed_on[block] = handed;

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
    vec new_carry;
    riding_solves solves;
    size_t old, new;
    row_band old_rows, new_rows;
    vec west[2]; /* the old band's half step in the column last passed, by parity of the row */
    bool finishes, starts;
} band_sweep;

/* Finds the pivots along y at a block. Returns how many blocks from there on have the same ones. */
ALWAYS_INLINE size_t begin_stretch(const strip_pass *pass, band_sweep *sweep, size_t block,
                                   bool from_u) {
    riding_solves *solves = &sweep->solves;
    size_t count = SIZE_MAX;
    if (pass->has_sides)
        count = block_is_by_side(pass, block) ? 1 : far_side_block(pass) - block;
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
    if (is_plain || (sweep->finishes && !block_is_empty(&sweep->old_rows, block)))
        finish_block(pass, &sweep->old_rows, &sweep->solves, block, is_plain, sweep->west);
    else
        sweep->west[EVEN] = sweep->west[ODD] = vec_zero();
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
    sweep.new_carry = vec_zero();
    sweep.west[EVEN] = sweep.west[ODD] = vec_zero();
    riding_solves *solves = &sweep.solves;

    solves->old_rhs = tile_at(mesh, pass.copies_rhs ? mesh->values : mesh->rhs, 2 * sweep.old, 0);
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
                              solves->new_pivots[0].is_plain && solves->new_pivots[1].is_plain &&
                              !block_is_by_side(&pass, blocks.first);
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

#endif
