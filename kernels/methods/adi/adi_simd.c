/*
 * Peaceman-Rachford ADI in one pass through memory for each iteration.
 *
 * With w = (rho - V) u, an iteration is
 *     (H + rho) half = rhs + w,        (V + rho) u' = s = 2 rho half - w,
 * and the next w is (rho + rho') u' - s, so no stencil is needed after the first.
 *
 * Douglas-Rachford differs only in s = rho half - (w - rho u).
 *
 * A pass takes each band through the back substitution of the last solve along y, the whole solve
 * along x, and the elimination of the next solve along y; passes therefore alternate in direction.
 * Along x, one sweep over the tiles finishes a band and starts the next, which is eliminated the
 * opposite way. That keeps two chains of dependent operations, and the memory streams, going.
 */
#include "base/phase.h"
#include "grid/partition.h"
#include "methods/adi/column_solve.h"

typedef struct {
    tiled_mesh mesh;
    int32_t *x_codes; /* [band][tile] */
    vec *x_buffers;   /* for each strip, a band transposed and eliminated along x */
    adi_cycle cycle;
    pivot_table all_pivots;
    bool douglas;
    size_t done, count;
} simd_adi;

typedef struct {
    const simd_adi *adi;
    const tiled_strip *strip;
    vec *x_buffer;
    double rho, last_rho;
    double half_weight, u_weight; /* in s */
    shift_pivots pivots, last_pivots;
} strip_pass;

static inline direction x_direction(size_t band) {
    return band % 2 == 0 ? ASCENDING : DESCENDING;
}

/* Finishes the solve along x, and eliminates its result along y. Returns the carry along x. */
ALWAYS_INLINE vec finish_tile(const strip_pass *pass, const band_solve *band, size_t tile,
                              int32_t code, vec carry, direction x_way, direction y_way) {
    vec pivot[LANES];
    vec half[LANES];
    tile_copy(half, pass->x_buffer + tile * LANES);
    tile_pivots(pivot, &pass->pivots, code);
    carry = chain_substitute(half, pivot, carry, opposite(x_way));
    vec_transpose(half);
    const vec *w = band->values + tile * LANES;
    UNROLLED
    for (size_t row = 0; row < LANES; row++)
        half[row] = pass->half_weight * half[row] - w[row];
    columns_eliminate(band, &pass->pivots, tile, half, y_way);
    return carry;
}

/* Leaves w in the mesh, and eliminates rhs + w along x. Returns the carry along x. */
ALWAYS_INLINE vec start_tile(const strip_pass *pass, vec w[LANES], const vec u[LANES], vec *values,
                             const vec *rhs, size_t tile, int32_t code, vec carry,
                             direction x_way) {
    vec pivot[LANES];
    UNROLLED
    for (size_t row = 0; row < LANES; row++) {
        values[row] = w[row];
        w[row] += rhs[row];
    }
    if (__builtin_expect(pass->u_weight > 0, 0)) {
        UNROLLED
        for (size_t row = 0; row < LANES; row++)
            values[row] -= pass->u_weight * u[row];
    }
    vec_transpose(w);
    tile_pivots(pivot, &pass->pivots, code);
    carry = chain_eliminate(w, pivot, carry, x_way);
    tile_copy(pass->x_buffer + tile * LANES, w);
    return carry;
}

