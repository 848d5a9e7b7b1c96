/*
 * Peaceman-Rachford ADI for constant coefficients, in one pass through memory for each iteration.
 * The equations are scaled as in unit_cycle.h.
 *
 * With w = (rho_x - V) u, an iteration is
 *     (H + rho_x) half = rhs + w,        (V + rho_y) u' = s = (rho_x + rho_y) half - w,
 * and the next w is (rho_x' + rho_y) u' - s, so no stencil is needed after the first.
 *
 * Douglas-Rachford has one shift, and differs only in s = rho half - (w - rho u).
 *
 * A pass takes each band through the back substitution of the last solve along y, the whole solve
 * along x, and the elimination of the next solve along y; passes therefore alternate in direction.
 * Along x, one sweep over the tiles finishes a band and starts the next, which is eliminated the
 * opposite way. That keeps two chains of dependent operations, and the memory streams, going.
 */
#include "base/phase.h"
#include "grid/partition.h"
#include "methods/adi/column_solve.h"
#include "methods/adi/variable.h"

typedef struct {
    tiled_mesh mesh;
    int32_t *x_codes; /* [band][tile] */
    vec *x_buffers;   /* for each strip, a band transposed and eliminated along x */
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

/* One sweep along x, which finishes the old band and starts the new one. */
typedef struct {
    bool finishes, starts;
    size_t new;
    band_solve old_band, new_band;
    const int32_t *old_codes, *new_codes; /* along x */
    const vec *new_rhs;
    vec *carries;             /* along y */
    vec old_carry, new_carry; /* along x */
} band_sweep;

/* How a sweep goes. Each combination of the first three is compiled by itself. */
typedef struct {
    direction x_way, y_way;
    bool from_u; /* The mesh holds u, as at the start of a call. */
    bool douglas;
} sweep_kind;

static inline direction x_direction(size_t band) {
    return band % 2 == 0 ? ASCENDING : DESCENDING;
}

/* Finishes the solve along x in the old band, and eliminates its result along y. */
ALWAYS_INLINE void finish_tile(const strip_pass *pass, band_sweep *sweep,
                               const column_pivots *columns, size_t tile, sweep_kind kind,
                               bool is_plain) {
    vec pivot[LANES];
    vec half[LANES];
    tile_copy(half, pass->x_buffer + tile * LANES);
    tile_pivots(pivot, &pass->x_pivots, sweep->old_codes[tile]);
    sweep->old_carry = chain_substitute(half, pivot, sweep->old_carry, opposite(kind.x_way));
    vec_transpose(half);
    const vec *w = sweep->old_band.values + tile * LANES;
    UNROLLED
    for (size_t row = 0; row < LANES; row++)
        half[row] = pass->half_weight * half[row] - w[row];
    columns_eliminate(&sweep->old_band, columns, tile, half, kind.y_way, is_plain);
}

/* Leaves w in the new band, and eliminates rhs + w along x. */
ALWAYS_INLINE void start_tile(const strip_pass *pass, band_sweep *sweep,
                              const column_pivots *columns, size_t tile, sweep_kind kind,
                              bool is_plain) {
    const ptrdiff_t ahead = (kind.x_way == ASCENDING ? 1 : -1) * (ptrdiff_t)PREFETCH_AHEAD;
    vec *values = sweep->new_band.values + tile * LANES;
    const vec *rhs = sweep->new_rhs + tile * LANES;
    tile_prefetch(values + ahead);
    tile_prefetch(rhs + ahead);
    vec w[LANES];
    vec u[LANES];
    if (kind.from_u) {
        tile_copy(u, values);
        columns_stencil(&pass->adi->mesh, pass->strip, sweep->new, tile, pass->rho_x, w);
    } else {
        columns_substitute(&sweep->new_band, columns, tile, &sweep->carries[tile], u, w,
                           opposite(kind.y_way), is_plain);
        UNROLLED
        for (size_t row = 0; row < LANES; row++)
            w[row] = pass->both_shifts * u[row] - w[row];
    }
    tile_copy(values, w);
    if (kind.douglas) {
        UNROLLED
        for (size_t row = 0; row < LANES; row++)
            values[row] = w[row] - pass->rho_x * u[row];
    }
    UNROLLED
    for (size_t row = 0; row < LANES; row++)
        w[row] += rhs[row];
    vec_transpose(w);
    vec pivot[LANES];
    const int32_t code = sweep->new_codes[tile];
    tile_weigh_if_needed(w, &pass->x_pivots, code, 1 + tile * LANES);
    tile_pivots(pivot, &pass->x_pivots, code);
    sweep->new_carry = chain_eliminate(w, pivot, sweep->new_carry, kind.x_way);
    tile_copy(pass->x_buffer + tile * LANES, w);
}

/* Sweeps `count` tiles from `first` on, whose solves along y are alike within each band. */
ALWAYS_INLINE void sweep_alike(const strip_pass *pass, band_sweep *sweep, size_t first,
                               size_t count, sweep_kind kind) {
    const size_t step = kind.x_way == ASCENDING ? 1 : SIZE_MAX;
    const size_t end = first + count * step;
    const column_pivots old = columns_at(&sweep->old_band, &pass->y_pivots, first);
    const column_pivots new = columns_at(&sweep->new_band, &pass->last_y_pivots, first);
    if (sweep->finishes && sweep->starts && old.is_plain && new.is_plain) {
        for (size_t tile = first; tile != end; tile += step) {
            finish_tile(pass, sweep, &old, tile, kind, true);
            start_tile(pass, sweep, &new, tile, kind, true);
        }
        return;
    }
    for (size_t tile = first; tile != end; tile += step) {
        if (sweep->finishes && !old.is_empty)
            finish_tile(pass, sweep, &old, tile, kind, false);
        else
            sweep->old_carry = vec_zero();
        if (sweep->starts && !new.is_empty) {
            start_tile(pass, sweep, &new, tile, kind, false);
        } else if (sweep->starts) {
            sweep->new_carry = vec_zero();
            sweep->carries[tile] = vec_zero();
        }
    }
}

/* Finishes the band before `step` and starts the one at `step`, where they exist. */
ALWAYS_INLINE void sweep_bands(const strip_pass *shared, size_t step, sweep_kind kind) {
    const strip_pass pass = *shared;
    const tiled_mesh *mesh = &pass.adi->mesh;
    const span own = pass.strip->bands;
    const size_t bands = own.end - own.first;
    const bool finishes = step > 0;
    const bool starts = step < bands;
    const size_t old = own.first + in_order(kind.y_way, finishes ? step - 1 : step, bands);
    const size_t new = own.first + in_order(kind.y_way, starts ? step : step - 1, bands);
    band_sweep sweep = {
        finishes,
        starts,
        new,
        band_solve_at(mesh, pass.strip, old, &pass.y_pivots, kind.y_way, kind.x_way),
        band_solve_at(mesh, pass.strip, new, &pass.last_y_pivots, opposite(kind.y_way), kind.x_way),
        pass.adi->x_codes + mesh->tiles *old,
        pass.adi->x_codes + mesh->tiles *new,
        tile_at(mesh, mesh->rhs, new, 0),
        .carries = pass.strip->carry};
    const span busy = mesh->busy[new];
    const size_t tiles = busy.end - busy.first;
    for (size_t visited = 0, count = 0; visited < tiles; visited += count) {
        const size_t first = busy.first + in_order(kind.x_way, visited, tiles);
        const size_t alike = min_size(sweep.old_band.alike[first], sweep.new_band.alike[first]);
        count = min_size(alike, tiles - visited);
        sweep_alike(&pass, &sweep, first, count, kind);
    }
}

ALWAYS_INLINE void pass_over_strip(const strip_pass *pass, direction y_way, bool from_u) {
    const span bands = pass->strip->bands;
    columns_enter(&pass->adi->mesh, pass->strip, y_way);
    direction x_way = x_direction(y_way == ASCENDING ? bands.first : bands.end - 1);
    for (size_t step = 0; step <= bands.end - bands.first; step++, x_way = opposite(x_way))
        if (x_way == ASCENDING)
            sweep_bands(pass, step, (sweep_kind){ASCENDING, y_way, from_u, pass->adi->douglas});
        else
            sweep_bands(pass, step, (sweep_kind){DESCENDING, y_way, from_u, pass->adi->douglas});
}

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

    strip_pass pass = {0};
    direction way = DESCENDING;
    for (size_t iteration = 0; iteration < adi->count; iteration++) {
        phase_begin("x_and_y", 0);
        way = opposite(way);
        pass = pass_of_iteration(adi, adi->done + iteration);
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
        const tile_lines lines = {.runs = &runs[HSTAR_X],
                                  .first_line = 1 + band * LANES,
                                  .line_step = 1,
                                  .origin = 1,
                                  .tiles = mesh->tiles,
                                  .reversed = x_direction(band) == DESCENDING};
        hstar_pivot_table_add(builders[HSTAR_X], index, lines, adi->x_codes + band * mesh->tiles,
                              1);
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
    PARALLEL_FOR((int)strips, index, 0, strips, 1, tiled_finish_strip(mesh, index));
    return true;
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    const hstar_operator *op = config->op;
    simd_adi *adi = hstar_arena_new(sizeof *adi);
    if (!adi)
        return NULL;
    adi->douglas = config->kernel->method == &hstar_douglas_method;
    tiled_mesh *mesh = &adi->mesh;
    *mesh = (tiled_mesh){.nx = op->grid.nx,
                         .ny = op->grid.ny,
                         .first_column = 1,
                         .column_step = 1,
                         .first_row = 1,
                         .bands = divide_up(op->grid.ny - 1, LANES),
                         .tiles = divide_up(op->grid.nx - 1, LANES),
                         .cycle = &adi->cycle};
    hstar_runs runs[2];
    hstar_strips strips;
    if (!hstar_runs_find(&runs[HSTAR_X], adi, &op->grid, HSTAR_X, config->team) ||
        !hstar_runs_find(&runs[HSTAR_Y], adi, &op->grid, HSTAR_Y, config->team) ||
        !hstar_unit_cycle(&adi->cycle, adi, config) ||
        !hstar_strips_balance(&strips, adi, &runs[HSTAR_X], 1, LANES, mesh->bands,
                              hstar_team_size(config->team, op->grid.unknowns, GRAIN_ADI)))
        return hstar_arena_abandon(adi);

    tiled_mesh_init(mesh, adi, &strips, 1);
    adi->x_codes = hstar_arena_alloc(adi, mesh->bands * mesh->tiles, sizeof *adi->x_codes);
    adi->x_buffers = hstar_arena_alloc(adi, strips.count * mesh->tiles * LANES, sizeof(vec));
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

extern const hstar_kernel FOR_THIS_ISA(hstar_adi_variable_simd),
    FOR_THIS_ISA(hstar_douglas_box_simd);

#define SIMD_ADI                                                                                   \
    .variant = "simd",                                                                             \
    .summary = "a line in each vector lane, and one pass through memory an iteration",             \
    .isa = ISA_NAME, .features = HSTAR_MASKED, .takes_form = takes_form,                           \
    .arrays = 2 + 2.0 / LANES, .set_rhs = set_rhs, .load = load, .iterate = iterate,               \
    .store = store, .peek = peek, .free = hstar_arena_free

const hstar_kernel FOR_THIS_ISA(hstar_adi_simd) = {
    .method = &hstar_adi_method,
    .fallback = &FOR_THIS_ISA(hstar_adi_variable_simd),
    .setup = setup,
    SIMD_ADI};
const hstar_kernel FOR_THIS_ISA(hstar_douglas_simd) = {
    .method = &hstar_douglas_method,
    .fallback = &FOR_THIS_ISA(hstar_douglas_box_simd),
    .setup = setup,
    SIMD_ADI};
