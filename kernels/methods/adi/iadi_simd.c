/*
 * Interlacing ADI in two passes through memory for each iteration. Odd and even columns are stored
 * apart, as two tiled meshes.
 *
 * The pass up substitutes back along the even columns, does the whole half step along x, and
 * eliminates the odd columns. The pass down substitutes back along the odd columns and eliminates
 * the even ones. As in adi/simd, the second right side is s = 2 rho half - w, where w is the first
 * right side less rhs. Each correction is added in two parts, as its old and new values turn up.
 */
#define WOVEN 2
#include "base/phase.h"
#include "grid/partition.h"
#include "methods/adi/column_solve.h"
#include "methods/adi/iadi_row_solve.h"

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
    adi_cycle cycle;
    pivot_table all_pivots;
    size_t done, count;
} simd_iadi;

typedef struct {
    const simd_iadi *iadi;
    size_t strip;
    double rho, last_rho;
    shift_pivots pivots, last_pivots;
    bool from_u; /* the mesh holds u, as at the start of a call */
} strip_pass;

/* Rows of one parity from a block's two tiles. */
ALWAYS_INLINE vec *block_row(vec *const tiles[2], size_t index, size_t parity) {
    return &tiles[(2 * index + parity) / LANES][(2 * index + parity) % LANES];
}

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

/* Leaves w in one tile. After the first iteration, the pass down has done so for odd columns. */
ALWAYS_INLINE void start_tile(const strip_pass *pass, const band_solve *solve, size_t band,
                              size_t block, size_t parity, bool from_u, vec w[LANES]) {
    const tiled_mesh *mesh = &pass->iadi->columns[parity];
    const tiled_strip *strip = &mesh->strips[pass->strip];
    vec *values = tile_at(mesh, mesh->values, band, block);
    if (!from_u && parity == ODD) {
        tile_copy(w, values);
        return;
    }
    const vec before = strip->carry[block];
    vec u[LANES];
    if (from_u) {
        tile_copy(u, values);
        columns_stencil(mesh, strip, band, block, pass->rho, w);
    } else if (solve->codes[block] == 0) {
        tile_clear(u);
        tile_clear(w);
        strip->carry[block] = vec_zero();
    } else {
        columns_substitute(solve, &pass->last_pivots, block, &strip->carry[block], u, w,
                           DESCENDING);
        rhs_to_w(w, u, pass->rho + pass->last_rho);
    }
    correct_even_rows(w, u, before, pass->rho);
    tile_copy(values, w);
}

/* Puts rhs + w for one parity of a block's columns into the transposed block. */
ALWAYS_INLINE void start_columns(const strip_pass *pass, const band_solve solve[2], size_t band,
                                 size_t block, size_t parity, bool from_u, row_block *into) {
    const tiled_mesh *mesh = &pass->iadi->columns[parity];
    vec sums[2][LANES];
    UNROLLED
    for (size_t half = 0; half < 2; half++) {
        const vec *rhs = tile_at(mesh, mesh->rhs, 2 * band + half, block);
        tile_prefetch(tile_at(mesh, mesh->values, 2 * band + half, block) + PREFETCH_AHEAD);
        tile_prefetch(rhs + PREFETCH_AHEAD);
        vec w[LANES];
        start_tile(pass, &solve[half], 2 * band + half, block, parity, from_u, w);
        UNROLLED
        for (size_t row = 0; row < LANES; row++)
            sums[row % 2][(half * LANES + row) / 2] = w[row] + rhs[row];
    }
    block_put(into->rows[EVEN], parity, sums[EVEN]);
    block_put(into->rows[ODD], parity, sums[ODD]);
}

/* From the half step in one parity of a block's columns, the right sides along y, in place of w. */
ALWAYS_INLINE void finish_columns(const row_band *rows, size_t block, size_t parity, double rho,
                                  vec *const tiles[2], vec half[2][LANES]) {
    const double *above = rows->above + block * BLOCK;
    const vec low = vec_load(above);
    const vec high = vec_load(above + LANES);
    vec before = parity == EVEN ? vec_evens(low, high) : vec_odds(low, high);
    block_get(rows->blocks[block].rows[EVEN], parity, half[EVEN]);
    block_get(rows->blocks[block].rows[ODD], parity, half[ODD]);
    UNROLLED
    for (size_t index = 0; index < LANES; index++) {
        vec *even = block_row(tiles, index, EVEN);
        vec *odd = block_row(tiles, index, ODD);
        *even = 2 * rho * half[EVEN][index] - *even - rho / 2 * (before + half[ODD][index]);
        *odd = 2 * rho * half[ODD][index] - *odd;
        before = half[ODD][index];
    }
}

