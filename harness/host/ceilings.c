#include "host/ceilings.h"

#include "base/base.h"
#include "discretize/problem.h"
#include "host/limits.h"
#include "host/machine.h"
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

double ceilings_core(core_ceiling which, hstar_isa isa, size_t threads) {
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

static double memory_working_set(double cores) {
    return fmin(0x1p29 + 0x1p25 * cores, memory_available() / 4);
}

/* The side of the square whose unknowns come nearest to a working set. */
static size_t side_for(double bytes) {
    return (size_t)fmax(HSTAR_MIN_INTERVALS - 1, round(sqrt(bytes / BYTES_HELD)));
}

/* By the same kernel that `bench -k stream` times. */
double ceilings_stream(hstar_isa isa, size_t threads, double bytes) {
    bytes = fmin(bytes, memory_working_set((double)threads));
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

static void add_bandwidth(json_t *curve, hstar_isa isa, size_t threads, double bytes,
                          const char *level) {
    json_t *point = append_object(curve);
    put_count(point, "bytes", BYTES_HELD * side_for(bytes) * side_for(bytes));
    put_number(point, "gb_per_second", ceilings_stream(isa, threads, bytes));
    put_text(point, "level", level);
}

static json_t *measure_team(hstar_isa isa, size_t threads, bool whole_curve) {
    static const char *const names[] = {"L1", "L2", "L3", "memory"};
    const double cores = fmin((double)threads, (double)threads_core_count());
    const double l2 = cores * (double)machine_cache_size(2);
    /* Hypervisors misreport L3, so its size sets neither its own working set nor memory's. */
    const double sizes[] = {cores * (double)machine_cache_size(1) / 2, l2 / 3,
                            fmin(4 * l2, (l2 + (double)machine_cache_size(3)) / 2),
                            memory_working_set(cores)};
    json_t *ceilings = json_object();
    put_count(ceilings, "threads", threads);
    put_number(ceilings, "gflops", ceilings_core(CEILING_FLOPS, isa, threads));
    put_number(ceilings, "chain_gflops", ceilings_core(CEILING_CHAIN, isa, threads));
    put_number(ceilings, "instructions_per_ns", ceilings_core(CEILING_ISSUE, isa, threads));
    json_t *curve = put_array(ceilings, "bandwidth");
    double between = 8192 * cores;
    for (unsigned level = 1; level <= COUNT_OF(names) && !interrupted(); level++) {
        const double bytes = sizes[level - 1];
        if (level <= 3 && machine_cache_size(level) == 0)
            continue;
        for (; whole_curve && between < 1.2 * bytes && !interrupted(); between *= 2)
            if (between < bytes / 1.2)
                add_bandwidth(curve, isa, threads, between, NULL);
        add_bandwidth(curve, isa, threads, bytes, names[level - 1]);
    }
    return ceilings;
}

void ceilings_measure(json_t *machine, hstar_isa isa, const size_list *threads, bool whole_curve) {
    json_t *all = put_array(machine, "ceilings");
    for (size_t index = 0; index < threads->count && !interrupted(); index++)
        json_array_append_new(all, measure_team(isa, threads->at[index], whole_curve));
}

const json_t *ceilings_for(const json_t *machine, size_t threads) {
    FOR_EACH_JSON (ceilings, json_object_get(machine, "ceilings"))
        if (get_count(ceilings, "threads") == threads)
            return ceilings;
    return NULL;
}

double ceilings_bandwidth(const json_t *ceilings, const char *level) {
    FOR_EACH_JSON (point, json_object_get(ceilings, "bandwidth"))
        if (text_is(get_text(point, "level"), level))
            return get_number(point, "gb_per_second");
    return NAN;
}
