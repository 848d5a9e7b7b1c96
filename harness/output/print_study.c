#include "output/print_study.h"

#include "analysis/scaling.h"
#include "analysis/stars.h"
#include "output/print.h"

#include <math.h>

void print_study_fastest(const node_study *study, page *to) {
    if (study->parts[PART_CROSSOVER])
        print_crossover_answer(study->parts[PART_CROSSOVER], to);
    else
        page_line(to, "One kernel has no rival, and so no h*.");
}

static const char *gain_cause(variant_gain gain) {
    if (text_ends(gain.tuned->kernel, "/blocked"))
        return "Blocking: ";
    if (!text_ends(gain.tuned->kernel, "/simd"))
        return "";
    if (text_ends(gain.plainer->kernel, "/blocked"))
        return "Vectors: ";
    return text_ends(gain.plainer->kernel, "/naive") ? "Blocking and vectors: " : "";
}

static short_text speedup_words(estimate speedup) {
    if (speedup.low > 1)
        return short_of("is %.2f times as fast as", speedup.value);
    if (speedup.high < 1)
        return short_of("takes %.2f times as long as", 1 / speedup.value);
    return short_of("is level with");
}

static short_text star_words(overtaking place) {
    if (!place.is_extrapolated)
        return short_of("1/%.0f", place.n);
    const double two_digits = pow(10, floor(log10(place.n)) - 1);
    return short_of("about 1/%.0f (extrapolated)", two_digits * round(place.n / two_digits));
}

static const char *move_words(variant_gain gain, const char *rival) {
    const char *plainer = gain.plainer->id.label;
    const char *tuned = gain.tuned->id.label;
    if (text_is(rival, plainer) || text_is(rival, tuned))
        return pool_text("%s is the fastest of all on the coarsest meshes.", rival);
    if (isfinite(gain.before.n) && isfinite(gain.after.n))
        return pool_text("h* against %s goes from %s to %s.", rival, star_words(gain.before).text,
                         star_words(gain.after).text);
    if (isfinite(gain.after.n))
        return pool_text("h* against %s is %s, and %s has none on the meshes that ran.", rival,
                         star_words(gain.after).text, plainer);
    if (isfinite(gain.before.n))
        return pool_text("It has no h* against %s on the meshes that ran, and %s has %s.", rival,
                         plainer, star_words(gain.before).text);
    return pool_text("Neither overtakes %s on the meshes that ran.", rival);
}

void print_study_gains(const node_study *study, page *to) {
    const gain_list gains = variant_gains(study);
    const result_document *crossover = study->parts[PART_CROSSOVER];
    const char *rival = crossover ? coarse_winner(crossover, study->threads) : "";
    FOR_EACH (gain, gains) {
        const char *speed =
            pool_text("%s%s %s %s at n = %zu.", gain_cause(gain), gain.tuned->id.label,
                      speedup_words(gain.speedup).text, gain.plainer->id.label, gain.tuned->id.n);
        if (!*rival) {
            page_line(to, "%s", speed);
        } else if (to->style == PAGE_TEXT) {
            page_line(to, "%s", speed);
            page_line(to, "  %s", move_words(gain, rival));
        } else {
            page_line(to, "%s %s", speed, move_words(gain, rival));
        }
    }
    if (gains.count == 0)
        page_line(to, "No method has times for two variants, so nothing shows what blocking or "
                      "vectors bought.");
}

/* Returns each kernel's speed-up on the most threads, as a list for a sentence. */
static const char *speedups_text(scaling_list kernels) {
    text_list items = {0};
    FOR_EACH (own, kernels) {
        const char *item = pool_text("%s %.2f", own.widest->id.label, own.widest->speedup);
        if (result_threads_ran(own.widest) < own.widest->id.threads)
            item = pool_text("%s (only %zu ran)", item, result_threads_ran(own.widest));
        if (own.best != own.widest && own.best != own.base)
            item = pool_text("%s (at best %.2f, on %zu)", item, own.best->speedup,
                             own.best->id.threads);
        LIST_ADD(items, item);
    }
    return texts_joined(items, ", ");
}

static void print_bandwidth(bandwidth_growth growth, const char *subject, page *to) {
    if (growth.most_threads == growth.fewest_threads)
        return;
    if (growth.saturating_threads > 0)
        page_line(to, "%s runs out at %s, near %.0f GB/s.", subject,
                  threads_text(growth.saturating_threads).text, growth.greatest);
    else
        page_line(to, "%s still grows at %s: from %.0f GB/s on %zu to %.0f GB/s.", subject,
                  threads_text(growth.most_threads).text, growth.with_fewest, growth.fewest_threads,
                  growth.with_most);
}

