/*
 * The time of a solve is a product:
 *
 *     iterations * instructions in each / (rate of issue * threads)     the core's time
 *       * (core + data) / core                                          the loss to data
 *       * (core + data + waiting) / (core + data)                       the waiting
 *
 * So the ratio of two times is the product of the ratios of these terms.
 */
#include "analysis/factors.h"

#include <math.h>

/* A factor within this one of 1 is no more than noise would give, and is left out of a sentence. */
static const double least_factor = 1.1;

/* A kernel waits for its dependent chains if it runs at this share of their pace. */
static const double at_chain = 0.5;

/* The hardware also counts a thread that spins while it waits, so that share is taken off. */
static double instructions_from(const case_result *result, const char *source) {
    const counter_record *counter = counter_find(result->counters, source, "instructions");
    if (!counter || counter_has_doubt(counter))
        return NAN;
    if (text_is(source, "simulated"))
        return counter->value;
    return counter->value *
           (1 - result->time_split->waiting / time_split_total(result->time_split));
}

/* Returns a source that has the instructions of both, or NULL. Only the simulator sees no spinning.
 */
static const char *instruction_source(const case_result *one, const case_result *other) {
    static const char *const for_one_thread[] = {"likwid", "perf", "simulated"};
    static const char *const for_a_team[] = {"simulated", "likwid", "perf"};
    const bool has_team = result_threads_ran(one) > 1 || result_threads_ran(other) > 1;
    for (size_t index = 0; index < COUNT_OF(for_a_team); index++) {
        const char *source = has_team ? for_a_team[index] : for_one_thread[index];
        if (instructions_from(one, source) > 0 && instructions_from(other, source) > 0)
            return source;
    }
    return NULL;
}

static double loss_to_data(const time_split_record *split) {
    return (split->core + split->data) / split->core;
}

static double loss_to_waiting(const time_split_record *split) {
    return time_split_total(split) / (split->core + split->data);
}

time_factors *factors_between(const speed_reason *reason, const case_result *fast,
                              const case_result *slow) {
    if (!fast->time_split || !slow->time_split)
        return NULL;
    time_factors *factors = record_new(&time_factors_type);
    factors->iterations = reason->iterations;
    factors->threads = (double)result_threads_ran(fast) / (double)result_threads_ran(slow);
    factors->data = loss_to_data(slow->time_split) / loss_to_data(fast->time_split);
    factors->waiting = loss_to_waiting(slow->time_split) / loss_to_waiting(fast->time_split);
    factors->rest = reason->rest;
    const double core =
        slow->time_split->core / fast->time_split->core / factors->iterations / factors->threads;
    if (!isnormal(core * factors->data * factors->waiting))
        return NULL;
    const char *source = instruction_source(fast, slow);
    if (source) {
        factors->instructions = instructions_from(slow, source) / instructions_from(fast, source);
        factors->issue = core / factors->instructions;
    } else {
        factors->core = core;
    }
    return factors;
}

static void add_factor(text_list *clauses, double factor, const char *cause) {
    if (factor >= least_factor || factor <= 1 / least_factor)
        LIST_ADD(*clauses, pool_text("%.3g for %s", factor, cause));
}

static bool waits_for_chains(const case_result *result) {
    const time_split_record *split = result->time_split;
    return result->shares && *result->shares->chain_of &&
           result->shares->chain * time_split_total(split) / split->core >= at_chain;
}

static bool runs_avx512(const case_result *result) {
    return text_is(result->isa, "avx512");
}

/* Adds to the name of a factor of the core why it is there, where the evidence tells. */
static const char *with_cause(const char *name, double factor, const case_result *fast,
                              const case_result *slow) {
    if (fast->noisy || slow->noisy)
        return name;
    if (factor > 1 && waits_for_chains(slow) && !waits_for_chains(fast))
        return pool_text("%s (it overlaps the %s that %s waits for)", name, slow->shares->chain_of,
                         slow->id.label);
    if (factor < 1 && waits_for_chains(fast) && !waits_for_chains(slow))
        return pool_text("%s (it waits for its %s)", name, fast->shares->chain_of);
    return name;
}

static void add_instruction_factors(text_list *clauses, const time_factors *factors,
                                    const case_result *fast, const case_result *slow) {
    const char *source = instruction_source(fast, slow);
    const bool is_simulated = text_is(source, "simulated");
    const bool gains_vectors = *fast->isa && !*slow->isa && factors->instructions > 1;
    add_factor(clauses, factors->instructions,
               pool_text("the %sinstructions (%.3g an unknown%s, against %.3g)",
                         is_simulated ? "simulated " : "", instructions_from(fast, source),
                         gains_vectors ? " with vectors" : "", instructions_from(slow, source)));
    /* The simulator counts the AVX2 build, so the gain from AVX-512 is part of the rate. */
    const bool hides_width = is_simulated && (runs_avx512(fast) || runs_avx512(slow));
    const char *name = hides_width ? "the rate of issue and AVX-512" : "the rate of issue";
    add_factor(clauses, factors->issue, with_cause(name, factors->issue, fast, slow));
}

const char *factors_text(const speed_reason *reason, const case_result *fast,
                         const case_result *slow) {
    const time_factors *factors = reason->factors;
    text_list clauses = {0};
    add_factor(&clauses, reason->iterations, "the iterations");
    if (factors) {
        if (isnan(factors->core))
            add_instruction_factors(&clauses, factors, fast, slow);
        add_factor(&clauses, factors->core,
                   with_cause("the core's time", factors->core, fast, slow));
        add_factor(&clauses, factors->threads, "the threads");
        add_factor(&clauses, factors->data, "the loss to data");
        add_factor(&clauses, factors->waiting, "the waiting");
    } else {
        add_factor(&clauses, reason->work, "the modelled flops in an iteration");
        add_factor(&clauses, reason->rate,
                   isnan(reason->work) ? "the speed of an iteration" : "the flop rate");
    }
    add_factor(&clauses, reason->rest, "what lies outside the iterations");
    return texts_joined(clauses, ", times ");
}
