#include "analysis/study.h"

#include "results/series.h"

#include <math.h>
#include <string.h>

const char *const study_part_names[STUDY_PARTS] = {"crossover", "scaling", "scaling-spread",
                                                   "profile"};

/* A team of threads saturates the memory if it gets this share of the best measured bandwidth. */
static const double saturated_share = 0.9;

/* A machine was quiet if at most this share of its times is noisy. */
static const double quiet_share = 0.1;

static bool are_variants(const case_result *one, const case_result *other) {
    const size_t method_and_slash = strcspn(one->kernel, "/") + 1;
    return strncmp(one->kernel, other->kernel, method_and_slash) == 0 &&
           !text_is(one->kernel, other->kernel);
}

static const case_result *sibling_named(case_list timed, const case_result *own,
                                        const char *ending) {
    FOR_EACH (other, timed)
        if (are_variants(own, other) && text_ends(other->kernel, ending))
            return other;
    return NULL;
}

/*
 * Vectors are held against blocking, and everything else against the naive variant. Without those,
 * a variant is held against the first of its method. Returns NULL for that first one.
 */
static const case_result *plainer_variant(case_list timed, const case_result *own) {
    const case_result *naive = sibling_named(timed, own, "/naive");
    const case_result *blocked = sibling_named(timed, own, "/blocked");
    if (text_ends(own->kernel, "/simd") && blocked)
        return blocked;
    if (naive || text_ends(own->kernel, "/naive") || text_ends(own->kernel, "/blocked"))
        return naive;
    if (blocked)
        return blocked;
    FOR_EACH (other, timed) {
        if (other == own)
            break;
        if (are_variants(own, other))
            return other;
    }
    return NULL;
}

static overtaking overtaking_in(const node_study *study, const char *label) {
    const result_document *crossover = study->parts[PART_CROSSOVER];
    return crossover ? overtaking_of(crossover, study->threads, label)
                     : (overtaking){INFINITY, false};
}

gain_list variant_gains(const node_study *study) {
    case_list timed = {0};
    FOR_EACH (result, study->parts[PART_SCALING]->results)
        if (result->id.threads == study->threads && isfinite(result_measure(result, BY_TIME).value))
            LIST_ADD(timed, result);
    gain_list gains = {0};
    FOR_EACH (tuned, timed) {
        const case_result *plainer = plainer_variant(timed, tuned);
        if (!plainer)
            continue;
        const variant_gain gain = {
            .plainer = plainer,
            .tuned = tuned,
            .speedup = ratio_of(result_measure(plainer, BY_TIME), result_measure(tuned, BY_TIME)),
            .before = overtaking_in(study, plainer->id.label),
            .after = overtaking_in(study, tuned->id.label),
        };
        LIST_ADD(gains, gain);
    }
    return gains;
}

bandwidth_growth memory_bandwidth_growth(const machine_record *machine, size_t thread_limit) {
    bandwidth_growth growth = {0};
    FOR_EACH (ceilings, machine->ceilings) {
        const double bandwidth = ceilings_bandwidth(ceilings, "memory");
        if (ceilings->threads > thread_limit || !isfinite(bandwidth))
            continue;
        if (growth.fewest_threads == 0) {
            growth.fewest_threads = ceilings->threads;
            growth.with_fewest = bandwidth;
        }
        growth.most_threads = ceilings->threads;
        growth.with_most = bandwidth;
        growth.greatest = fmax(growth.greatest, bandwidth);
    }
    FOR_EACH (ceilings, machine->ceilings)
        if (growth.saturating_threads == 0 && ceilings->threads < growth.most_threads &&
            ceilings_bandwidth(ceilings, "memory") >= saturated_share * growth.greatest)
            growth.saturating_threads = ceilings->threads;
    return growth;
}

study_noise noise_of_study(const node_study *study) {
    study_noise noise = {0};
    number_list spreads = {0};
    for (study_part part = 0; part < STUDY_PARTS; part++) {
        if (!study->parts[part])
            continue;
        FOR_EACH (result, study->parts[part]->results) {
            const estimate seconds = result_compared(result)->seconds;
            if (!(seconds.value > 0))
                continue;
            LIST_ADD(spreads, relative_spread(seconds));
            noise.noisy += result->noisy;
            noise.doubtful += *result->suspect || result->shared_core;
        }
    }
    noise.timed = spreads.count;
    noise.median_spread = median_of(spreads.at, spreads.count).value;
    noise.is_quiet =
        noise.doubtful == 0 && (double)noise.noisy <= quiet_share * (double)noise.timed;
    return noise;
}
