#include "measure/profiling/limit.h"

#include "host/ceilings.h"
#include "host/machine.h"
#include "measure/counters/counter.h"
#include "measure/profiling/program_counter.h"
#include "measure/working_set.h"

#include <math.h>

static const char *const level_names[] = {"", "l1", "l2", "l3", "memory"};

/* A kernel is at a ceiling above the first share, and is clear of one below the second. */
static const double at_ceiling = 0.6, clear_of_ceiling = 0.4;

/* With one of two threads idle, a half is waiting. */
static const double much_waiting = 0.35;

/* A plug-in declares no chain. Scalar code that is no faster than two of them is taken to have one.
 */
static const double most_in_chains = 2;

/* Returns the bytes for an unknown that LIKWID or the simulator found at a level, or NaN. */
static double counted_traffic(counter_list counters, const char *source, size_t level) {
    return counter_value(counters, source, short_of("%s_traffic", level_names[level]).text);
}

/* Returns the most trusted source that has a figure for the traffic. */
static const char *traffic_source(counter_list counters) {
    static const char *const sources[] = {"likwid", "simulated"};
    for (size_t index = 0; index < COUNT_OF(sources); index++)
        for (size_t level = 2; level <= MEMORY_LEVEL; level++)
            if (isfinite(counted_traffic(counters, sources[index], level)))
                return sources[index];
    const bool has_misses = isfinite(counter_value(counters, "perf", "l1_misses")) &&
                            isfinite(counter_value(counters, "perf", "cache_misses"));
    return has_misses ? "perf" : "model";
}

/* Returns the bytes for an unknown that come from a level, according to one source. */
static double traffic_from(counter_list counters, const char *source, size_t level,
                           const bench_case *one) {
    enum { LINE_BYTES = 64 };
    if (text_is(source, "model"))
        return level > working_set_level(one) ? 0
                                              : counter_value(counters, "model", "memory_traffic");
    if (!text_is(source, "perf"))
        return counted_traffic(counters, source, level);
    /* The events of perf are the misses of the first cache and of the last, so L3 has no figure. */
    if (level == 3)
        return NAN;
    return LINE_BYTES * counter_value(counters, "perf", level == 2 ? "l1_misses" : "cache_misses");
}

void traffic_add(case_result *result, const bench_case *one) {
    traffic_record *traffic = record_new(&traffic_type);
    traffic->source = traffic_source(result->counters);
    traffic->l2 = traffic_from(result->counters, traffic->source, 2, one);
    traffic->l3 = traffic_from(result->counters, traffic->source, 3, one);
    traffic->memory = traffic_from(result->counters, traffic->source, MEMORY_LEVEL, one);
    result->traffic = traffic;
}

const char *limit_named(limit_shares shares) {
    if (shares.waiting >= much_waiting)
        return "waiting";
    const double most = fmax(fmax(shares.bandwidth, shares.arithmetic), shares.issue);
    if (most >= at_ceiling)
        return most == shares.bandwidth          ? level_names[shares.level]
               : shares.arithmetic >= at_ceiling ? "arithmetic"
                                                 : "instructions";
    const bool stalls = most < clear_of_ceiling && shares.issue < clear_of_ceiling / 2 &&
                        isfinite(shares.bandwidth);
    return shares.chain >= at_ceiling || stalls ? "latency" : "mixed";
}

/* For the width that the code uses, since a plug-in's is known only from the samples. */
static double arithmetic_ceiling(const bench_case *one, sampled_run sampled, size_t *lanes) {
    const size_t threads = one->solver.plan.threads;
    hstar_isa isa = one->choice->kernel->isa ? one->choice->isa : HSTAR_GENERIC;
    const bool is_sampled = !one->choice->kernel->isa && sampled.lanes > 0;
    if (is_sampled && !sampled.is_legacy)
        isa = sampled.lanes == WIDEST_LANES || hstar_isa_best() != HSTAR_AVX512 ? hstar_isa_best()
                                                                                : HSTAR_AVX2;
    const size_t whole = isa == HSTAR_AVX512 ? 8 : isa == HSTAR_AVX2 ? 4 : 2;
    *lanes = is_sampled ? sampled.lanes : whole;
    return ceilings_core(CEILING_FLOPS, isa, threads) * (double)*lanes / (double)whole;
}

static void say(char **text, double share, const char *of_what) {
    if (isfinite(share))
        text_append(text, "%s%.0f%% of %s", *text ? ", " : "It reaches ", 100 * share, of_what);
}

