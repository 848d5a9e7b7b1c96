/*
 * Interlacing ADI for constant coefficients, in two passes through memory for each iteration. The
 * equations are scaled as in unit_cycle.h. Odd and even columns are stored apart, as two meshes.
 *
 * The pass up substitutes back along the even columns, does the whole half step along x, and
 * eliminates the odd columns. The pass down substitutes back along the odd columns and eliminates
 * the even ones. Each correction is added in two parts, as its old and new values turn up.
 *
 * The first right side is rhs + w, where w is recovered from the last solve along y. The second is
 * s = rhs + (rho_y - H) half. Its stencil is applied while a block is still transposed, because the
 * neighbours along x are then whole vectors.
 */
#include "base/phase.h"
#include "grid/partition.h"
#include "methods/adi/iadi_pass_down.h"
#include "methods/adi/iadi_pass_up.h"
#include "methods/adi/variable.h"

/* The five arrays that a sweep has in use fit a core's own cache if a band is at most this large.
 */
enum { CACHED_BAND_NODES = 1 << 14 };

static strip_pass pass_of_iteration(const simd_iadi *iadi, size_t iteration) {
    const unit_cycle *cycle = &iadi->cycle;
    const line_matrix *row = &cycle->lines[HSTAR_X];
    const size_t shift = iteration % cycle->m;
    const size_t last_shift = (shift > 0 ? shift : cycle->m) - 1;
    const size_t next_shift = shift + 1 < cycle->m ? shift + 1 : 0;
    const double rho_x = cycle->rho[HSTAR_X][shift];
    const double rho_y = cycle->rho[HSTAR_Y][shift];
    return (strip_pass){
        .iadi = iadi,
        .rho_x = rho_x,
        .rho_y = rho_y,
        .both_shifts = rho_x + cycle->rho[HSTAR_Y][last_shift],
        .next_rho_x = cycle->rho[HSTAR_X][next_shift],
        .own_weight = (rho_y - cycle->reaction) / cycle->anisotropy - 2,
        .row_weight = rho_x / 2 / cycle->anisotropy,
        .column_weight = rho_y / 2 / cycle->anisotropy,
        .x_pivots = pivots_of_shift(&iadi->tables[HSTAR_X], shift),
        .y_pivots = pivots_of_shift(&iadi->tables[HSTAR_Y], shift),
        .last_y_pivots = pivots_of_shift(&iadi->tables[HSTAR_Y], last_shift),
        .has_sides = row->has_masses || row->links[1] != 2 || row->links[row->intervals - 1] != 2,
        .prefetches = iadi->columns->prefetches,
        .copies_rhs = iadi->columns->prefetches && iadi->columns->nx * BLOCK > CACHED_BAND_NODES,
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
