/*
 * Columns of the mesh stored as square tiles, a band of LANES rows after another, and cut into
 * strips of bands for the threads. This file holds the layout; column_solve.h solves along it.
 */
#ifndef HSTAR_ADI_TILED_MESH_H
#define HSTAR_ADI_TILED_MESH_H

#include "base/arena.h"
#include "methods/adi/tile_thomas.h"
#include "parallel/team.h"

/*
 * Some neighbouring bands, of one mesh or two, share their arrays tile by tile. A pass that works
 * on all of them then reads one stream. Define WOVEN_BANDS and WOVEN_MESHES before including this.
 */
enum { BAND_PITCH = WOVEN_MESHES * LANES, TILE_PITCH = WOVEN_BANDS * BAND_PITCH };

/* How far a tile's columns run on unbroken from one side of a strip. */
typedef struct {
    vec rows;
    /* The offset of the pivot at the strip's edge, when each run is eliminated towards that edge.
     */
    uint32_t edge_pivot[LANES];
} tile_reach;

/* Each array is a row of tiles' columns. Index ASCENDING is the side where that walk enters. */
typedef struct {
    span bands;
    tile_reach *reach[2];
    vec *outside[2];    /* u in the row next to the strip */
    vec *entry_value;   /* u in the row where elimination entered, if both outside rows were 0 */
    vec *carry;         /* u in the row last passed */
    vec *handed_on[2];  /* what an elimination carries from tile to tile */
    vec *reduced[2][2]; /* scratch of the solve across strips */
} tiled_strip;

typedef struct {
    size_t nx, ny;
    size_t first_column, column_step, first_row;
    size_t bands, tiles;
    const unit_cycle *cycle;
    vec *values, *rhs; /* [band][tile][row] */
    int32_t *codes[2]; /* [direction of elimination][band][tile] */
    /* [direction of elimination][direction along the band]: see tiled_count_alike */
    uint8_t *alike[2][2];
    span *busy; /* by band: a pass may skip the other tiles, and carries only zeros past them */
    size_t strip_count;
    tiled_strip *strips;
    bool prefetches; /* Its strips are too large to stay in a core's own caches. */
} tiled_mesh;

/* In vectors. Arrays have as many to spare at both ends, to keep prefetch addresses inside. */
enum { PREFETCH_AHEAD = 4096 / sizeof(vec) };

ALWAYS_INLINE vec *tile_at(const tiled_mesh *mesh, vec *array, size_t band, size_t tile) {
    return array + (band / WOVEN_BANDS * mesh->tiles + tile) * TILE_PITCH +
           band % WOVEN_BANDS * BAND_PITCH;
}

static inline vec *tiled_array(const tiled_mesh *mesh, void *arena) {
    const size_t tiles = mesh->bands * mesh->tiles * WOVEN_MESHES;
    vec *array = hstar_arena_alloc(arena, tiles * LANES + 2 * PREFETCH_AHEAD, sizeof(vec));
    return array ? array + PREFETCH_AHEAD : NULL;
}

static inline size_t tiled_column(const tiled_mesh *mesh, size_t tile, size_t lane) {
    return mesh->first_column + (tile * LANES + lane) * mesh->column_step;
}

static inline size_t reach_from(const hstar_runs *columns, size_t column, span rows,
                                direction way) {
    const size_t row = way == ASCENDING ? rows.first : rows.end - 1;
    FOR_EACH_RUN (run, columns, column)
        if (run->first <= row && row < run->end)
            return way == ASCENDING ? min_size(run->end, rows.end) - row
                                    : rows.end - max_size(run->first, rows.first);
    return 0;
}

