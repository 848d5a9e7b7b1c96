/*
 * A level's two wavefronts in vectors, for either precision. The links of a half row follow its
 * stencil. Without links, only the first colour has a residual after a sweep, and only the second
 * needs the correction before one.
 */
#ifndef HSTAR_METHODS_MULTIGRID_CELLS_SMOOTH_H
#define HSTAR_METHODS_MULTIGRID_CELLS_SMOOTH_H

#include "machine/reals.h"
#include "methods/multigrid/cells/state.h"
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

/* One half of a row, with the places of its neighbours. */
typedef struct {
    const real *coupling[HSTAR_AXES];
    size_t own, before[HSTAR_AXES], after[HSTAR_AXES];
} half_stencil;

ALWAYS_INLINE half_stencil level_half(const block_level *level, size_t start, size_t parity) {
    const size_t own = start + parity * level->half;
    const size_t west = parity == 0 ? start + level->half - 1 : start;
    return (half_stencil){{level->coupling[0], level->coupling[1], level->coupling[2]},
                          own,
                          {west, own - level->stride[HSTAR_Y], own - level->stride[HSTAR_Z]},
                          {west + 1, own + level->stride[HSTAR_Y], own + level->stride[HSTAR_Z]}};
}

/* A z, in differences. */
ALWAYS_INLINE reals half_product(const half_stencil *a, const real *row_sum, const real *z,
                                 size_t k, size_t axes) {
    const reals own = reals_load(z + a->own + k);
    reals sum = reals_load(row_sum + a->own + k) * own;
    UNROLLED
    for (size_t axis = 0; axis < axes; axis++)
        sum +=
            reals_load(a->coupling[axis] + a->before[axis] + k) *
                (own - reals_load(z + a->before[axis] + k)) +
            reals_load(a->coupling[axis] + a->own + k) * (own - reals_load(z + a->after[axis] + k));
    return sum;
}

static inline size_t used_places(const block_level *level) {
    return divide_up(divide_up(level->count[HSTAR_X], 2), REALS) * REALS;
}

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

/* Adds a half row's residual, which `residual` has but for the links, to its groups. */
static inline void restrict_by_groups(const block_level *level, size_t half_row, size_t own,
                                      real *residual) {
    const real *z = level->z, *rhs = level->rhs, *row_sum = level->row_sum;
    const node_index *group = level->group;
    real *coarse = level[1].rhs;
    const level_link *link = level->links + level->first_link[half_row],
                     *end = level->links + level->first_link[half_row + 1];
    for (; link < end && link->node < level->places; link++)
        residual[link->node - own] -= (real)link->weight * (z[link->node] - z[link->other]);
    for (size_t k = 0, count = (level->count[HSTAR_X] + 1 - half_row % 2) / 2; k < count; k++)
        if (group[own + k])
            coarse[group[own + k]] += residual[k];
    const span extras = level_extras(level, half_row, 1);
    for (size_t at = extras.first; at < extras.end; at++) {
        real left = rhs[at] - row_sum[at] * z[at];
        for (; link->node == at; link++)
            left -= (real)link->weight * (z[at] - z[link->other]);
        if (group[at])
            coarse[group[at]] += left;
    }
}

static inline void clear_rhs(const block_level *level, size_t row) {
    const span extras = level_extras(level, 2 * row, 2);
    memset((real *)level->rhs + level_row_start(level, row), 0, 2 * level->half * sizeof(real));
    memset((real *)level->rhs + extras.first, 0, (extras.end - extras.first) * sizeof(real));
}

/* Writes a row from values in the order of the columns, of which the first `valid` are read. */
ALWAYS_INLINE void part_colours(const block_level *level, real *restrict row,
                                const real *restrict ordered, size_t valid) {
    for (size_t k = 0; 2 * k < valid; k += REALS) {
        const reals first = reals_load(ordered + 2 * k);
        const reals second =
            2 * k + REALS < valid ? reals_load(ordered + 2 * k + REALS) : (reals){0};
        reals_store(row + k, reals_evens(first, second));
        reals_store(row + level->half + k, reals_odds(first, second));
    }
}

