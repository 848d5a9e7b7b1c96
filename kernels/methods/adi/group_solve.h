/*
 * One half step of the ADI kernels in variable_simd.c, for one group of lines. That file gives the
 * formulas, and transposed_tiles.h defines groups, chains, steps, tiles and fields.
 *
 * Forward elimination reads the right side from the field w, adding to it where the method
 * requires. Back substitution then overwrites each tile with the transpose of
 *     gain * solution - w,
 * which is the w of the next half step. The index `at` refers to an array of steps, which is
 * indexed by [step][chain], and the index `place` refers to a field.
 */
#ifndef HSTAR_ADI_GROUP_SOLVE_H
#define HSTAR_ADI_GROUP_SOLVE_H

#include "methods/adi/transposed_tiles.h"
#include "methods/adi/vector_thomas.h"

/* This says what is added to w to give the right side of a line. */
typedef enum {
    ADDS_NOTHING,
    ADDS_RESIDUAL,
    /* Douglas-Rachford adds rho e along y, and stores the sum back in w. */
    ADDS_SHIFTED_ITERATE
} addend;

typedef enum { ALL_LINES, ODD_LINES, EVEN_LINES } line_set;

/* These are the arguments of one group's solve. The arrays start at the group's own part. */
typedef struct {
    size_t length, steps;
    /* In a field, these count the vectors to the next chain and to a chain's next tile. */
    size_t chain_stride, tile_stride;
    double rho;
    /* The next w is gain * solution - w. */
    double gain;
    /* In the last half step of a run, w gets the solution itself, and is not transposed. */
    bool is_last;
    const vec *before, *diagonal, *after;
    vec *w;
    /* This array of steps is NULL in the half step along y. */
    const vec *residual;
    /*
     * This array of steps holds e in Douglas-Rachford's half step along y, and is otherwise NULL.
     */
    vec *iterate;

    /* Interlacing keeps the values before the half step in this field, but only on odd lines. */
    vec *old;
    /* The odd lines write new - old to this array of steps, and the even lines read it. */
    vec *changes;
    /* These are the changes of the next odd group, whose first line borders this even group. */
    const vec *next_changes;

    eliminated_step *eliminated;
    vec *responses;
} group_solve;

/*
 * Returns the sum of the changes in the two odd lines beside each even one. The even line in lane k
 * lies between the odd lines in lanes k and k + 1.
 */
ALWAYS_INLINE vec changes_beside(const group_solve *job, size_t at, size_t chain) {
    const vec own = job->changes[at + chain];
    const vec next = chain + 1 < ADI_CHAINS ? job->changes[at + chain + 1] : job->next_changes[at];
    return own + vec_after(own, next);
}

/* Returns the right side of one chain at one step. Every addend but r is also stored in w. */
ALWAYS_INLINE vec right_side(const group_solve *job, size_t at, size_t place, size_t chain,
                             addend adds, line_set lines) {
    vec *w = job->w + place + chain * job->chain_stride;
    if (adds == ADDS_SHIFTED_ITERATE)
        *w += job->rho * job->iterate[at + chain];
    if (lines == EVEN_LINES)
        *w += job->rho / 2 * changes_beside(job, at, chain);
    return adds == ADDS_RESIDUAL ? *w + job->residual[at + chain] : *w;
}

/*
 * Prefetches each chain's tile at `place`. Along y, consecutive tiles lie too far apart for the
 * hardware prefetcher.
 */
ALWAYS_INLINE void prefetch_tiles(const group_solve *job, const vec *field, size_t place) {
    enum { CACHE_LINE = 64 };
    UNROLLED
    for (size_t chain = 0; chain < ADI_CHAINS; chain++) {
        const char *tile = (const char *)(field + place + chain * job->chain_stride);
        UNROLLED
        for (size_t byte = 0; byte < LANES * sizeof(vec); byte += CACHE_LINE)
            __builtin_prefetch(tile + byte);
    }
}

/*
 * Eliminates along all the lines of a group. If they are cyclic, `last` gets the solution at their
 * last node.
 */
