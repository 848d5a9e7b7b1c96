/*
 * Runs sweeps in the tiles of block_wavefront.h, for code that takes many rows or many stages in
 * one loop, and on meshes that may be periodic.
 *
 * A periodic side is one more seam, which belongs to the first strip. With an odd period the first
 * and the last unit have nodes of one colour that are neighbours. That seam therefore includes the
 * last unit from the first stage on, and always takes it after the first unit.
 */
#ifndef HSTAR_PARALLEL_SWEEP_WAVEFRONT_H
#define HSTAR_PARALLEL_SWEEP_WAVEFRONT_H

#include "parallel/block_wavefront.h"

/*
 * Runs `stages.first` on some rows of a layer, the next stage on the layer before it, and so on.
 * Layers and rows are counted in units. In 3-D there is only one stage in a call.
 */
typedef void sweep_step(const void *context, span stages, size_t layer, span rows);

typedef struct {
    const hstar_blocks *blocks;
    bool layers_wrap, rows_wrap; /* whether the last unit is a neighbour of the first */
    size_t stages;               /* in one trip through the mesh */
    size_t window; /* in 3-D: the rows of each plane that go through all planes together */
} sweep_plan;

/* What a tile covers along one axis. Only the seam at a periodic side has a second piece. */
typedef struct {
    trapezoid pieces[2];
    size_t count;
} tile_side;

static inline size_t strips_units(const hstar_strips *strips) {
    return strips->bound[strips->count];
}

/* Returns up to `wanted` stages, few enough that the seam at a periodic side stays narrow. */
static inline size_t periodic_stages(const hstar_strips *strips, size_t wanted) {
    const size_t units = strips_units(strips);
    return units < 4 ? 1 : min_size(wanted, max_size(2, units / 8 * 2));
}

/* Gives the plan as many of the wanted stages as its seams allow. */
static inline void sweep_plan_set_stages(sweep_plan *plan, size_t wanted) {
    if (plan->layers_wrap)
        wanted = periodic_stages(&plan->blocks->layers, wanted);
    if (plan->rows_wrap)
        wanted = periodic_stages(&plan->blocks->across, wanted);
    plan->stages = block_stages(plan->blocks, wanted);
}

/*
 * The first and the last strip give up units at only one seam, so their neighbours would wait for
 * them. This moves the bounds until the insides of all strips take about equally long.
 */
static inline void balance_outer_strips(hstar_strips *strips, size_t stages) {
    const size_t given_up = stages - 1;
    for (size_t strip = 1; strip < strips->count; strip++) {
        strips->bound[strip] += given_up * strip / strips->count;
        strips->bound[strip] -= given_up / 2;
    }
}

/* Returns the modelled bytes that two stages of the wavefront move for an unknown, if one trip
 * through memory moves `bytes` for it. */
static inline double sweep_plan_bytes(const sweep_plan *plan, double bytes) {
    const double stages = (double)plan->stages;
    const double rows = (double)strips_units(&plan->blocks->across);
    /* Each window reads again those rows of the one before that its later stages reach. */
    const double window_overlap = (double)plan->window < rows ? stages / (double)plan->window : 0;
    return 2 * bytes * block_trips(plan->blocks, plan->stages) * (1 + window_overlap) / stages;
}

/* Returns the inside of a strip, or the triangle round its lower seam if it has one. */
static inline tile_side tile_side_of(const hstar_strips *strips, bool wraps, size_t strip,
                                     bool on_seam) {
    const size_t units = strips_units(strips);
    if (on_seam && strip == 0) {
        const trapezoid at_start = {0, 0, 0, 1};
        const trapezoid at_end = {units - 1, units, -1, 0};
        return (tile_side){{at_start, at_end}, wraps ? 2 : 0};
    }
    trapezoid area = strip_trapezoid(strips, strip, on_seam);
    if (wraps && strip == 0)
        area.first_slope = 1;
    if (wraps && !on_seam && strip + 1 == strips->count) {
        area.end--;
        area.end_slope = -1;
    }
    return (tile_side){{area}, 1};
}

ALWAYS_INLINE span trapezoid_units(trapezoid area, size_t stage) {
    return (span){area.first + stage * (size_t)area.first_slope,
                  area.end + stage * (size_t)area.end_slope};
}