/* For the blocks whose last row this is. */
ALWAYS_INLINE void restrict_rows(const vector_pass *job, size_t last_j, size_t last_l,
                                 size_t axes) {
    const block_level *level = job->pass.level;
    const real *rhs = level->rhs, *row_sum = level->row_sum, *z = level->z;
    const size_t block_j = level->block[HSTAR_Y][last_j], block_l = level->block[HSTAR_Z][last_l],
                 used = job->used;
    const bool is_in_pairs = level->is_in_pairs[level_row(level + 1, block_j, block_l)];
    real *room = job->pass.room;
    if (!is_in_pairs)
        clear_rhs(level + 1, level_row(level + 1, block_j, block_l));
    bool adds = false;
    for (size_t l = level->first[HSTAR_Z][block_l]; l <= last_l; l++)
        for (size_t j = level->first[HSTAR_Y][block_j]; j <= last_j; j++)
            for (size_t colour = 0; colour <= (level->link_count > 0);
                 colour++, adds = is_in_pairs) {
                const size_t parity = (j + l + colour) % 2;
                const half_stencil a = level_half(level, level_start(level, j, l), parity);
                for (size_t k = 0; k < used; k += REALS)
                    reals_store(room + k, (adds ? reals_load(room + k) : (reals){0}) +
                                              (reals_load(rhs + a.own + k) -
                                               half_product(&a, row_sum, z, k, axes)));
                if (!is_in_pairs)
                    restrict_by_groups(level, 2 * level_row(level, j, l) + parity, a.own, room);
            }
    if (is_in_pairs)
        part_colours(level + 1, (real *)level[1].rhs + level_start(level + 1, block_j, block_l),
                     room, used);
}

/* Place 0, which stands for no group, holds 0. */
static inline void correct_by_groups(const block_level *level, size_t j, size_t l) {
    const real *restrict coarse = level[1].z;
    const node_index *restrict group = level->group;
    real *restrict z = level->z;
    for (size_t colour = level->link_count == 0; colour < 2; colour++) {
        const size_t own = level_start(level, j, l) + (j + l + colour) % 2 * level->half;
        for (size_t at = own, end = own + divide_up(level->count[HSTAR_X], 2); at < end; at++)
            z[at] += coarse[group[at]];
    }
    const span extras = level_extras(level, 2 * level_row(level, j, l), 2);
    for (size_t at = extras.first; at < extras.end; at++)
        z[at] += coarse[group[at]];
}

ALWAYS_INLINE void correct_row(const vector_pass *job, size_t j, size_t l) {
    const block_level *level = job->pass.level;
    const size_t block_j = level->block[HSTAR_Y][j], block_l = level->block[HSTAR_Z][l];
    if (!level->is_in_pairs[level_row(level + 1, block_j, block_l)]) {
        correct_by_groups(level, j, l);
        return;
    }
    const real *even = (const real *)level[1].z + level_start(level + 1, block_j, block_l),
               *odd = even + level[1].half;
    real *z = (real *)level->z + level_start(level, j, l) + (j + l + 1) % 2 * level->half;
    for (size_t k = 0, used = job->used; k < used; k += 2 * (size_t)REALS) {
        const reals evens = reals_load(even + k / 2), odds = reals_load(odd + k / 2);
        reals_store(z + k, reals_load(z + k) + reals_zip_low(evens, odds));
        if (k + REALS < used)
            reals_store(z + k + REALS, reals_load(z + k + REALS) + reals_zip_high(evens, odds));
    }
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
        correct_row(job, j, l);
    else if (kind == STAGE_START)
        start_row(job, j, l);
    else if (kind == STAGE_MULTIPLY)
        multiply_row(job, j, l, axes);
    else if (kind == STAGE_RESTRICT && level_ends_blocks(job->pass.level, j, l))
        restrict_rows(job, j, l, axes);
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
                             used_places(level),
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
