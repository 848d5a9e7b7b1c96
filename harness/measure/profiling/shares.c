#include "measure/profiling/shares.h"

#include "host/ceilings.h"
#include "host/machine.h"
#include "measure/counters/counter.h"
#include "measure/profiling/program_counter.h"
#include "measure/profiling/traffic.h"
#include "measure/working_set.h"

#include <math.h>

/* Other work on the machine can only lower a ceiling, so one that is passed is measured again. */
enum { MOST_MEASUREMENTS = 3 };

/*
 * A ceiling is one loop's best, and another mix of reads, writes or instructions can do better by
 * this factor. Such a kernel is at the ceiling.
 */
static const double most_over_ceiling = 1.5;

/* The stream pass fetches two values for each one that it writes back. */
static const double fetched_share_of_stream = 2.0 / 3;

/*
 * A core runs ahead into the next row of a mesh if its rows are short, and so overlaps up to about
 * two chains. A kernel that is quicker than that does not wait for them.
 */
static const double most_in_chains = 2;

/* One ceiling to measure. It is the stream pass if it has a working set, and else one of the core.
 */
typedef struct {
    hstar_isa isa;
    size_t threads;
    core_ceiling which;
    double bytes;
} ceiling_request;

/* Returns the ceiling, which is measured again for as long as `rate` passes it. */
static double ceiling_over(double rate, ceiling_request request) {
    double best = NAN;
    size_t measurements = 0;
    do {
        best = fmax(best, request.bytes > 0
                              ? ceilings_stream(request.isa, request.threads, request.bytes)
                              : ceilings_core(request.which, request.isa, request.threads));
        measurements++;
    } while (rate > best && measurements < MOST_MEASUREMENTS && !interrupted());
    return best;
}

static ceiling_share share_of(double rate, double ceiling, const char *words) {
    const double share = rate / ceiling;
    if (share > most_over_ceiling)
        return (ceiling_share){NAN, .words = words, .is_passed = true};
    return (ceiling_share){share > 1 ? 1 : share, .words = words};
}

static const ceiling_share unknown_share = {.share = NAN};

/* Returns the unknowns that are updated in a nanosecond. Times a count, that is a rate in giga. */
static double pace_of(const case_result *result) {
    return 1e-9 * result->unknowns_per_second;
}

static size_t lanes_of_isa(hstar_isa isa) {
    static const size_t lanes[] = {[HSTAR_GENERIC] = 2, [HSTAR_AVX2] = 4, [HSTAR_AVX512] = 8};
    return lanes[isa];
}

/* The code of a kernel that is not built for each instruction set is known from the samples. */
static hstar_isa isa_in_use(const bench_case *one, sampled_run sampled) {
    if (one->choice->kernel->isa)
        return one->choice->isa;
    if (sampled.lanes == 0 || sampled.is_legacy)
        return HSTAR_GENERIC;
    if (sampled.lanes < WIDEST_LANES && hstar_isa_best() == HSTAR_AVX512)
        return HSTAR_AVX2;
    return hstar_isa_best();
}

static ceiling_share arithmetic_share(double gflops, const bench_case *one, sampled_run sampled) {
    const hstar_isa isa = isa_in_use(one, sampled);
    const bool is_sampled = !one->choice->kernel->isa && sampled.lanes > 0;
    const size_t lanes = is_sampled ? sampled.lanes : lanes_of_isa(isa);
    const double filled = (double)lanes / (double)lanes_of_isa(isa);
    const ceiling_request request = {isa, one->solver.plan.threads, .which = CEILING_FLOPS};
    const double peak = filled * ceiling_over(gflops / filled, request);
    return share_of(gflops, peak,
                    pool_text("the %.3g Gflop/s of %zu lane%s", peak, lanes, lanes > 1 ? "s" : ""));
}

/* A plug-in declares no chain. If its code is scalar, all its flops are taken to lie on one. */
static ceiling_share chain_share(double gflops, const case_result *result, const bench_case *one,
                                 sampled_run sampled) {
    const hstar_kernel *kernel = one->choice->kernel;
    const bool is_scalar_plugin = kernel->is_foreign && sampled.lanes == 1;
    if (kernel->chain == 0 && !is_scalar_plugin)
        return unknown_share;
    const double rate = kernel->chain > 0 ? pace_of(result) * kernel->chain : gflops;
    const ceiling_request request = {HSTAR_GENERIC, one->solver.plan.threads,
                                     .which = CEILING_CHAIN};
    const double chain = ceiling_over(rate / most_in_chains, request);
    if (!(rate < most_in_chains * chain))
        return unknown_share;
    return share_of(fmin(rate, chain), chain, "the pace of a dependent chain");
}

/*
 * The simulator runs the AVX2 build. The AVX-512 build has vectors of twice the length, and so runs
 * between half as many instructions and as many. This returns the ratio of those two ends.
 */