/* Those with unknowns within three bands, and one more on each side. At a strip's ends, all. */
static inline span busy_tiles(const tiled_mesh *mesh, span strip, size_t band,
                              const hstar_runs *rows) {
    if (band < strip.first + WOVEN_BANDS || band + WOVEN_BANDS >= strip.end)
        return (span){0, mesh->tiles};
    span columns = {0, 0};
    for (size_t row = (max_size(band, 3) - 3) * LANES; row < (band + 4) * LANES; row++)
        columns = span_hull(columns, hstar_runs_extent(rows, mesh->first_row + row));
    const size_t width = LANES * mesh->column_step;
    return (span){max_size(columns.first / width, 2) - 2,
                  min_size(columns.end / width + 2, mesh->tiles)};
}

/* Its owner calls it, with the strip's own part of the builder. */
static inline void tiled_plan_strip(const tiled_mesh *mesh, size_t index,
                                    const hstar_runs *row_runs, const hstar_runs *columns,
                                    const pivot_table *table, pivot_table_builder *builder) {
    const tiled_strip *strip = &mesh->strips[index];
    const span rows = {mesh->first_row + strip->bands.first * LANES,
                       mesh->first_row + strip->bands.end * LANES};
    for (size_t band = strip->bands.first; band < strip->bands.end; band++)
        mesh->busy[band] = busy_tiles(mesh, strip->bands, band, row_runs);
    for (direction way = ASCENDING; way <= DESCENDING; way++)
        for (size_t tile = 0; tile < mesh->tiles; tile++) {
            /* Only interlacing, with its two meshes, puts values beyond the last column. */
            const size_t beyond_last =
                max_size(tiled_column(mesh, tile, LANES), mesh->nx) - mesh->nx;
            const size_t idle_columns = (WOVEN_MESHES == 1) * beyond_last;
            const tile_lines lines = {.runs = columns,
                                      .first_line = tiled_column(mesh, tile, 0),
                                      .line_step = mesh->column_step,
                                      .origin = rows.first,
                                      .tiles = (rows.end - rows.first) / LANES,
                                      .reversed = way == DESCENDING,
                                      .idle_lines = idle_columns};
            hstar_pivot_table_add(builder, index, lines,
                                  mesh->codes[way] + strip->bands.first * mesh->tiles + tile,
                                  mesh->tiles);
            tile_reach *reach = &strip->reach[way][tile];
            for (size_t lane = 0; lane < LANES; lane++) {
                const size_t length =
                    reach_from(columns, tiled_column(mesh, tile, lane), rows, way);
                const size_t other_end =
                    way == ASCENDING ? rows.first + length - 1 : rows.end - length;
                const run_start start = run_start_at(table->line, other_end, way == ASCENDING);
                reach->rows[lane] = (double)length;
                reach->edge_pivot[lane] = (uint32_t)(table->before_run[start] + length);
            }
        }
}

/* Returns the codes of the band that an elimination passes before this one, or at first its own. */
static inline const int32_t *tiled_codes_before(const tiled_mesh *mesh, span strip, size_t band,
                                                direction way) {
    size_t before = band;
    if (way == ASCENDING && band > strip.first)
        before = band - 1;
    if (way == DESCENDING && band + 1 < strip.end)
        before = band + 1;
    return mesh->codes[way] + before * mesh->tiles;
}

/*
 * Counts the tiles that are alike, from each tile of a band on and in each direction along it. On
 * entry, alike[ASCENDING][t] must say whether tile t + 1 is like tile t.
 */
static inline void count_alike(uint8_t *const alike[2], size_t tiles) {
    size_t count = 0;
    for (size_t tile = 0; tile < tiles; tile++) {
        count = tile > 0 && alike[ASCENDING][tile - 1] ? min_size(count + 1, UINT8_MAX) : 1;
        alike[DESCENDING][tile] = (uint8_t)count;
    }
    for (size_t tile = tiles; tile-- > 0;) {
        count = tile + 1 < tiles && alike[ASCENDING][tile] ? min_size(count + 1, UINT8_MAX) : 1;
        alike[ASCENDING][tile] = (uint8_t)count;
    }
}