/* Finds the level whose traffic comes nearest to what streaming gets from it. Returns that rate. */
static double find_bandwidth(limit_shares *shares, const case_result *result, const bench_case *one,
                             double own_stream) {
    const traffic_record *traffic = result->traffic;
    const double bytes_from[] = {NAN, NAN, traffic->l2, traffic->l3,
                                 traffic->memory}; /* by level */
    const size_t threads = one->solver.plan.threads, holding = shares->level;
    const double rate = 1e-9 * result->unknowns_per_second;
    const bool is_counted = text_is(traffic->source, "likwid") && bytes_from[holding] > 0;
    const double bytes = is_counted ? bytes_from[holding]
                                    : counter_value(result->counters, "model", "memory_traffic");
    double stream = own_stream;
    shares->bandwidth = rate * bytes / stream;
    for (size_t level = 2; level <= holding && !text_is(traffic->source, "model"); level++) {
        const double set = ceilings_working_set(caches_of_team(threads), level, threads);
        const double own =
            level == holding ? own_stream : ceilings_stream(one->choice->isa, threads, set);
        const double share = rate * bytes_from[level] / own;
        if (share > 0 && !(share <= shares->bandwidth)) {
            shares->level = level;
            shares->bandwidth = share;
            stream = own;
        }
    }
    return stream;
}

static shares_record *record_of_shares(limit_shares shares) {
    shares_record *record = record_new(&shares_type);
    record->waiting = shares.waiting;
    record->bandwidth = shares.bandwidth;
    record->arithmetic = shares.arithmetic;
    record->issue = shares.issue;
    record->chain = shares.chain;
    record_normalize(&shares_type, record);
    return record;
}

void limit_add(case_result *result, const bench_case *one, sampled_run sampled) {
    static const char *const places[] = {"", "L1", "L2", "L3", "memory"};
    const size_t threads = one->solver.plan.threads;
    const double rate = 1e-9 * result->unknowns_per_second;
    limit_shares shares = {working_set_level(one), .waiting = sampled.waiting};
    const double stream = ceilings_stream(one->choice->isa, threads, working_set_bytes(one));
    const double ceiling = find_bandwidth(&shares, result, one, stream);
    size_t lanes = 0;
    const double peak = arithmetic_ceiling(one, sampled, &lanes);
    const double counted = counter_value(result->counters, "likwid", "flop_rate"),
                 gflops =
                     counted > 0 ? counted : counter_value(result->counters, "model", "flop_rate");
    const double chain = ceilings_core(CEILING_CHAIN, HSTAR_GENERIC, threads);
    shares.arithmetic = gflops / peak;
    const bool may_have_chain =
        one->choice->kernel->is_foreign && sampled.lanes == 1 && gflops < most_in_chains * chain;
    shares.chain = one->choice->kernel->chain > 0 ? rate * one->choice->kernel->chain / chain
                   : may_have_chain               ? gflops / chain
                                                  : NAN;
    /* The simulator runs no AVX-512, and so counts other code than was timed. */
    const bool is_same_code = !one->choice->kernel->isa || one->choice->isa != HSTAR_AVX512;
    const double instructions =
        fmax(counter_value(result->counters, "perf", "instructions"),
             is_same_code ? counter_value(result->counters, "simulated", "instructions") : NAN);
    shares.issue = isfinite(instructions)
                       ? rate * instructions / ceilings_core(CEILING_ISSUE, HSTAR_GENERIC, threads)
                       : NAN;

    char *text = NULL,
         *streaming = text_of("the %.0f GB/s that streaming gets from %s (source: %s)", ceiling,
                              places[shares.level], result->traffic->source);
    say(&text, shares.bandwidth, streaming);
    say(&text, shares.arithmetic,
        short_of("the %.3g Gflop/s of %zu lane%s", peak, lanes, lanes > 1 ? "s" : "").text);
    say(&text, shares.issue, "the issue rate");
    say(&text, shares.chain, "the pace of a dependent chain");
    text_append(&text, "%s",
                text ? "" : "It declares neither flops nor bytes, and none were counted");
    if (threads > 1)
        text_append(&text, "; its threads wait for %.0f%% of the time", 100 * shares.waiting);
    text_append(&text, ".");
    result->limited_by = limit_named(shares);
    result->evidence = pool_take(text);
    result->shares = record_of_shares(shares);
    counters_explain(
        result, stream,
        one->choice->kernel->isa ? peak : ceilings_core(CEILING_FLOPS, one->choice->isa, threads));
    free(streaming);
}