static double issue_range(const case_result *result, const bench_case *one) {
    const counter_record *instructions = trusted_counter(result->counters, "instructions");
    const bool is_other_code = instructions && text_is(instructions->source, "simulated") &&
                               one->choice->kernel->isa && one->choice->isa == HSTAR_AVX512;
    return is_other_code ? 2 : 1;
}

static ceiling_share issue_share(const case_result *result, const bench_case *one, double range,
                                 double waiting) {
    const counter_record *instructions = trusted_counter(result->counters, "instructions");
    if (!instructions)
        return unknown_share;
    /* A thread spins while it waits, and the hardware counts those instructions as well. */
    const double working = text_is(instructions->source, "simulated") ? 1 : 1 - waiting;
    const double rate = pace_of(result) * working * instructions->value / range;
    const ceiling_request request = {HSTAR_GENERIC, one->solver.plan.threads,
                                     .which = CEILING_ISSUE};
    ceiling_share found = share_of(rate, ceiling_over(rate, request), "the issue rate");
    found.is_least = range > 1;
    return found;
}

/* A set that is not much larger than the caches still finds a part of its data in them. */
static const char *place_of_set(const bench_case *one, size_t level, double bytes) {
    const double fills_without_hits = 4;
    const double cached = caches_capacity(caches_of_team(one->solver.plan.threads), CACHE_LEVELS);
    if (level == MEMORY_LEVEL && bytes < fills_without_hits * cached)
        return "memory and the caches";
    return level_name(level);
}

/* Compares the bytes that a counter has for an unknown with the stream pass on a working set. */
static ceiling_share bandwidth_share(const case_result *result, const bench_case *one,
                                     const counter_record *traffic, size_t level, double bytes) {
    if (!traffic || !(traffic->value > 0) || bytes == 0)
        return unknown_share;
    const double counted = counter_lacks_evictions(traffic) ? fetched_share_of_stream : 1;
    const double rate = pace_of(result) * traffic->value / counted;
    const ceiling_request request = {one->choice->isa, one->solver.plan.threads, .bytes = bytes};
    const double stream = ceiling_over(rate, request);
    const char *words = pool_text("the %.0f GB/s that streaming gets on %s in %s", stream,
                                  bytes_text(bytes).text, place_of_set(one, level, bytes));
    ceiling_share found = share_of(rate, stream, words);
    found.level = level;
    return found;
}

/* Returns the working set for a level's ceiling, which is the kernel's own where that lies there.
 */
static double set_for(const bench_case *one, size_t level) {
    const size_t threads = one->solver.plan.threads;
    if (level == working_set_level(one))
        return fmin(working_set_bytes(one), ceilings_largest_set(threads));
    return ceilings_working_set(caches_of_team(threads), level, threads);
}

static ceiling_share far_data_share(const case_result *result, const bench_case *one) {
    ceiling_share highest = unknown_share;
    for (size_t level = working_set_level(one); level >= 3; level--) {
        const ceiling_share own = bandwidth_share(
            result, one, traffic_counter(result->counters, level), level, set_for(one, level));
        const bool is_first_known = isnan(highest.share) && !isnan(own.share);
        if (!highest.words || is_first_known || own.share > highest.share)
            highest = own;
    }
    return highest;
}

static ceiling_share near_cache_share(const case_result *result, const bench_case *one,
                                      counter_list core_counters) {
    const size_t holding = working_set_level(one);
    const size_t level = min_size(holding, 2);
    const counter_record *traffic = traffic_counter(result->counters, level);
    if (!traffic)
        traffic = traffic_counter(core_counters, level);
    if (traffic || holding != level)
        return bandwidth_share(result, one, traffic, level, set_for(one, level));
    /* What a kernel would fetch from memory is the least that it fetches from a near cache. */
    const counter_record least = {.value = result->model.bytes_per_unknown, .source = "model"};
    ceiling_share found = bandwidth_share(result, one, &least, level, set_for(one, level));
    found.is_least = true;
    return found;
}

limit_evidence shares_measure(const case_result *result, const bench_case *one, sampled_run sampled,
                              counter_list core_counters) {
    const counter_record *flop_rate = trusted_counter(result->counters, "flop_rate");
    const double gflops = flop_rate ? flop_rate->value : NAN;
    const time_split_record *split = result->time_split;
    limit_evidence found = {.issue_range = issue_range(result, one),
                            .waiting = sampled.waiting,
                            .data = split ? split->data / time_split_total(split) : NAN,
                            .data_level = max_size(3, working_set_level(one)),
                            .chain_of = one->choice->kernel->chain_of,
                            .is_noisy = result->noisy};
    found.of[BY_ARITHMETIC] = arithmetic_share(gflops, one, sampled);
    found.of[BY_CHAIN] = chain_share(gflops, result, one, sampled);
    found.of[BY_ISSUE] = issue_share(result, one, found.issue_range, sampled.waiting);
    found.of[BY_NEAR_CACHE] = near_cache_share(result, one, core_counters);
    found.of[BY_FAR_DATA] = far_data_share(result, one);
    return found;
}
