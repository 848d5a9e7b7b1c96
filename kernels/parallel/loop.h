/* Parallel loops, for set-ups and for the naive variants, which fork as textbook code does. */
#ifndef HSTAR_PARALLEL_LOOP_H
#define HSTAR_PARALLEL_LOOP_H

#include "parallel/team.h"

/* The caller's part of a loop's range, within a region in which `threads` work. */
static inline span loop_share(int threads, span range, size_t step) {
    const hstar_worker worker = region_worker((size_t)threads);
    if (worker.id >= worker.size || range.end <= range.first)
        return (span){0, 0};
    const span turns = worker_share(&worker, divide_up(range.end - range.first, step));
    return (span){range.first + turns.first * step, range.first + turns.end * step};
}

/*
 * As `omp parallel for` with a static schedule. One thread skips the runtime, whose entry takes a
 * microsecond even for a team of one: that would be most of an iteration on a small mesh.
 */
// clang-format off
#define PARALLEL_FOR(threads, index, from, to, step, ...)                                          \
    do {                                                                                           \
        const int parallel_threads = threads;                                                      \
        if (parallel_threads > 1) {                                                                \
            _Pragma("omp parallel num_threads(region_threads((size_t)parallel_threads))")          \
            {                                                                                      \
                const span own_turns = loop_share(parallel_threads, (span){from, to}, step);       \
                for (size_t index = own_turns.first; index < own_turns.end; index += (step))       \
                    __VA_ARGS__;                                                                   \
            }                                                                                      \
        } else {                                                                                   \
            for (size_t index = from; index < (to); index += (step))                               \
                __VA_ARGS__;                                                                       \
        }                                                                                          \
    } while (0)

/* Over all units of a partition, each on the thread that owns it. */
#define PARALLEL_UNITS(strips, unit, ...)                                                          \
    PARALLEL_FOR((int)(strips)->count, own_strip, 0, (strips)->count, 1,                           \
                 for (size_t unit = (strips)->bound[own_strip];                                    \
                      unit < (strips)->bound[own_strip + 1]; unit++)                               \
                     __VA_ARGS__)
// clang-format on

/*
 * A sum is formed in parts, which are then added in order. Their number depends only on that of the
 * terms, and so the sum does not depend on the threads.
 */
enum { MOST_PARTS = 256 };

static inline size_t parts_for(size_t terms) {
    enum { LEAST_TERMS = 256 };
    return max_size(1, min_size(terms / LEAST_TERMS, MOST_PARTS));
}

static inline double sum_in_order(const double *terms, size_t count) {
    double sum = 0;
    for (size_t index = 0; index < count; index++)
        sum += terms[index];
    return sum;
}

/* The caller's number within such a loop. */
static inline size_t parallel_thread(int threads) {
    return threads > 1 ? (size_t)omp_get_thread_num() : 0;
}

#endif