void print_study_scaling(const node_study *study, page *to) {
    const result_document *compact = study->parts[PART_SCALING];
    const result_document *spread = study->parts[PART_SPREAD];
    const scaling_list kernels = scaling_by_kernel(compact);
    if (kernels.count == 0) {
        page_line(to, "No kernel has times for two thread counts, so there is no speed-up.");
        return;
    }
    const case_result *base = kernels.at[0].base;
    page_line(to, "Speed-up on %s over %zu, at n = %zu: %s.", threads_text(study->threads).text,
              base->id.threads, base->id.n, speedups_text(kernels));
    if (!study->is_beyond_caches)
        page_line(to, "That mesh is not beyond the caches.");
    if (!spread) {
        print_bandwidth(memory_bandwidth_growth(&compact->machine, SIZE_MAX), "Memory bandwidth",
                        to);
        return;
    }
    const machine_record *machine = &compact->machine;
    const size_t domain_cores = machine->cores / max_size(1, machine->numa_nodes);
    print_bandwidth(memory_bandwidth_growth(machine, domain_cores),
                    "The bandwidth of one memory domain", to);
    print_bandwidth(memory_bandwidth_growth(&spread->machine, SIZE_MAX),
                    "With the threads spread over the domains, memory bandwidth", to);
}

static const char *limit_words(const char *limit) {
    static const struct {
        const char *limit, *words;
    } known[] = {{"memory", "Data from memory"}, {"l3", "Data from L3"},
                 {"l2", "The bandwidth of L2"},  {"l1", "The bandwidth of L1"},
                 {"arithmetic", "Arithmetic"},   {"instructions", "The rate of instructions"},
                 {"latency", "Latency"},         {"waiting", "Waiting for other threads"},
                 {"mixed", "No single ceiling"}};
    for (size_t index = 0; index < COUNT_OF(known); index++)
        if (text_is(limit, known[index].limit))
            return known[index].words;
    return limit;
}

static const char *evidence_words(case_list results) {
    FOR_EACH (result, results) {
        if (result->traffic && text_is(result->traffic->source, "likwid"))
            return "by LIKWID's counters";
        if (result->traffic && text_is(result->traffic->source, "perf"))
            return "by perf's counters";
    }
    FOR_EACH (result, results)
        if (*result->simulation)
            return "by times, simulated instructions and modelled traffic";
    return "by times and modelled traffic, since no hardware counter gave the traffic";
}

void print_study_limits(const node_study *study, page *to) {
    const case_list results = study->parts[PART_PROFILE]->results;
    key_set limits = {0};
    FOR_EACH (result, results)
        if (*result->limited_by)
            key_set_add(&limits, result->limited_by);
    if (limits.keys.count == 0) {
        page_line(to, "No kernel could be profiled.");
        return;
    }
    text_list sentences = {0};
    FOR_EACH (limit, limits.keys) {
        text_list labels = {0};
        FOR_EACH (result, results)
            if (text_is(result->limited_by, limit))
                LIST_ADD(labels, result->id.label);
        const char *kernels = texts_joined(labels, ", ");
        if (text_is(limit, "unknown"))
            LIST_ADD(sentences, pool_text("The run was too disturbed to judge %s.", kernels));
        else
            LIST_ADD(sentences, pool_text("%s limits %s.", limit_words(limit), kernels));
    }
    page_line(to, "%s", texts_joined(sentences, " "));
    page_line(to, "That is at n = %zu, %s.", results.at[0]->id.n, evidence_words(results));
}

void print_study_noise(const node_study *study, page *to) {
    const study_noise noise = noise_of_study(study);
    if (noise.timed == 0) {
        page_line(to, "No kernel has a time, so nothing shows whether the machine was quiet.");
        return;
    }
    const char *doubts =
        noise.doubtful > 0 ? pool_text(", %zu cannot be trusted", noise.doubtful) : "";
    page_line(to,
              "The machine was %squiet: %zu of %zu times are noisy%s, and the median 95%% interval "
              "is within %.1f%%.",
              noise.is_quiet ? "" : "not ", noise.noisy, noise.timed, doubts,
              100 * noise.median_spread);
}

void print_study(const node_study *study, page *to) {
    static void (*const answers[])(const node_study *, page *) = {
        print_study_fastest, print_study_gains, print_study_scaling, print_study_limits,
        print_study_noise};
    for (size_t index = 0; index < COUNT_OF(answers); index++) {
        answers[index](study, to);
        page_gap(to);
    }
}
