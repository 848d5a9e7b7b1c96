#include "analysis/comparison.h"

#include "analysis/findings.h"
#include "results/document.h"
#include "results/series.h"
#include "results/setup.h"

#include <math.h>

static void put_side(json_t *row, const char *key, const case_result *result) {
    const result_timing *time = result_compared(result);
    json_t *side = put_object(row, key);
    put_text(side, "status", result->status);
    json_object_set_new(side, "iterations",
                        result->iterations ? json_integer((json_int_t)result->iterations)
                                           : json_null());
    put_number(side, "seconds", *result->suspect ? NAN : time->seconds.value);
    put_number(side, "seconds_low", time->seconds.low);
    put_number(side, "seconds_high", time->seconds.high);
    put_count(side, "samples", time->samples.count);
}

json_t *comparison_append_case(json_t *cases, const case_result *of) {
    json_t *row = append_object(cases);
    put_text(row, "label", of->id.label);
    if (of->id.varied.count)
        json_object_set(row, "varied", values_json(of->id.varied));
    put_count(row, "n", of->id.n);
    put_count(row, "threads", of->id.threads);
    return row;
}

static void add_case(json_t *cases, const case_result *first, const case_result *second,
                     bool same_cpu) {
    json_t *row = comparison_append_case(cases, first);
    put_side(row, "first", first);
    put_side(row, "second", second);
    const bool timed =
        result_compared(first)->seconds.value > 0 && result_compared(second)->seconds.value > 0;
    const estimate speedup =
        timed ? ratio_of(result_measure(first, BY_TIME), result_measure(second, BY_TIME))
              : (estimate){NAN, NAN, NAN};
    put_number(row, "speedup", speedup.value);
    put_number(row, "speedup_low", speedup.low);
    put_number(row, "speedup_high", speedup.high);
    const number_list before = result_samples(first), after = result_samples(second);
    put_number(row, "p_value", rank_test(before.at, before.count, after.at, after.count));
    /* Between two models of CPU, a difference in pace is the finding, and no disturbance. */
    put_number(row, "machine_speedup", same_cpu ? first->pace_seconds / second->pace_seconds : NAN);
}

/* A first call without phases left the assembly out, and so is no baseline for one with them. */
static bool first_calls_differ(const case_result *one, const case_result *other) {
    return time_named(one->compared) == TIME_FIRST_CALL &&
           !record_lacked_key(&case_type, one, "first_call_phases") !=
               !record_lacked_key(&case_type, other, "first_call_phases");
}

/* A search may run other sizes, but every kernel that had a time must be there again. */
static void note_vanished(json_t *comparison, const result_document *baseline,
                          const result_document *other) {
    json_t *labels = json_object(), *vanished = put_array(comparison, "vanished");
    FOR_EACH (result, other->results)
        put_flag(labels, result->id.label, true);
    FOR_EACH (result, baseline->results)
        if (result_compared(result)->seconds.value > 0 &&
            !json_object_get(labels, result->id.label)) {
            put_flag(labels, result->id.label, true);
            json_array_append_new(vanished, json_text(result->id.label));
        }
    json_decref(labels);
}

static size_t match_cases(json_t *comparison, const result_document *baseline,
                          const result_document *other) {
    const difference_list cpus = setup_differences(baseline, other, SETUP_CPU);
    json_t *cases = put_array(comparison, "cells");
    const case_index others = case_index_of(other->results);
    FOR_EACH (result, baseline->results) {
        const case_result *match = case_index_find(&others, result->id);
        case_result sides[] = {*result, *match};
        if (result_exists(match) && first_calls_differ(&sides[0], &sides[1])) {
            sides[0].compared = sides[1].compared = time_names[TIME_ITERATIONS];
            put_text(comparison, "note",
                     "one run's first calls left the assembly out, so the times of the iterations "
                     "are compared");
        }
        if (result_exists(match))
            add_case(cases, &sides[0], &sides[1], cpus.count == 0);
    }
    note_vanished(comparison, baseline, other);
    put_count(comparison, "only_in_baseline", baseline->results.count - json_array_size(cases));
    put_count(comparison, "only_in_other",
              others.results.count - min_size(others.results.count, json_array_size(cases)));

    return json_array_size(cases);
}

/* By key: each pair with the last crossing of its trends, which settles who wins on fine meshes. */
static json_t *outcomes_of(result_document *document) {
    findings_complete(document);
    json_t *outcomes = json_object();
    FOR_EACH (typed, document->pairs) {
        json_t *pair = store_json(&pair_type, typed);
        char *key = text_of("%s", pair_key(typed));
        json_t *outcome = put_object(outcomes, key);
        put_text(outcome, "leader", *get_text(pair, "leader") ? get_text(pair, "leader") : NULL);
        put_number(outcome, "h_star", 1 / get_number(pair, "n_star"));
        static const char *const kept[] = {"n_star", "n_star_low", "n_star_high"};
        for (size_t index = 0; index < COUNT_OF(kept); index++)
            put_number(outcome, kept[index], get_number(pair, kept[index]));
        put_count(outcome, "n_low", (size_t)fmax(0, floor(get_number(pair, "n_star_low"))));
        put_count(outcome, "n_high", (size_t)fmax(0, ceil(get_number(pair, "n_star_high"))));
        free(key);
    }
    return outcomes;
}

