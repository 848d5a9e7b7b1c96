#include "host/ceilings.h"

#include "base/base.h"
#include "base/list.h"
#include "discretize/problem.h"
#include "host/limits.h"

#include "host/threads.h"
#include "kernel/plan.h"
#include "methods/registry.h"
#include "methods/stream/peak.h"

#include <math.h>

enum { RUNS = 7, BYTES_HELD = 16, BYTES_MOVED = 24 };
static const double run_seconds = 0.004;

static double run_core(core_ceiling which, hstar_isa isa, size_t rounds) {
    return which == CEILING_FLOPS   ? hstar_peak_flops_run(isa, rounds)
           : which == CEILING_CHAIN ? hstar_chain_flops_run(rounds)
                                    : hstar_instructions_run(rounds);
}

static double measure_core(core_ceiling which, hstar_isa isa, size_t threads) {
    double best = 0;
    size_t rounds = 4096;
    threads_prepare(threads, NULL);
    for (size_t run = 0; run < RUNS;) {
        double done = 0;
        const double start = clock_seconds();
#pragma omp parallel num_threads((int)threads) reduction(+ : done)
        done += run_core(which, isa, rounds);
        const double seconds = clock_seconds() - start;
        best = fmax(best, 1e-9 * done / seconds);
        if (seconds < run_seconds)
            rounds *= 4;
        else
            run++;
    }
    return best;
}

typedef struct {
    core_ceiling which;
    hstar_isa isa;
    size_t threads;
    double best;
} known_ceiling;

double ceilings_core(core_ceiling which, hstar_isa isa, size_t threads) {
    static LIST_OF(known_ceiling) known;
    const double measured = measure_core(which, isa, threads);
    for (known_ceiling *entry = known.at; entry < known.at + known.count; entry++)
        if (entry->which == which && entry->isa == isa && entry->threads == threads) {
            entry->best = fmax(entry->best, measured);
            return entry->best;
        }
    LIST_ADD(known, ((known_ceiling){which, isa, threads, measured}));
    return measured;
}

static double best_bandwidth(const hstar_plan *stream, size_t unknowns) {
    double best = 0;
    size_t passes = 1;
    for (size_t run = 0; run < RUNS;) {
        const double start = clock_seconds();
        hstar_plan_iterate(stream, passes);
        const double seconds = clock_seconds() - start;
        best = fmax(best, 1e-9 * BYTES_MOVED * (double)unknowns * (double)passes / seconds);
        if (seconds < run_seconds)
            passes *= 2;
        else
            run++;
    }
    return best;
}

/*
 * A hypervisor may report a fraction of the L3 that its guest gets, or all of one that it shares.
 * So the set for memory is large whatever the caches are, and that for L3 is not far beyond L2.
 */
static double set_beyond_caches(team_caches caches, size_t threads) {
    const double least_bytes = 0x1p29;
    const double bytes_per_core = 0x1p25;
    const double cache_fills = 4;
    const double share_of_memory = 0.25;
    const double cores = (double)min_size(threads, threads_core_count());
    const double wanted = fmax(least_bytes + bytes_per_core * cores,
                               cache_fills * caches_capacity(caches, CACHE_LEVELS));
    return fmin(wanted, share_of_memory * memory_available());
}

double ceilings_largest_set(size_t threads) {
    return set_beyond_caches(caches_of_team(threads), threads);
}

double ceilings_working_set(team_caches caches, size_t level, size_t threads) {
    if (level == MEMORY_LEVEL) {
        const double bytes = set_beyond_caches(caches, threads);
        return caches_level_holding(caches, bytes) == MEMORY_LEVEL ? bytes : 0;
    }
    if (caches.bytes[level] == 0)
        return 0;
    if (level == 1)
        return caches.bytes[1] / 2;
    const double l2 = caches.bytes[2];
    if (level == 2)
        return l2 / 3;
    const double halfway = (l2 + caches_capacity(caches, 3)) / 2;
    return l2 > 0 ? fmin(4 * l2, halfway) : halfway;
}

/* The side of the square whose unknowns come nearest to a working set. */
static size_t side_for(double bytes) {
    return (size_t)fmax(HSTAR_MIN_INTERVALS - 1, round(sqrt(bytes / BYTES_HELD)));
}

/* By the same kernel that `bench -k stream` times. */
double ceilings_stream(hstar_isa isa, size_t threads, double bytes) {
    bytes = fmin(bytes, ceilings_largest_set(threads));
    progress("measuring the bandwidth of %s", bytes_text(bytes).text);
    const hstar_kernel *stream = hstar_kernel_find("stream", "simd", isa);
    hstar_problem *problem =
        hstar_problem_new(hstar_builtin_find("square"), side_for(bytes) + 1, ONE_THREAD);
    if (!problem)
        return NAN;
    threads_prepare(threads, NULL);
    const hstar_config config = {&problem->op, .team = {threads, .ignores_grain = true},
                                 .kernel = stream};
    hstar_plan plan;
    const double bandwidth =
        hstar_plan_init(&plan, &config) ? best_bandwidth(&plan, problem->op.grid.unknowns) : NAN;
    hstar_plan_free(&plan);
    hstar_problem_free(problem);
    return bandwidth;
}

size_t ceilings_stream_bytes(double bytes) {
    return BYTES_HELD * side_for(bytes) * side_for(bytes);
}
