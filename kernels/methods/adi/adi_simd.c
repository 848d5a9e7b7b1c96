/*
 * Peaceman-Rachford ADI for constant coefficients, in one pass through memory for each iteration.
 * The equations are scaled as in unit_cycle.h.
 *
 * With w = (rho_x - V) u, an iteration is
 *     (H + rho_x) half = rhs + w,        (V + rho_y) u' = s = (rho_x + rho_y) half - w,
 * and the next w is (rho_x' + rho_y) u' - s, so no stencil is needed after the first.
 *
 * Douglas-Rachford has one shift, and differs only in s = rho half - (w - rho u).
 */

/*
 * The sweeps are short of registers. GCC orders their operations better if it does so before it
 * assigns the registers, which on x86 it does only when asked. Before version 12, the pragma would
 * also discard options of the command line.
 */
#if defined(HSTAR_BUILD_AVX2) && !defined(__clang__) && __GNUC__ >= 12
#pragma GCC optimize("schedule-insns", "sched-pressure")
#endif

#include "base/phase.h"
#include "grid/partition.h"
#include "methods/adi/adi_pass.h"
#include "methods/adi/variable.h"

static strip_pass pass_of_iteration(const simd_adi *adi, size_t iteration) {
    const unit_cycle *cycle = &adi->cycle;
    const size_t shift = iteration % cycle->m;
    const size_t last_shift = (shift > 0 ? shift : cycle->m) - 1;
    const double rho_x = cycle->rho[HSTAR_X][shift];
    const double rho_y = cycle->rho[HSTAR_Y][shift];
    return (strip_pass){.adi = adi,
                        .rho_x = rho_x,
                        .both_shifts = rho_x + cycle->rho[HSTAR_Y][last_shift],
                        .half_weight = (adi->douglas ? rho_x : rho_x + rho_y) / cycle->anisotropy,
                        .x_pivots = pivots_of_shift(&adi->tables[HSTAR_X], shift),
                        .y_pivots = pivots_of_shift(&adi->tables[HSTAR_Y], shift),
                        .last_y_pivots = pivots_of_shift(&adi->tables[HSTAR_Y], last_shift)};
}

static void iterate_work(void *context, const hstar_worker *worker) {
    const simd_adi *adi = context;
    const tiled_mesh *mesh = &adi->mesh;
    for (size_t index = worker->id; index < mesh->strip_count; index += worker->size)
        columns_copy_outside(mesh, &mesh->strips[index]);
    hstar_team_wait(worker);

    strip_pass pass = pass_of_iteration(adi, adi->done);
    direction way = DESCENDING;
    for (size_t iteration = 0; iteration < adi->count; iteration++) {
        phase_begin("x_and_y", 0);
        way = opposite(way);
        pass = pass_of_iteration(adi, adi->done + iteration);
        for (size_t index = worker->id; index < mesh->strip_count; index += worker->size) {
            pass.strip = &mesh->strips[index];

            pass.x_buffer = adi->x_buffers + index * mesh->tiles * TILE_PITCH;
            if (way == ASCENDING)
                pass_over_strip(&pass, ASCENDING, iteration == 0);
            else
                pass_over_strip(&pass, DESCENDING, false);
        }
        phase_begin("seams", 0);
        columns_join(mesh, &pass.y_pivots, way, worker);
    }
    phase_begin("x_and_y", 0);
    for (size_t index = worker->id; index < mesh->strip_count; index += worker->size)
        if (way == ASCENDING)
            columns_finish(mesh, &mesh->strips[index], &pass.y_pivots, ASCENDING);
        else
            columns_finish(mesh, &mesh->strips[index], &pass.y_pivots, DESCENDING);
}

static void iterate(void *state, size_t count) {
    simd_adi *adi = state;
    adi->count = count;
    if (count > 0)
        hstar_team_run(adi->mesh.strip_count, iterate_work, adi);
    adi->done += count;
}

static void plan_strip(const simd_adi *adi, size_t index, const hstar_runs runs[2],
                       pivot_table_builder *const builders[2]) {
    const tiled_mesh *mesh = &adi->mesh;
    tiled_plan_strip(mesh, index, &runs[HSTAR_X], &runs[HSTAR_Y], &adi->tables[HSTAR_Y],
                     builders[HSTAR_Y]);
    for (size_t band = mesh->strips[index].bands.first; band < mesh->strips[index].bands.end;
         band++) {
        const size_t first_row = 1 + band * LANES;
        const bool is_padded = first_row < mesh->ny && mesh->ny < first_row + LANES;
        const size_t padding = is_padded ? first_row + LANES - mesh->ny : 0;
        const tile_lines lines = {.runs = &runs[HSTAR_X],
                                  .first_line = first_row,
                                  .line_step = 1,
                                  .origin = 1,
                                  .tiles = mesh->tiles,
                                  .idle_lines = padding};
        hstar_pivot_table_add(builders[HSTAR_X], index, lines, adi->x_codes + band * mesh->tiles,
                              1);
    }
}

static void finish_strip(const simd_adi *adi, size_t index) {
    const tiled_mesh *mesh = &adi->mesh;
    const span bands = mesh->strips[index].bands;
    tiled_finish_strip(mesh, index);
    for (size_t band = bands.first; band < bands.end; band += WOVEN_BANDS) {
        const size_t first = band / WOVEN_BANDS * mesh->tiles;
        uint8_t *const alike[2] = {adi->x_alike[ASCENDING] + first,
                                   adi->x_alike[DESCENDING] + first};
        const int32_t *codes = adi->x_codes + band * mesh->tiles;
        for (size_t tile = 0; tile + 1 < mesh->tiles; tile++)
            alike[ASCENDING][tile] = shares_x_pivots(codes, mesh->tiles, tile) ==
                                     shares_x_pivots(codes, mesh->tiles, tile + 1);
        count_alike(alike, mesh->tiles);
    }
}

