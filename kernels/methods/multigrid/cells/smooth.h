/*
 * A level's two wavefronts in vectors, for either precision. The links of a half row follow its
 * stencil. Without links, only the first colour has a residual after a sweep, and only the second
 * needs the correction before one.
 */
#ifndef HSTAR_METHODS_MULTIGRID_CELLS_SMOOTH_H
#define HSTAR_METHODS_MULTIGRID_CELLS_SMOOTH_H

#include "methods/multigrid/cells/state.h"
#include "methods/multigrid/cells/transfers.h"
#include "parallel/block_wavefront.h"

/*
 * Rows are too short for the hardware to fetch them in time, so the sweeps, which find theirs in
 * cache, fetch those that the front reaches next.
 */
enum { STREAMS_OF_A_SWEEP = 3, FETCHING_SWEEPS = 3 };

typedef struct {
    level_pass pass;
    size_t used; /* the places of a half row that whole vectors must cover */
    const real *streams[STREAMS_OF_A_SWEEP * FETCHING_SWEEPS];
} vector_pass;

ALWAYS_INLINE void start_row(const vector_pass *job, size_t j, size_t l) {
    const block_level *level = job->pass.level;
    const size_t parity = (j + l) % 2, start = level_start(level, j, l);
    const size_t own = start + parity * level->half, other = start + (1 - parity) * level->half;
    const real *inverse = level->inverse, *rhs = level->rhs;
    real *z = level->z;
    for (size_t k = 0, used = job->used; k < used; k += REALS) {
        reals_store(z + own + k, reals_load(inverse + own + k) * reals_load(rhs + own + k));
        reals_store(z + other + k, (reals){0});
    }
    for (size_t half = 0; level->extras && half < 2; half++) {
        const span extras = level_extras(level, 2 * level_row(level, j, l) + half, 1);
        for (size_t at = extras.first; at < extras.end; at++)
            z[at] = half == parity ? inverse[at] * rhs[at] : 0;
    }
}

/* What the links add to their places, from z as it is before the sweep. Returns the extras' first.
 */
static inline const level_link *weigh_links(const block_level *level, span links, real *added) {
    const real *z = level->z, *inverse = level->inverse;
    const level_link *link = level->links + links.first, *end = level->links + links.end;
    for (const size_t places = level->places; link < end && link->node < places; link++)
        *added++ = inverse[link->node] * (real)link->weight * z[link->other];
    return link;
}

static inline void relax_links(const block_level *level, size_t half_row,
                               const level_link *of_extras, const real *added) {
    const real *inverse = level->inverse, *rhs = level->rhs;
    real *z = level->z;
    const level_link *link = level->links + level->first_link[half_row];
    for (; link < of_extras; link++)
        z[link->node] += *added++;
    const span extras = level_extras(level, half_row, 1);
    for (size_t at = extras.first; at < extras.end; at++) {
        real sum = rhs[at];
        for (; link->node == at; link++)
            sum += (real)link->weight * z[link->other];
        z[at] = inverse[at] * sum;
    }
}

ALWAYS_INLINE void relax_half(const vector_pass *job, size_t sweep, size_t j, size_t l,
                              size_t axes) {
    const block_level *level = job->pass.level;
    const size_t start = level_start(level, j, l), parity = (j + l + sweep) % 2,
                 half_row = 2 * level_row(level, j, l) + parity;
    const half_stencil a = level_half(level, start, parity);
    const real *inverse = (const real *)level->inverse + a.own,
               *rhs = (const real *)level->rhs + a.own;
    real *z = level->z;
    const level_link *of_extras =
        level->link_count + level->extras
            ? weigh_links(level, level_links(level, half_row), job->pass.room)
            : NULL;
    const size_t lag = (sweep + job->pass.upwards) * level->stride[axes - 1];
    const size_t ahead =
        min_size(start + lag + (axes == 2 ? 2 * level->stride[HSTAR_Y] : level->stride[HSTAR_Z]),
                 level->places - 2 * level->half);
    const real *fetched[STREAMS_OF_A_SWEEP];
    for (size_t stream = 0; stream < STREAMS_OF_A_SWEEP; stream++)
        fetched[stream] =
            job->streams[sweep % FETCHING_SWEEPS * STREAMS_OF_A_SWEEP + stream] + ahead;
    for (size_t k = 0, used = job->used; k < used; k += REALS) {
        UNROLLED
        for (size_t stream = 0; stream < STREAMS_OF_A_SWEEP; stream++)
            __builtin_prefetch(fetched[stream] + 2 * k, 0, 2);
        reals sum = reals_load(rhs + k);
        UNROLLED
        for (size_t axis = 0; axis < axes; axis++) {
            sum += reals_load(a.coupling[axis] + a.before[axis] + k) *
                   reals_load(z + a.before[axis] + k);
            sum += reals_load(a.coupling[axis] + a.own + k) * reals_load(z + a.after[axis] + k);
        }
        reals_store(z + a.own + k, reals_load(inverse + k) * sum);
    }
    if (of_extras)
        relax_links(level, half_row, of_extras, job->pass.room);
}