static const char *movement(const json_t *first, const json_t *second) {
    const bool crossed = get_count(first, "n_high") > 0;
    if (crossed != (get_count(second, "n_high") > 0))
        return crossed ? "gone" : "new";
    if (!text_is(get_text(first, "leader"), get_text(second, "leader")))
        return *get_text(first, "leader") && *get_text(second, "leader") ? "reversed" : NULL;
    if (!crossed)
        return NULL;
    if (get_number(second, "n_star_low") > get_number(first, "n_star_high"))
        return "finer";
    return get_number(second, "n_star_high") < get_number(first, "n_star_low") ? "coarser" : "same";
}

static void match_crossovers(json_t *comparison, result_document *baseline,
                             result_document *other) {
    json_t *outcomes[] = {outcomes_of(baseline), outcomes_of(other)};
    json_t *moves = put_array(comparison, "crossovers");
    FOR_EACH (typed, baseline->pairs) {
        json_t *pair = store_json(&pair_type, typed);
        char *key = text_of("%s", pair_key(typed));
        json_t *first = json_object_get(outcomes[0], key);
        json_t *second = json_object_get(outcomes[1], key);
        free(key);
        if (!second || !movement(first, second))
            continue;
        json_t *move = append_object(moves);
        put_text(move, "by", get_text(pair, "by"));
        put_count(move, "threads", get_count(pair, "threads"));
        if (json_object_get(pair, "varied"))
            json_object_set(move, "varied", json_object_get(pair, "varied"));
        json_object_set_new(move, "pair",
                            json_pack("[ss]", get_text(pair, "first"), get_text(pair, "second")));
        json_object_set(move, "first", first);
        json_object_set(move, "second", second);
        put_text(move, "moved", movement(first, second));
    }
    json_decref(outcomes[0]);
    json_decref(outcomes[1]);
}

static const char *problem_of(named_run run, const char *key) {
    const case_result *first = document_first_result(run.document);
    return text_is(key, "problem") ? first->problem : first->problem_hash;
}

static bool are_comparable(named_run baseline, named_run other, failure *why) {
    for (const named_run *run = &baseline; run; run = run == &baseline ? &other : NULL)
        if (!*problem_of(*run, "problem"))
            return hstar_fail(why, "'%s' has no results of a solver to compare", run->name);
    /* One file may lie in two places; and one that was edited shows among the differences. */
    return text_is(problem_of(baseline, "problem"), problem_of(other, "problem")) ||
           (*problem_of(baseline, "problem_hash") &&
            text_is(problem_of(baseline, "problem_hash"), problem_of(other, "problem_hash"))) ||
           hstar_fail(why, "'%s' solves %s, and '%s' solves %s", baseline.name,
                      problem_of(baseline, "problem"), other.name, problem_of(other, "problem"));
}

static bool compare_one_time(named_run baseline, named_run other, failure *why) {
    const time_kind first = document_time(baseline.document);
    const time_kind second = document_time(other.document);
    return first == second ||
           hstar_fail(why, "'%s' was run with --time %s, and '%s' with --time %s", baseline.name,
                      time_names[first], other.name, time_names[second]);
}

static bool has_supplied_times(named_run run) {
    FOR_EACH (result, run.document->results)
        if (text_starts(result->note, supplied_clock_note))
            return true;
    return false;
}

static bool compare_one_clock(named_run baseline, named_run other, failure *why) {
    const bool baseline_is_supplied = has_supplied_times(baseline);
    return baseline_is_supplied == has_supplied_times(other) ||
           hstar_fail(why, "in '%s', %s", baseline_is_supplied ? baseline.name : other.name,
                      supplied_clock_note);
}

json_t *comparison_new(named_run baseline, named_run other, gate_rule rule, failure *why) {
    if (!are_comparable(baseline, other, why) || !compare_one_time(baseline, other, why) ||
        !compare_one_clock(baseline, other, why))
        return NULL;
    json_t *comparison = json_object();
    put_text(comparison, "baseline", baseline.name);
    put_text(comparison, "other", other.name);
    put_text(comparison, "problem", problem_of(baseline, "problem"));
    put_flag(comparison, "complete", other.document->run.complete != SAID_NO);
    const difference_list differences = setup_differences(
        baseline.document, other.document, SETUP_RUN | SETUP_SHARD | SETUP_CONDITIONS);
    json_t *loose = put_array(comparison, "differences");
    FOR_EACH (own, differences)
        json_array_append(loose, store_json(&setup_difference_type, own));
    if (match_cases(comparison, baseline.document, other.document) == 0) {
        hstar_fail(why, "'%s' and '%s' have no kernel, size and thread count in common",
                   baseline.name, other.name);
        json_decref(comparison);
        return NULL;
    }
    comparison_judge(comparison, rule);
    match_crossovers(comparison, baseline.document, other.document);
    return comparison;
}