/* `left` holds the half step in the odd columns of the block before, and moves on. */
ALWAYS_INLINE void finish_block(const strip_pass *pass, const row_band *rows,
                                const band_solve solve[2], size_t band, size_t block,
                                vec left[2][LANES]) {
    const tiled_mesh *even_mesh = &pass->iadi->columns[EVEN];
    vec *const even[2] = {tile_at(even_mesh, even_mesh->values, 2 * band, block),
                          tile_at(even_mesh, even_mesh->values, 2 * band + 1, block)};
    vec *const odd[2] = {solve[0].values + block * TILE_PITCH,
                         solve[1].values + block * TILE_PITCH};
    vec half[2][LANES];
    finish_columns(rows, block, EVEN, pass->rho, even, half);
    finish_columns(rows, block, ODD, pass->rho, odd, half);
    UNROLLED
    for (size_t row = 0; row < BLOCK; row++) {
        const vec beside = half[row % 2][row / 2];
        even[row / LANES][row % LANES] -=
            pass->rho / 2 * (vec_before(left[row % 2][row / 2], beside) + beside);
        left[row % 2][row / 2] = beside;
    }
    UNROLLED
    for (size_t tile = 0; tile < 2; tile++) {
        vec rhs[LANES];
        tile_copy(rhs, odd[tile]);
        /* The passes along y skip an empty tile, so it must not keep a right side. */
        if (solve[tile].codes[block] == 0)
            tile_clear(odd[tile]);
        else
            columns_eliminate(&solve[tile], &pass->pivots, block, rhs, ASCENDING);
        if (even_mesh->codes[DESCENDING][(2 * band + tile) * even_mesh->tiles + block] == 0)
            tile_clear(even[tile]);
    }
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

/* Left to right: finishes the band before `band` and starts `band`, where the strip has them. */
ALWAYS_INLINE void sweep(const strip_pass *shared, size_t band, span bands, bool from_u) {
    const strip_pass pass = *shared;
    const tiled_mesh *mesh = pass.iadi->columns;
    const tiled_strip *strip[2] = {&mesh[EVEN].strips[pass.strip], &mesh[ODD].strips[pass.strip]};
    const bool finishes = band > bands.first;
    const bool starts = band < bands.end;
    const size_t old = band - finishes;
    const size_t new = band - !starts;
    const row_band old_rows = row_band_at(pass.iadi, pass.strip, old);
    const row_band new_rows = row_band_at(pass.iadi, pass.strip, new);
    band_solve old_odd[2];
    band_solve new_even[2];
    for (size_t half = 0; half < 2; half++) {
        old_odd[half] =
            band_solve_at(&mesh[ODD], strip[ODD], 2 * old + half, &pass.pivots, ASCENDING);
        new_even[half] =
            band_solve_at(&mesh[EVEN], strip[EVEN], 2 * new + half, &pass.last_pivots, DESCENDING);
    }
    vec left[2][LANES] = {0};
    vec old_carry = vec_zero();
    vec new_carry = vec_zero();
    for (size_t block = new_rows.busy.first; block < new_rows.busy.end; block++) {
        if (finishes && !block_is_empty(&old_rows, block)) {
            old_carry = substitute_even_rows(&old_rows, &pass.pivots, block, old_carry);
            finish_block(&pass, &old_rows, old_odd, old, block, left);
        } else if (finishes && (block == 0 || !block_is_empty(&old_rows, block - 1))) {
            old_carry = vec_zero();
            memset(left, 0, sizeof left);
        }
        if (!starts)
            continue;
        if (block_is_empty(&new_rows, block)) {
            new_carry = strip[EVEN]->carry[block] = strip[ODD]->carry[block] = vec_zero();
            continue;
        }
        start_columns(&pass, new_even, new, block, EVEN, from_u, &new_rows.blocks[block]);
        start_columns(&pass, new_even, new, block, ODD, from_u, &new_rows.blocks[block]);
        new_carry = eliminate_odd_rows(&new_rows, &pass.pivots, block, new_carry);
    }
    if (starts)
        interlace_rows(&new_rows, &pass.pivots, pass.rho);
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
    const double scale = pass->from_u ? 0 : pass->rho + pass->last_rho;
    for (size_t block = 0; block < mesh->tiles; block++) {
        const vec even = seam_w[EVEN][block] + scale * even_u[block] +
                         tile_at(mesh, mesh[EVEN].rhs, 2 * band - 1, block)[LANES - 1];
        const vec odd =
            seam_w[ODD][block] + tile_at(mesh, mesh[ODD].rhs, 2 * band - 1, block)[LANES - 1];
        vec_store(half + block * BLOCK, vec_zip_low(even, odd));
        vec_store(half + block * BLOCK + LANES, vec_zip_high(even, odd));
    }
    const size_t row = band * BLOCK - 1;
    const double *pivot = pass->pivots.by_position + 1;
    size_t cleared = 0;
    FOR_EACH_RUN (run, &iadi->rows, row) {
        memset(half + cleared, 0, (run->first - cleared) * sizeof *half);
        double *line = half + run->first;
        double carry = 0;
        for (size_t q = 0; q < run->end - run->first; q++)
            carry = line[q] = pivot[q] * (line[q] + carry);
        carry = 0;
        for (size_t q = run->end - run->first; q-- > 0;)
            carry = line[q] += pivot[q] * carry;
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
            iadi->scratch[index + 1].seam_w[parity][block] =
                holds_u ? (rho - 2) * last[0] + (last[-1] + strip->outside[DESCENDING][block])
                : parity == ODD ? last[0]
                                : -last[0];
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
            sweep(pass, band, bands, true);
        else
            sweep(pass, band, bands, false);
}

/*
 * Turns a tile of the odd columns into the next iteration's w. Going down, the row before the tile
 * is not known yet; so each tile completes the first row of the one above it.
 */
ALWAYS_INLINE void leave_next_w(const strip_pass *pass, size_t band, size_t tile,
                                const vec u[LANES], vec rhs[LANES], double next_rho) {
    const tiled_mesh *mesh = &pass->iadi->columns[ODD];
    const tiled_strip *strip = &mesh->strips[pass->strip];
    rhs_to_w(rhs, u, pass->rho + next_rho);
    correct_even_rows(rhs, u,
                      band == strip->bands.first ? strip->outside[ASCENDING][tile] : vec_zero(),
                      next_rho);
    tile_copy(tile_at(mesh, mesh->values, band, tile), rhs);
    if (band + 1 < strip->bands.end && mesh->codes[ASCENDING][(band + 1) * mesh->tiles + tile] != 0)
        *tile_at(mesh, mesh->values, band + 1, tile) -= next_rho / 2 * u[LANES - 1];
}

/* `next_rho` is 0 in the last iteration, which leaves u in the odd columns. */
static void pass_down(const strip_pass *shared, double next_rho) {
    const strip_pass pass = *shared;
    const tiled_mesh *mesh = pass.iadi->columns;
    const tiled_strip *strip[2] = {&mesh[EVEN].strips[pass.strip], &mesh[ODD].strips[pass.strip]};
    vec *const carry = strip[ODD]->carry;
    columns_enter(&mesh[EVEN], strip[EVEN], DESCENDING);
    columns_enter(&mesh[ODD], strip[ODD], DESCENDING);
    for (size_t band = strip[ODD]->bands.end; band-- > strip[ODD]->bands.first;) {
        const band_solve odd = band_solve_at(&mesh[ODD], strip[ODD], band, &pass.pivots, ASCENDING);
        const band_solve even =
            band_solve_at(&mesh[EVEN], strip[EVEN], band, &pass.pivots, DESCENDING);
        vec left[LANES] = {0};
        const span busy = mesh->busy[band];
        for (size_t tile = busy.first; tile < busy.end; tile++) {
            vec u[LANES] = {0};
            vec rhs[LANES];
            if (odd.codes[tile] != 0) {
                tile_prefetch(odd.values + tile * TILE_PITCH + PREFETCH_AHEAD);
                columns_substitute(&odd, &pass.pivots, tile, &carry[tile], u, rhs, ASCENDING);
                if (next_rho > 0)
                    leave_next_w(&pass, band, tile, u, rhs, next_rho);
                else
                    tile_copy(odd.values + tile * TILE_PITCH, u);
            } else {
                carry[tile] = vec_zero();
            }
            if (even.codes[tile] != 0) {
                tile_prefetch(even.values + tile * TILE_PITCH + PREFETCH_AHEAD);
                UNROLLED
                for (size_t row = 0; row < LANES; row++)
                    rhs[row] = even.values[tile * TILE_PITCH + row] +
                               pass.rho / 2 * (vec_before(left[row], u[row]) + u[row]);
                columns_eliminate(&even, &pass.pivots, tile, rhs, DESCENDING);
            }
            tile_copy(left, u);
        }
    }
}

static void iterate_work(void *context, const hstar_worker *worker) {
    const simd_iadi *iadi = context;
    const tiled_mesh *mesh = iadi->columns;
    const size_t strips = mesh->strip_count;
    size_t shift = iadi->done % iadi->cycle.m;
    for (size_t index = worker->id; index < strips; index += worker->size) {
        columns_copy_outside(&mesh[EVEN], &mesh[EVEN].strips[index]);
        columns_copy_outside(&mesh[ODD], &mesh[ODD].strips[index]);
        leave_seam_row(iadi, index, iadi->cycle.rho[shift], true);
    }
    hstar_team_wait(worker);

    strip_pass pass = {.iadi = iadi, .pivots = pivots_of_shift(&iadi->all_pivots, shift)};
    for (size_t iteration = 0; iteration < iadi->count; iteration++) {
        phase_begin("pass_up", 0);
        pass.from_u = iteration == 0;
        pass.last_rho = pass.rho;
        pass.last_pivots = pass.pivots;
        pass.rho = iadi->cycle.rho[shift];
        pass.pivots = pivots_of_shift(&iadi->all_pivots, shift);
        shift = shift + 1 < iadi->cycle.m ? shift + 1 : 0;
        for (pass.strip = worker->id; pass.strip < strips; pass.strip += worker->size)
            pass_up(&pass);
        columns_join(&mesh[ODD], &pass.pivots, ASCENDING, worker);
        phase_begin("pass_down", 0);
        for (pass.strip = worker->id; pass.strip < strips; pass.strip += worker->size) {
            pass_down(&pass, iteration + 1 < iadi->count ? iadi->cycle.rho[shift] : 0);
            leave_seam_row(iadi, pass.strip, iadi->cycle.rho[shift], false);
        }
        columns_join(&mesh[EVEN], &pass.pivots, DESCENDING, worker);
    }
    for (size_t index = worker->id; index < strips; index += worker->size)
        columns_finish(&mesh[EVEN], &mesh[EVEN].strips[index], &pass.pivots, DESCENDING);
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
                       pivot_table_builder *builder) {
    const span bands = iadi->columns->strips[index].bands;
    const size_t tiles = 2 * iadi->columns->tiles;
    for (size_t parity = 0; parity < 2; parity++) {
        tiled_plan_strip(&iadi->columns[parity], index, &iadi->rows, columns, builder);
        for (size_t band = bands.first / 2; band < bands.end / 2; band++) {
            const tile_lines lines = {&iadi->rows, band * BLOCK + parity, 2, 0,
                                      tiles,       parity == EVEN};
            hstar_pivot_table_add(builder, index, lines, iadi->x_codes[parity] + band * tiles, 1);
        }
    }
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
        !hstar_adi_cycle(&iadi->cycle, iadi, config) ||
        !hstar_strips_balance(&strips, iadi, &iadi->rows, 0, BLOCK, bands,
                              hstar_team_size(config->team, op->grid.unknowns, GRAIN_IADI)))
        return hstar_arena_abandon(iadi);

    for (size_t parity = 0; parity < 2; parity++) {
        iadi->columns[parity] = (tiled_mesh){.nx = op->grid.nx,
                                             .ny = op->grid.ny,
                                             .first_column = parity,
                                             .column_step = 2,
                                             .bands = 2 * bands,
                                             .tiles = blocks};
        tiled_mesh_init(&iadi->columns[parity], iadi, &strips, 2);
        iadi->x_codes[parity] = hstar_arena_alloc(iadi, 2 * bands * blocks, sizeof(int32_t));
    }
    pivot_table_builder *builder =
        allocate_scratch(iadi, strips.count, blocks)
            ? hstar_pivot_table_new(LANES, max_size(bands, blocks) * BLOCK, strips.count)
            : NULL;
    if (!builder)
        return hstar_arena_abandon(iadi);
    PARALLEL_FOR((int)strips.count, index, 0, strips.count, 1,
                 plan_strip(iadi, index, &columns, builder));
    if (!hstar_pivot_table_finish(builder, &iadi->all_pivots, iadi, &iadi->cycle))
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
    .arrays = 2 + 1.5 / LANES,
    .fallback = &FOR_THIS_ISA(hstar_iadi_variable_simd),
    .setup = setup,
    .set_rhs = set_rhs,
    .load = load,
    .iterate = iterate,
    .store = store,
    .peek = peek,
    .free = hstar_arena_free,
};