ALWAYS_INLINE void multiply_row(const vector_pass *job, size_t j, size_t l, size_t axes) {
    const block_level *level = job->pass.level;
    const real *rhs = level->rhs, *row_sum = level->row_sum, *z = level->z, *q = job->pass.q;
    real *az = job->pass.az;
    reals sums[3] = {0};
    for (size_t parity = 0; parity < 2; parity++) {
        const half_stencil a = level_half(level, level_start(level, j, l), parity);
        for (size_t k = 0, used = job->used; k < used; k += REALS) {
            const reals own = reals_load(z + a.own + k);
            const reals product = half_product(&a, row_sum, z, k, axes);
            reals_store(az + a.own + k, product);
            sums[0] += own * product;
            sums[1] += own * reals_load(rhs + a.own + k);
            sums[2] += own * reals_load(q + a.own + k);
        }
    }
    const size_t row = level_row(level, j, l);
    step_products total = {reals_sum(sums[0]), reals_sum(sums[1]), reals_sum(sums[2])};
    for (size_t index = level->first_link[2 * row]; index < level->first_link[2 * row + 2];
         index++) {
        const level_link *link = &level->links[index];
        const real flux = (real)link->weight * (z[link->node] - z[link->other]);
        az[link->node] += flux;
        total.z_az += (double)z[link->node] * flux;
    }
    job->pass.products[row] = total;
}

ALWAYS_INLINE void run_stage(const vector_pass *job, size_t stage, size_t j, size_t l,
                             size_t axes) {
    const stage_kind kind = kind_of_stage(&job->pass, stage);
    mark_stage(kind);
    if (kind == STAGE_RELAX)
        relax_half(job, stage - job->pass.upwards, j, l, axes);
    else if (kind == STAGE_CORRECT)
        correct_row(job->pass.level, j, l, job->pass.room);
    else if (kind == STAGE_START)
        start_row(job, j, l);
    else if (kind == STAGE_MULTIPLY)
        multiply_row(job, j, l, axes);
    else if (kind == STAGE_RESTRICT && level_ends_blocks(job->pass.level, j, l))
        restrict_rows(job->pass.level, j, l, job->pass.room, axes);
}

ALWAYS_INLINE void step_in_2d(const void *job, size_t stage, size_t layer, size_t across) {
    run_stage(job, stage, layer, across, 2);
}

ALWAYS_INLINE void step_in_3d(const void *job, size_t stage, size_t layer, size_t across) {
    run_stage(job, stage, across, layer, 3);
}

static inline void step_in_any(const level_pass *pass, size_t stage, size_t j, size_t l) {
    if (pass->level->axes == 2)
        run_stage((const vector_pass *)pass, stage, j, l, 2);
    else
        run_stage((const vector_pass *)pass, stage, j, l, 3);
}

static inline void run_level_pass(const level_pass *pass, const hstar_worker *worker) {
    const block_level *level = pass->level;
    const bool multiplies = pass->upwards && pass->az;
    const vector_pass job = {*pass,
                             level_used(level, REALS),
                             {level->coupling[HSTAR_X], level->rhs,
                              multiplies ? pass->az : level->rhs, level->coupling[HSTAR_Y],
                              level->z, multiplies ? pass->q : level->z,
                              level->coupling[level->axes - 1], level->inverse, level->row_sum}};
    const size_t stages = pass_stages(pass), most = block_stages(&level->blocks, stages);
    const size_t row_bytes = COUNT_OF(job.streams) * level->stride[HSTAR_Y] * sizeof(real);
    const block_pass all = {
        {0, stages}, max_size(8, CCMG_WINDOW_BYTES / ((most + 1) * row_bytes)), &job};
    if (level->wraps[HSTAR_Y] || level->wraps[HSTAR_Z])
        hstar_ccmg_by_stages(&job.pass, worker, step_in_any);
    else if (level->axes == 2)
        block_wavefront_run(worker, &level->blocks, false, all, step_in_2d);
    else
        block_wavefront_run(worker, &level->blocks, true, all, step_in_3d);
}

#endif