/* Fills a tile at a periodic side one stage after another, in the order of a whole sweep. */
ALWAYS_INLINE void sweep_fill_in_order(const tile_side *layers, const tile_side *across,
                                       span stages, sweep_step *step, const void *context) {
    for (size_t stage = stages.first; stage < stages.end; stage++)
        for (size_t piece = 0; piece < layers->count * across->count; piece++) {
            const size_t done = stage - stages.first;
            const span own = trapezoid_units(layers->pieces[piece / across->count], done);
            const span rows = trapezoid_units(across->pieces[piece % across->count], done);
            for (size_t layer = own.first; rows.first < rows.end && layer < own.end; layer++)
                step(context, (span){stage, stage + 1}, layer, rows);
        }
}

ALWAYS_INLINE void sweep_fill_2d(trapezoid layers, span stages, sweep_step *step,
                                 const void *context) {
    const size_t count = stages.end - stages.first;
    for (size_t front = layers.first, end = trapezoid_end(layers, count); front < end; front++) {
        const span own = trapezoid_stages(layers, front, count);
        if (own.first < own.end)
            step(context, (span){stages.first + own.first, stages.first + own.end},
                 front - own.first, (span){0, 1});
    }
}

/* Each stage lags one plane and one row behind the stage before it. */
ALWAYS_INLINE void sweep_fill_3d(trapezoid layers, trapezoid across, size_t window, span stages,
                                 sweep_step *step, const void *context) {
    const size_t count = stages.end - stages.first;
    const size_t last_front = trapezoid_end(layers, count);
    for (size_t lead = across.first; lead < trapezoid_end(across, count); lead += window)
        for (size_t front = layers.first; front < last_front; front++) {
            const span own = trapezoid_stages(layers, front, count);
            for (size_t lag = own.first; lag < own.end; lag++) {
                const span rows = trapezoid_units(across, lag);
                const size_t first = max_size(rows.first + lag, lead);
                const size_t end = min_size(rows.end + lag, lead + window);
                const size_t stage = stages.first + lag;
                if (first < end)
                    step(context, (span){stage, stage + 1}, front - lag,
                         (span){first - lag, end - lag});
            }
        }
}

/* Fills those tiles of a block that lie on so many seams. */
ALWAYS_INLINE void sweep_fill_block(const sweep_plan *plan, size_t block, size_t seams, bool is_3d,
                                    span stages, sweep_step *step, const void *context) {
    const hstar_blocks *blocks = plan->blocks;
    const size_t slab = is_3d ? block / blocks->across.count : block;
    const size_t side = is_3d ? block % blocks->across.count : 0;
    for (size_t row_seams = 0; row_seams <= (size_t)is_3d; row_seams++) {
        if (seams != row_seams && seams != row_seams + 1)
            continue;
        const tile_side layers =
            tile_side_of(&blocks->layers, plan->layers_wrap, slab, seams > row_seams);
        const tile_side across = tile_side_of(&blocks->across, plan->rows_wrap, side, row_seams);
        if (layers.count != 1 || across.count != 1)
            sweep_fill_in_order(&layers, &across, stages, step, context);
        else if (is_3d)
            sweep_fill_3d(layers.pieces[0], across.pieces[0], plan->window, stages, step, context);
        else
            sweep_fill_2d(layers.pieces[0], stages, step, context);
    }
}

/* Is called by the whole team, and runs `count` stages in as many trips as the plan needs. */
ALWAYS_INLINE void sweep_wavefront_run(const hstar_worker *worker, const sweep_plan *plan,
                                       bool is_3d, size_t count, sweep_step *step,
                                       const void *context) {
    const hstar_blocks *blocks = plan->blocks;
    const span own = worker_strips(worker, blocks_count(blocks));
    for (size_t done = 0; done < count; done += plan->stages) {
        const span stages = {done, min_size(done + plan->stages, count)};
        const bool has_triangles = stages.end - stages.first > 1;
        const bool layers_are_cut =
            plan->layers_wrap || (has_triangles && blocks->layers.count > 1);
        const bool rows_are_cut = plan->rows_wrap || (has_triangles && blocks->across.count > 1);
        for (size_t seams = 0; seams <= (size_t)layers_are_cut + rows_are_cut; seams++) {
            for (size_t block = own.first; block < own.end; block++)
                sweep_fill_block(plan, block, seams, is_3d, stages, step, context);
            if (plan->layers_wrap)
                hstar_team_wait(worker);
            else
                block_wait(worker, blocks);
        }
    }
}

#endif
