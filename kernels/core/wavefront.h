/*
 * Temporal blocking for in-place stages, where stage s of a unit (a row, or a band of rows) needs
 * stage s - 1 of that unit and its two neighbours.
 *
 * Each thread first takes its strip through all stages, giving up one more unit at each seam with
 * each stage. After a barrier, the triangles left round the seams are filled. The result is that
 * of whole sweeps, on any number of threads.
 */
#ifndef HSTAR_WAVEFRONT_H
#define HSTAR_WAVEFRONT_H

#include "core/team.h"

typedef void wavefront_step(const void *context, size_t unit, size_t stage, size_t block);

typedef struct {
    size_t stages;
    size_t blocks;
    bool skewed; /* false runs stage after stage, which short rows prefer: their steps overlap */
} wavefront_shape;

/* Up to `wanted` stages, as far as the triangles of two seams stay apart. */
static inline size_t wavefront_stages(const hstar_strips *strips, size_t wanted) {
    return strips->count == 1 ? wanted
                              : max_size(1, min_size(wanted, hstar_strips_thinnest(strips) / 2));
}

/* Blocks of columns keep long rows in cache. They lean left, for the same reason as the seams. */
static inline span wavefront_columns(size_t block, size_t width, size_t stage) {
    return (span){max_size(block * width, stage) - stage, (block + 1) * width - stage};
}

/* Stage s covers the units from first + s * first_slope up to end + s * end_slope. */
typedef struct {
    ptrdiff_t first, first_slope, end, end_slope;
} trapezoid;

ALWAYS_INLINE void wavefront_fill(trapezoid area, wavefront_shape shape, wavefront_step *step,
                                  const void *context) {
    const ptrdiff_t stages = (ptrdiff_t)shape.stages;
    const ptrdiff_t last_front = area.end + (area.end_slope + 1) * (stages - 1);
    for (size_t block = 0; block < shape.blocks; block++) {
        if (!shape.skewed) {
            for (ptrdiff_t s = 0; s < stages; s++)
                for (ptrdiff_t unit = area.first + s * area.first_slope;
                     unit < area.end + s * area.end_slope; unit++)
                    step(context, (size_t)unit, (size_t)s, block);
            continue;
        }
        for (ptrdiff_t front = area.first; front < last_front; front++)
            for (ptrdiff_t s = 0; s < stages && front - s >= area.first + s * area.first_slope; s++)
                if (front - s < area.end + s * area.end_slope)
                    step(context, (size_t)(front - s), (size_t)s, block);
    }
}

/* Called by the whole team; ends with a barrier. */
ALWAYS_INLINE void wavefront_run(const hstar_team *team, const hstar_strips *strips,
                                 wavefront_shape shape, wavefront_step *step, const void *context) {
    const size_t rounds = strips->count > 1 && shape.stages > 1 ? 2 : 1;
    for (size_t round = 0; round < rounds; round++) {
        for (size_t strip = team->id; strip < strips->count; strip += team->size) {
            const ptrdiff_t first = (ptrdiff_t)strips->bound[strip];
            const trapezoid inside = {first, strip > 0, (ptrdiff_t)strips->bound[strip + 1],
                                      strip + 1 < strips->count ? -1 : 0};
            const trapezoid seam = {first, -1, first, 1};
            if (round == 0 || strip > 0)
                wavefront_fill(round == 0 ? inside : seam, shape, step, context);
        }
        hstar_team_wait(team);
    }
}

#endif