/*
 * The solves along y in two tiles are alike if they have one code, and both or neither follow an
 * empty tile. A pass finds the pivots once for a stretch of such tiles. The codes must be final.
 */
static inline void tiled_count_alike(const tiled_mesh *mesh, span strip, size_t band) {
    for (direction way = ASCENDING; way <= DESCENDING; way++) {
        const size_t first = band * mesh->tiles;
        const int32_t *codes = mesh->codes[way] + first;
        const int32_t *before = tiled_codes_before(mesh, strip, band, way);
        uint8_t *const alike[2] = {mesh->alike[way][ASCENDING] + first,
                                   mesh->alike[way][DESCENDING] + first};
        for (size_t tile = 0; tile + 1 < mesh->tiles; tile++)
            alike[ASCENDING][tile] =
                codes[tile] == codes[tile + 1] && (before[tile] == 0) == (before[tile + 1] == 0);
        count_alike(alike, mesh->tiles);
    }
}

static inline void tiled_finish_strip(const tiled_mesh *mesh, size_t index) {
    const span bands = mesh->strips[index].bands;
    for (size_t band = bands.first; band < bands.end; band++)
        tiled_count_alike(mesh, bands, band);
}

enum { STRIP_ROWS = 10 };

/* The modelled traffic of the strips' own rows in a solve, for each unknown. */
static inline double tiled_join_bytes(const tiled_mesh *mesh) {
    return (double)(STRIP_ROWS * sizeof(double) * (mesh->strip_count - 1)) / (double)mesh->ny;
}

/*
 * Allocates for a mesh whose fields are set up to its cycle. A unit of `strips` is WOVEN_BANDS
 * bands. Each strip must then be planned, and finished once the pivot table is.
 */
static inline bool tiled_mesh_init(tiled_mesh *mesh, void *arena, const hstar_strips *strips) {
    const size_t tiles = mesh->tiles;
    const size_t pitch = divide_up(tiles * sizeof(vec), 64) * 64 / sizeof(vec);
    const bool second = WOVEN_MESHES == 2 && mesh->first_column == 1 && !hstar_arena_failed(arena);
    mesh->values = second ? mesh[-1].values + LANES : tiled_array(mesh, arena);
    mesh->rhs = second ? mesh[-1].rhs + LANES : tiled_array(mesh, arena);
    mesh->codes[ASCENDING] = hstar_arena_alloc(arena, mesh->bands * tiles, sizeof(int32_t));
    mesh->codes[DESCENDING] = hstar_arena_alloc(arena, mesh->bands * tiles, sizeof(int32_t));
    for (size_t index = 0; index < 4; index++)
        mesh->alike[index / 2][index % 2] = hstar_arena_alloc(arena, mesh->bands * tiles, 1);
    mesh->busy = hstar_arena_alloc(arena, mesh->bands, sizeof *mesh->busy);
    mesh->strip_count = strips->count;
    mesh->prefetches = mesh->nx * mesh->ny / strips->count > ADI_CACHED_UNKNOWNS;
    mesh->strips = hstar_arena_alloc(arena, strips->count, sizeof *mesh->strips);
    vec *row = hstar_arena_alloc(arena, strips->count * STRIP_ROWS * pitch, sizeof(vec));
    tile_reach *reach = hstar_arena_alloc(arena, 2 * strips->count * tiles, sizeof *reach);
    for (size_t index = 0; reach && index < strips->count; index++) {
        mesh->strips[index] = (tiled_strip){
            {strips->bound[index] * WOVEN_BANDS, strips->bound[index + 1] * WOVEN_BANDS},
            .reach = {reach, reach + tiles},
            .outside = {row, row + pitch},
            .entry_value = row + 2 * pitch,
            .carry = row + 3 * pitch,
            .handed_on = {row + 4 * pitch, row + 5 * pitch},
            .reduced = {{row + 6 * pitch, row + 7 * pitch}, {row + 8 * pitch, row + 9 * pitch}}};
        row += STRIP_ROWS * pitch;
        reach += 2 * tiles;
    }
    return reach;
}