/* Finishes the band before `step` and starts the one at `step`, where they exist. */
ALWAYS_INLINE void sweep(const strip_pass *shared, size_t step, direction x_way, direction y_way,
                         bool from_u) {
    const strip_pass pass = *shared;
    const tiled_mesh mesh = pass.adi->mesh;
    const tiled_strip strip = *pass.strip;
    const size_t bands = strip.bands.end - strip.bands.first;
    const bool finishes = step > 0;
    const bool starts = step < bands;
    const size_t old = strip.bands.first + in_order(y_way, step - finishes, bands);
    const size_t new = strip.bands.first + in_order(y_way, step - !starts, bands);
    const band_solve old_band = band_solve_at(&mesh, pass.strip, old, &pass.pivots, y_way);
    const band_solve new_band =
        band_solve_at(&mesh, pass.strip, new, &pass.last_pivots, opposite(y_way));
    const int32_t *old_codes = pass.adi->x_codes + old * mesh.tiles;
    const int32_t *new_codes = pass.adi->x_codes + new *mesh.tiles;
    const vec *new_rhs = tile_at(&mesh, mesh.rhs, new, 0);
    const ptrdiff_t ahead = (x_way == ASCENDING ? 1 : -1) * (ptrdiff_t)PREFETCH_AHEAD;
    vec old_carry = vec_zero();
    vec new_carry = vec_zero();
    const span busy = mesh.busy[new];
    for (size_t visited = 0; visited < busy.end - busy.first; visited++) {
        const size_t tile = busy.first + in_order(x_way, visited, busy.end - busy.first);
        old_carry =
            finishes && old_codes[tile] != 0
                ? finish_tile(&pass, &old_band, tile, old_codes[tile], old_carry, x_way, y_way)
                : vec_zero();
        if (!starts)
            continue;
        if (new_codes[tile] == 0) {
            new_carry = strip.carry[tile] = vec_zero();
            continue;
        }
        vec *values = new_band.values + tile * LANES;
        const vec *rhs = new_rhs + tile * LANES;
        tile_prefetch(values + ahead);
        tile_prefetch(rhs + ahead);
        vec w[LANES];
        vec u[LANES];
        if (from_u) {
            tile_copy(u, values);
            columns_stencil(&mesh, &strip, new, tile, pass.rho, w);
        } else {
            columns_substitute(&new_band, &pass.last_pivots, tile, &strip.carry[tile], u, w,
                               opposite(y_way));
            UNROLLED
            for (size_t row = 0; row < LANES; row++)
                w[row] = (pass.rho + pass.last_rho) * u[row] - w[row];
        }
        new_carry = start_tile(&pass, w, u, values, rhs, tile, new_codes[tile], new_carry, x_way);
    }
}

ALWAYS_INLINE void pass_over_strip(const strip_pass *pass, direction y_way, bool from_u) {
    const span bands = pass->strip->bands;
    columns_enter(&pass->adi->mesh, pass->strip, y_way);
    direction x_way = x_direction(y_way == ASCENDING ? bands.first : bands.end - 1);
    for (size_t step = 0; step <= bands.end - bands.first; step++, x_way = opposite(x_way))
        if (x_way == ASCENDING)
            sweep(pass, step, ASCENDING, y_way, from_u);
        else
            sweep(pass, step, DESCENDING, y_way, from_u);
}

static void iterate_work(void *context, const hstar_worker *worker) {
    const simd_adi *adi = context;
    const tiled_mesh *mesh = &adi->mesh;
    for (size_t index = worker->id; index < mesh->strip_count; index += worker->size)
        columns_copy_outside(mesh, &mesh->strips[index]);
    hstar_team_wait(worker);

    size_t shift = adi->done % adi->cycle.m;
    strip_pass pass = {.adi = adi, .pivots = pivots_of_shift(&adi->all_pivots, shift)};
    direction way = DESCENDING;
    for (size_t iteration = 0; iteration < adi->count; iteration++) {
        phase_begin("x_and_y", 0);
        way = opposite(way);
        pass.last_rho = pass.rho;
        pass.last_pivots = pass.pivots;
        pass.rho = adi->cycle.rho[shift];
        pass.u_weight = adi->douglas ? pass.rho : 0;
        pass.half_weight = 2 * pass.rho - pass.u_weight;
        pass.pivots = pivots_of_shift(&adi->all_pivots, shift);
        shift = shift + 1 < adi->cycle.m ? shift + 1 : 0;
        for (size_t index = worker->id; index < mesh->strip_count; index += worker->size) {
            pass.strip = &mesh->strips[index];
            pass.x_buffer = adi->x_buffers + index * mesh->tiles * LANES;
            if (iteration == 0)
                pass_over_strip(&pass, ASCENDING, true);
            else if (way == ASCENDING)
                pass_over_strip(&pass, ASCENDING, false);
            else
                pass_over_strip(&pass, DESCENDING, false);
        }
        phase_begin("seams", 0);
        columns_join(mesh, &pass.pivots, way, worker);
    }
    phase_begin("x_and_y", 0);
    for (size_t index = worker->id; index < mesh->strip_count; index += worker->size)
        if (way == ASCENDING)
            columns_finish(mesh, &mesh->strips[index], &pass.pivots, ASCENDING);
        else
            columns_finish(mesh, &mesh->strips[index], &pass.pivots, DESCENDING);
}