ALWAYS_INLINE void eliminate_group(const group_solve *shared, vec last[ADI_CHAINS], addend adds,
                                   line_set lines, bool is_cyclic) {
    const group_solve job = *shared;
    const size_t parities = lines == ALL_LINES ? 1 : 2;
    const size_t together = parities * LANES;
    const size_t last_tile = job.steps / LANES - 1;
    eliminated_step latest[ADI_CHAINS] = {0};
    line_cycle cycles[ADI_CHAINS];
    UNROLLED
    for (size_t chain = 0; chain < ADI_CHAINS; chain++)
        cycles[chain] = cycle_start();
    for (size_t first = 0; first < job.length; first += together) {
        const size_t tile = first / LANES;
        for (size_t parity = 0; adds != ADDS_RESIDUAL && parity < parities; parity++) {
            const size_t ahead = min_size(tile + parity + ADI_TILES_AHEAD * parities, last_tile);
            prefetch_tiles(&job, job.w, ahead * job.tile_stride);
            if (lines == ODD_LINES)
                prefetch_tiles(&job, job.old, ahead * job.tile_stride);
        }
        const size_t rows = min_size(together, job.length - first);
        for (size_t row = 0; row < rows; row++) {
            const size_t at = (first + row) * ADI_CHAINS;
            /* With interlacing, consecutive steps alternate between two tiles. */
            const size_t place = (tile + row % parities) * job.tile_stride + row / parities;
            UNROLLED
            for (size_t chain = 0; chain < ADI_CHAINS; chain++) {
                const line_equation equation = {
                    job.before[at + chain], job.diagonal[at + chain] + job.rho,
                    job.after[at + chain], right_side(&job, at, place, chain, adds, lines)};
                thomas_eliminate(&latest[chain], &latest[chain], equation, &cycles[chain],
                                 is_cyclic);
                set_step(&job.eliminated[at + chain], latest[chain].value, latest[chain].ratio);
                if (is_cyclic)
                    job.responses[at + chain] = cycles[chain].response;
            }
        }
        UNROLLED
        for (size_t chain = 0; chain < ADI_CHAINS; chain++)
            if (is_cyclic)
                cycle_drop_negligible(&cycles[chain]);
    }
    const size_t end = job.length * ADI_CHAINS;
    UNROLLED
    for (size_t chain = 0; chain < ADI_CHAINS; chain++)
        if (is_cyclic)
            last[chain] = cycle_close(&cycles[chain], &job.eliminated[end - ADI_CHAINS + chain]);
    for (size_t at = end; at < job.steps * ADI_CHAINS; at++) {
        set_step(&job.eliminated[at], vec_zero(), vec_zero());
        if (is_cyclic)
            job.responses[at] = vec_zero();
    }
}

ALWAYS_INLINE void store_rows(vec *to, size_t stride, const vec rows[LANES]) {
    UNROLLED
    for (size_t row = 0; row < LANES; row++)
        to[row * stride] = rows[row];
}

/*
 * Stores what later solves need from one tile of the solution: the next w, and any changes or
 * iterate that the method keeps. It may overwrite `solution`. `at` and `place` are the indices of
 * the tile's first step.
 */
ALWAYS_INLINE void finish_tile(const group_solve *job, vec solution[LANES], size_t at, size_t place,
                               line_set lines, bool has_odd_steps) {
    if (lines == ODD_LINES) {
        UNROLLED
        for (size_t row = 0; row < LANES; row++)
            job->changes[at + 2 * row * ADI_CHAINS] = solution[row] - job->old[place + row];
    }
    if (job->is_last) {
        store_rows(job->w + place, 1, solution);
        return;
    }
    if (lines == ALL_LINES && job->iterate)
        store_rows(job->iterate + at, ADI_CHAINS, solution);
    vec next_w[LANES];
    UNROLLED
    for (size_t row = 0; row < LANES; row++)
        next_w[row] = job->gain * solution[row] - job->w[place + row];
    vec_transpose(next_w);
    store_rows(job->w + place, 1, next_w);
    /* The odd steps of this half step are the odd lines of the next. */
    if (lines != ALL_LINES && has_odd_steps) {
        vec_transpose(solution);
        store_rows(job->old + place, 1, solution);
    }
}

ALWAYS_INLINE void substitute_group(const group_solve *shared, const vec last[ADI_CHAINS],
                                    line_set lines, bool is_cyclic) {
    const group_solve job = *shared;
    const size_t parities = lines == ALL_LINES ? 1 : 2;
    const size_t together = parities * LANES;
    vec next[ADI_CHAINS] = {0};
    for (size_t first = job.steps; first > 0;) {
        first -= together;
        UNROLLED
        for (size_t chain = 0; chain < ADI_CHAINS; chain++) {
            vec solution[2][LANES];
            UNROLLED
            for (size_t back = 1; back <= together; back++) {
                const size_t row = together - back;
                const size_t at = (first + row) * ADI_CHAINS + chain;
                next[chain] = thomas_substitute(&job.eliminated[at], next[chain],
                                                &job.responses[at], last[chain], is_cyclic);
                solution[row % parities][row / parities] = next[chain];
            }
            UNROLLED
            for (size_t parity = 0; parity < parities; parity++)
                finish_tile(&job, solution[parity], (first + parity) * ADI_CHAINS + chain,
                            (first / LANES + parity) * job.tile_stride + chain * job.chain_stride,
                            lines, parity == 0);
        }
    }
}

ALWAYS_INLINE void solve_group(const group_solve *job, line_set lines, bool is_cyclic) {
    vec last[ADI_CHAINS] = {0};
    if (job->residual)
        eliminate_group(job, last, ADDS_RESIDUAL, lines, is_cyclic);
    else if (lines == ALL_LINES && job->iterate)
        eliminate_group(job, last, ADDS_SHIFTED_ITERATE, lines, is_cyclic);
    else
        eliminate_group(job, last, ADDS_NOTHING, lines, is_cyclic);
    substitute_group(job, last, lines, is_cyclic);
}

#endif