/* Copies between row-major arrays and one mesh of all columns, or two of the even and the odd. */
typedef struct {
    const tiled_mesh *meshes;
    const double *from;
    double *to;
    bool rhs;
} tiled_transfer;

/* Returns the nodes of a row from `first` on. A right side is scaled as unit_cycle.h describes. */
ALWAYS_INLINE vec tiled_read(const tiled_transfer *job, const double *row, size_t width,
                             size_t first, double row_scale) {
    const line_matrix *along_x = &job->meshes->cycle->lines[HSTAR_X];
    const vec values = row_scale * vec_read_row(row, width, first);
    const bool is_by_side = first <= 1 || first + LANES >= along_x->intervals;
    return job->rhs && along_x->has_masses && is_by_side ? values / vec_load(along_x->mass + first)
                                                         : values;
}

static inline void tiled_transfer_row(const tiled_transfer *job, size_t band, size_t row) {
    const tiled_mesh *mesh = job->meshes;
    const size_t j = mesh->first_row + band * LANES + row;
    const size_t width = j < mesh->ny ? mesh->nx + 1 : 0; /* padding reads as zeros */
    const size_t start = min_size(j, mesh->ny) * (mesh->nx + 1);
    const bool paired = mesh->column_step == 2;
    const double scale =
        job->rhs ? 1 / (mesh->cycle->coupling * mesh->cycle->lines[HSTAR_Y].mass[j]) : 1;
    vec *one = tile_at(mesh, job->rhs ? mesh->rhs : mesh->values, band, 0) + row;
    vec *two = tile_at(mesh, job->rhs ? mesh[paired].rhs : mesh[paired].values, band, 0) + row;
    for (size_t tile = 0; tile < mesh->tiles; tile++, one += TILE_PITCH, two += TILE_PITCH) {
        const size_t i = tiled_column(mesh, tile, 0);
        if (job->from && paired) {
            const vec low = tiled_read(job, job->from + start, width, i, scale);
            const vec high = tiled_read(job, job->from + start, width, i + LANES, scale);
            *one = vec_evens(low, high);
            *two = vec_odds(low, high);
        } else if (job->from) {
            *one = tiled_read(job, job->from + start, width, i, scale);
        } else if (paired) {
            vec_write_row(job->to + start, width, i, vec_zip_low(*one, *two));
            vec_write_row(job->to + start, width, i + LANES, vec_zip_high(*one, *two));
        } else {
            vec_write_row(job->to + start, width, i, *one);
        }
    }
}

static inline void tiled_transfer_work(void *context, const hstar_worker *worker) {
    const tiled_transfer *job = context;
    const tiled_mesh *mesh = job->meshes;
    for (size_t index = worker->id; index < mesh->strip_count; index += worker->size)
        for (size_t band = mesh->strips[index].bands.first; band < mesh->strips[index].bands.end;
             band++)
            for (size_t row = 0; row < LANES; row++)
                tiled_transfer_row(job, band, row);
}

static inline void tiled_load(const tiled_mesh *meshes, const double *from, bool rhs) {
    hstar_team_run(meshes->strip_count, tiled_transfer_work,
                   &(tiled_transfer){meshes, from, NULL, rhs});
}

static inline void tiled_store(const tiled_mesh *meshes, double *to) {
    hstar_team_run(meshes->strip_count, tiled_transfer_work,
                   &(tiled_transfer){meshes, NULL, to, false});
    clear_frame(to, meshes->nx, meshes->ny);
}

static inline double tiled_peek(const tiled_mesh *mesh, size_t i, size_t j) {
    const size_t column = (i - mesh->first_column) / mesh->column_step;
    const size_t row = j - mesh->first_row;
    return tile_at(mesh, mesh->values, row / LANES, column / LANES)[row % LANES][column % LANES];
}

#endif