static void iterate(void *state, size_t count) {
    simd_adi *adi = state;
    adi->count = count;
    if (count > 0)
        hstar_team_run(adi->mesh.strip_count, iterate_work, adi);
    adi->done += count;
}

static void plan_strip(const simd_adi *adi, size_t index, const hstar_runs *rows,
                       const hstar_runs *columns, pivot_table_builder *builder) {
    const tiled_mesh *mesh = &adi->mesh;
    tiled_plan_strip(mesh, index, rows, columns, builder);
    for (size_t band = mesh->strips[index].bands.first; band < mesh->strips[index].bands.end;
         band++) {
        const tile_lines lines = {rows, 1 + band * LANES, 1,
                                  1,    mesh->tiles,      x_direction(band) == DESCENDING};
        hstar_pivot_table_add(builder, index, lines, adi->x_codes + band * mesh->tiles, 1);
    }
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    const hstar_operator *op = config->op;
    simd_adi *adi = hstar_arena_new(sizeof *adi);
    if (!adi)
        return NULL;
    tiled_mesh *mesh = &adi->mesh;
    *mesh = (tiled_mesh){.nx = op->grid.nx,
                         .ny = op->grid.ny,
                         .first_column = 1,
                         .column_step = 1,
                         .first_row = 1,
                         .bands = divide_up(op->grid.ny - 1, LANES),
                         .tiles = divide_up(op->grid.nx - 1, LANES)};
    hstar_runs rows;
    hstar_runs columns;
    hstar_strips strips;
    if (!hstar_runs_find(&rows, adi, &op->grid, HSTAR_X, config->team) ||
        !hstar_runs_find(&columns, adi, &op->grid, HSTAR_Y, config->team) ||
        !hstar_adi_cycle(&adi->cycle, adi, config) ||
        !hstar_strips_balance(&strips, adi, &rows, 1, LANES, mesh->bands,
                              hstar_team_size(config->team, op->grid.unknowns, GRAIN_ADI)))
        return hstar_arena_abandon(adi);

    tiled_mesh_init(mesh, adi, &strips, 1);
    adi->x_codes = hstar_arena_alloc(adi, mesh->bands * mesh->tiles, sizeof *adi->x_codes);
    adi->x_buffers = hstar_arena_alloc(adi, strips.count * mesh->tiles * LANES, sizeof(vec));
    const size_t longest = max_size(mesh->bands, mesh->tiles) * LANES;
    pivot_table_builder *builder =
        adi->x_buffers ? hstar_pivot_table_new(LANES, longest, strips.count) : NULL;
    if (!builder)
        return hstar_arena_abandon(adi);
    PARALLEL_FOR((int)strips.count, index, 0, strips.count, 1,
                 plan_strip(adi, index, &rows, &columns, builder));
    if (!hstar_pivot_table_finish(builder, &adi->all_pivots, adi, &adi->cycle))
        return hstar_arena_abandon(adi);

    *report = (hstar_setup_report){strips.count, 24 + tiled_join_bytes(mesh)};
    return adi;
}

static void *setup_douglas(const hstar_config *config, hstar_setup_report *report) {
    simd_adi *adi = setup(config, report);
    if (adi)
        adi->douglas = true;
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

extern const hstar_kernel FOR_THIS_ISA(hstar_adi_variable_simd),
    FOR_THIS_ISA(hstar_douglas_box_simd);

#define SIMD_ADI                                                                                   \
    .variant = "simd",                                                                             \
    .summary = "a line in each vector lane, and one pass through memory an iteration",             \
    .isa = ISA_NAME, .features = HSTAR_MASKED, .arrays = 2 + 1.5 / LANES, .set_rhs = set_rhs,      \
    .load = load, .iterate = iterate, .store = store, .peek = peek, .free = hstar_arena_free

const hstar_kernel FOR_THIS_ISA(hstar_adi_simd) = {
    .method = &hstar_adi_method,
    .fallback = &FOR_THIS_ISA(hstar_adi_variable_simd),
    .setup = setup,
    SIMD_ADI};
const hstar_kernel FOR_THIS_ISA(hstar_douglas_simd) = {
    .method = &hstar_douglas_method,
    .fallback = &FOR_THIS_ISA(hstar_douglas_box_simd),
    .setup = setup_douglas,
    SIMD_ADI};