/* Returns false if memory ran out. */
static bool find_pivots(simd_adi *adi, const hstar_runs runs[2]) {
    const tiled_mesh *mesh = &adi->mesh;
    const size_t strips = mesh->strip_count;
    pivot_table_builder *const builders[2] = {
        hstar_pivot_table_new(&adi->tables[HSTAR_X], &adi->cycle, HSTAR_X, LANES,
                              mesh->tiles * LANES, strips),
        hstar_pivot_table_new(&adi->tables[HSTAR_Y], &adi->cycle, HSTAR_Y, LANES,
                              mesh->bands * LANES, strips)};
    if (builders[HSTAR_X] && builders[HSTAR_Y])
        PARALLEL_FOR((int)strips, index, 0, strips, 1, plan_strip(adi, index, runs, builders));
    const bool has_x = hstar_pivot_table_finish(builders[HSTAR_X], adi);
    const bool has_y = hstar_pivot_table_finish(builders[HSTAR_Y], adi);
    if (!has_x || !has_y)
        return false;
    PARALLEL_FOR((int)strips, index, 0, strips, 1, finish_strip(adi, index));
    return true;
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    const hstar_operator *op = config->op;
    simd_adi *adi = hstar_arena_new(sizeof *adi);
    if (!adi)
        return NULL;
    adi->douglas = config->kernel->method == &hstar_douglas_method;
    const size_t layer_rows = (size_t)WOVEN_BANDS * LANES;
    const size_t layers = divide_up(op->grid.ny - 1, layer_rows);
    tiled_mesh *mesh = &adi->mesh;
    *mesh = (tiled_mesh){.nx = op->grid.nx,
                         .ny = op->grid.ny,
                         .first_column = 1,
                         .column_step = 1,
                         .first_row = 1,
                         .bands = layers * WOVEN_BANDS,
                         .tiles = divide_up(op->grid.nx - 1, LANES),
                         .cycle = &adi->cycle};
    hstar_runs runs[2];
    hstar_strips strips;
    if (!hstar_runs_find(&runs[HSTAR_X], adi, &op->grid, HSTAR_X, config->team) ||
        !hstar_runs_find(&runs[HSTAR_Y], adi, &op->grid, HSTAR_Y, config->team) ||
        !hstar_unit_cycle(&adi->cycle, adi, config) ||
        !hstar_strips_balance(&strips, adi, &runs[HSTAR_X], 1, layer_rows, layers,
                              hstar_team_size(config->team, op->grid.unknowns, GRAIN_ADI)))
        return hstar_arena_abandon(adi);

    tiled_mesh_init(mesh, adi, &strips);

    for (direction way = ASCENDING; way <= DESCENDING; way++)
        adi->x_alike[way] = hstar_arena_alloc(adi, layers * mesh->tiles, 1);
    adi->x_codes = hstar_arena_alloc(adi, mesh->bands * mesh->tiles, sizeof *adi->x_codes);
    adi->x_buffers = hstar_arena_alloc(adi, strips.count * mesh->tiles * TILE_PITCH, sizeof(vec));
    if (hstar_arena_failed(adi) || !find_pivots(adi, runs))
        return hstar_arena_abandon(adi);

    /* A pass reads the right side, and reads and writes the mesh. */
    *report = (hstar_setup_report){strips.count, 3 * sizeof(double) + tiled_join_bytes(mesh)};
    return adi;
}

static void set_rhs(void *state, const double *rhs) {
    tiled_load(&((const simd_adi *)state)->mesh, rhs, true);
}

static void load(void *state, const double *u) {
    simd_adi *adi = state;
    tiled_load(&adi->mesh, u, false);
    adi->done = 0;
}

static void store(void *state, double *u) {
    tiled_store(&((const simd_adi *)state)->mesh, u);
}

static double peek(const void *state, size_t i, size_t j) {
    return tiled_peek(&((const simd_adi *)state)->mesh, i, j);
}

static bool takes_form(const hstar_operator *op, const hstar_values *values) {
    return op->grid.axes == 2 && adi_takes_form(op, values);
}

static bool douglas_takes_form(const hstar_operator *op, const hstar_values *values) {
    return takes_form(op, values) && !hstar_adi_is_loosely_tied(op);
}

extern const hstar_kernel FOR_THIS_ISA(hstar_adi_variable_simd),
    FOR_THIS_ISA(hstar_douglas_box_simd);

#define SIMD_ADI                                                                                   \
    .variant = "simd",                                                                             \
    .summary = "a line in each vector lane, and one pass through memory an iteration",             \
    .isa = ISA_NAME, .features = HSTAR_MASKED, .arrays = 2 + 2.0 / LANES, .set_rhs = set_rhs,      \
    .load = load, .iterate = iterate, .store = store, .peek = peek, .free = hstar_arena_free

const hstar_kernel FOR_THIS_ISA(hstar_adi_simd) = {
    .method = &hstar_adi_method,
    .fallback = &FOR_THIS_ISA(hstar_adi_variable_simd),
    .takes_form = takes_form,
    .setup = setup,
    SIMD_ADI};
const hstar_kernel FOR_THIS_ISA(hstar_douglas_simd) = {
    .method = &hstar_douglas_method,
    .fallback = &FOR_THIS_ISA(hstar_douglas_box_simd),
    .takes_form = douglas_takes_form,
    .setup = setup,
    SIMD_ADI};
