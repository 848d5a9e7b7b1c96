/*
 * The wavefront of wavefront.h on blocks. In 3-D it is skewed along y as well as z. A block
 * first gives up a row at all four seams with each stage; then come the wedges along the seams,
 * and last the pyramids where they cross.
 */
#ifndef HSTAR_PARALLEL_BLOCK_WAVEFRONT_H
#define HSTAR_PARALLEL_BLOCK_WAVEFRONT_H

#include "parallel/blocks.h"
#include "parallel/wavefront.h"

/* One stage on one row, given by its units. */
typedef void block_step(const void *context, size_t stage, size_t layer, size_t across);

typedef struct {
    span stages;
    size_t window; /* in 3-D: the rows of each plane that go through all planes together */
    const void *context;
} block_pass;

static inline size_t block_stages(const hstar_blocks *blocks, size_t wanted) {
    return wavefront_stages(&blocks->across, wavefront_stages(&blocks->layers, wanted));
}

/* As wavefront_trips. */
static inline double block_trips(const hstar_blocks *blocks, size_t wanted) {
    const size_t stages = block_stages(blocks, wanted);
    return (double)divide_up(wanted, stages) * seam_overlap(&blocks->layers, stages) *
           seam_overlap(&blocks->across, stages);
}

/* All stages take a row before any takes the next, so that they share it in the first cache. */
ALWAYS_INLINE void block_fill(trapezoid layers, trapezoid across, bool is_3d, block_pass pass,
                              block_step *step) {
    const size_t count = pass.stages.end - pass.stages.first;
    const size_t last_front = trapezoid_end(layers, count);
    const size_t last_lead = is_3d ? trapezoid_end(across, count) : 1;
    for (size_t window = across.first; window < last_lead; window += is_3d ? pass.window : 1)
        for (size_t front = layers.first; front < last_front; front++) {
            const span by_layer = trapezoid_stages(layers, front, count);
            const size_t end = is_3d ? min_size(window + pass.window, last_lead) : 1;
            for (size_t lead = window; by_layer.first < by_layer.end && lead < end; lead++) {
                const span by_row = is_3d ? trapezoid_stages(across, lead, count) : by_layer;
                for (size_t stage = max_size(by_layer.first, by_row.first);
                     stage < min_size(by_layer.end, by_row.end); stage++)
                    step(pass.context, pass.stages.first + stage, front - stage,
                         is_3d ? lead - stage : 0);
            }
        }
}

static inline void block_wait(const hstar_worker *worker, const hstar_blocks *blocks) {
    if (blocks->across.count == 1)
        hstar_team_wait_near(worker, blocks->layers.count);
    else
        hstar_team_wait(worker);
}

/* Takes all of the pass's stages, in as many trips as the blocks need. Ends as wavefront_run. */
ALWAYS_INLINE void block_wavefront_run(const hstar_worker *worker, const hstar_blocks *blocks,
                                       bool is_3d, block_pass pass, block_step *step) {
    const size_t end = pass.stages.end, most = block_stages(blocks, end - pass.stages.first);
    const span own = worker_strips(worker, blocks_count(blocks));
    const size_t cuts = (size_t)(blocks->layers.count > 1) + (blocks->across.count > 1);
    for (; pass.stages.first < end; pass.stages.first += most) {
        pass.stages.end = min_size(pass.stages.first + most, end);
        for (size_t round = 0; round <= (pass.stages.end - pass.stages.first > 1 ? cuts : 0);
             round++) {
            /* A tile lies on as many seams as the number of its round. */
            for (size_t tile = 4 * own.first; tile < 4 * own.end; tile++) {
                const size_t layer = tile / 4 / blocks->across.count;
                const size_t side = tile / 4 % blocks->across.count;
                const size_t on_seam[2] = {tile % 2, tile / 2 % 2};
                if (on_seam[0] + on_seam[1] == round && layer >= on_seam[0] && side >= on_seam[1])
                    block_fill(strip_trapezoid(&blocks->layers, layer, on_seam[0]),
                               strip_trapezoid(&blocks->across, side, on_seam[1]), is_3d, pass,
                               step);
            }
            block_wait(worker, blocks);
        }
    }
}

#endif
