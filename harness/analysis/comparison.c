#include "analysis/comparison.h"

#include "analysis/findings.h"
#include "results/document.h"
#include "results/series.h"
#include "results/setup.h"

#include <math.h>

static void describe_side(compared_side *side, const case_result *result) {
    const result_timing *time = result_compared(result);
    side->status = result->status;
    side->iterations = result->iterations;
    side->seconds = time->seconds;
    if (*result->suspect)
        side->seconds.value = NAN;
    side->samples = time->samples.count;
}

static compared_case *compare_case(const case_result *first, const case_result *second,
                                   bool same_cpu) {
    compared_case *cell = record_new(&compared_case_type);
    cell->id = first->id;
    describe_side(&cell->first, first);
    describe_side(&cell->second, second);
    if (result_compared(first)->seconds.value > 0 && result_compared(second)->seconds.value > 0)
        cell->speedup = ratio_of(result_measure(first, BY_TIME), result_measure(second, BY_TIME));
    const number_list before = result_samples(first);
    const number_list after = result_samples(second);
    cell->p_value = rank_test(before.at, before.count, after.at, after.count);
    /* Between two models of CPU, a difference in pace is the finding, and no disturbance. */
    if (same_cpu)
        cell->machine_speedup = first->pace_seconds / second->pace_seconds;
    record_normalize(&compared_case_type, cell);
    return cell;
}

/* A first call without phases left the assembly out, and so is no baseline for one with them. */
static bool first_calls_differ(const case_result *one, const case_result *other) {
    return time_named(one->compared) == TIME_FIRST_CALL &&
           record_lacked_key(&case_type, one, "first_call_phases") !=
               record_lacked_key(&case_type, other, "first_call_phases");
}

/* A search may run other sizes, but every kernel that had a time must be there again. */
static text_list vanished_kernels(case_list baseline, case_list other) {
    key_set labels = {0};
    FOR_EACH (result, other)
        key_set_add(&labels, result->id.label);
    text_list vanished = {0};
    FOR_EACH (result, baseline)
        if (result_compared(result)->seconds.value > 0 && key_set_is_new(&labels, result->id.label))
            LIST_ADD(vanished, result->id.label);
    return vanished;
}

static void match_cases(comparison_record *comparison, const result_document *baseline,
                        const result_document *other) {
    const bool same_cpu = setup_differences(baseline, other, SETUP_CPU).count == 0;
    const case_index others = case_index_of(other->results);
    const case_index own = case_index_of(baseline->results);
    FOR_EACH (result, own.results) {
        const case_result *match = case_index_find(&others, result->id);
        if (!result_exists(match))
            continue;
        case_result first = *result;
        case_result second = *match;
        if (first_calls_differ(result, match)) {
            first.compared = time_names[TIME_ITERATIONS];
            second.compared = time_names[TIME_ITERATIONS];
            comparison->note = "one run's first calls left the assembly out, so the times of the "
                               "iterations are compared";
        }
        LIST_ADD(comparison->cells, compare_case(&first, &second, same_cpu));
    }
    comparison->vanished = vanished_kernels(baseline->results, other->results);
    comparison->only_in_baseline = baseline->results.count - comparison->cells.count;
    comparison->only_in_other = others.results.count - comparison->cells.count;
}

/* The last crossing of a pair's trends settles who wins on fine meshes. */
static pair_outcome outcome_of(const pair_record *pair) {
    /* This keeps the casts defined, whatever a damaged file says. */
    const double greatest_size = 1e15;
    const estimate n = pair->n_star;
    return (pair_outcome){.leader = pair->leader,
                          .h_star = 1 / n.value,
                          .n_star = n,
                          .n_low = (size_t)fmin(greatest_size, fmax(0, floor(n.low))),
                          .n_high = (size_t)fmin(greatest_size, fmax(0, ceil(n.high)))};
}

/* Returns NULL if there is nothing to say. */
static const char *movement(const pair_outcome *first, const pair_outcome *second) {
    const bool crossed = first->n_high > 0;
    if (crossed != (second->n_high > 0))
        return crossed ? "gone" : "new";
    if (!text_is(first->leader, second->leader))
        return *first->leader && *second->leader ? "reversed" : NULL;
    if (!crossed)
        return NULL;
    if (second->n_star.low > first->n_star.high)
        return "finer";
    return second->n_star.high < first->n_star.low ? "coarser" : "same";
}

static crossover_move_list match_crossovers(pair_list baseline, pair_list other) {
    key_set keys = {0};
    pair_list distinct = {0};
    FOR_EACH (pair, other)
        if (key_set_is_new(&keys, pair_key(pair)))
            LIST_ADD(distinct, pair);
    crossover_move_list moves;
    LIST_START(moves);
    FOR_EACH (pair, baseline) {
        const size_t match = key_set_find(&keys, pair_key(pair));
        if (match >= distinct.count)
            continue;
        crossover_move *move = record_new(&crossover_move_type);
        move->scope = pair->scope;
        move->pair = texts_of((const char *[]){pair->first, pair->second}, 2);
        move->first = outcome_of(pair);
        move->second = outcome_of(distinct.at[match]);
        move->moved = movement(&move->first, &move->second);
        if (move->moved)
            LIST_ADD(moves, move);
    }
    return moves;
}

static bool are_comparable(named_run baseline, named_run other, failure *why) {
    const case_result *first = document_first_result(baseline.document);
    const case_result *second = document_first_result(other.document);
    if (!*first->problem || !*second->problem)
        return hstar_fail(why, "'%s' has no results of a solver to compare",
                          *first->problem ? other.name : baseline.name);
    /* One file may lie in two places; and one that was edited shows among the differences. */
    return text_is(first->problem, second->problem) ||
           (*first->problem_hash && text_is(first->problem_hash, second->problem_hash)) ||
           hstar_fail(why, "'%s' solves %s, and '%s' solves %s", baseline.name, first->problem,
                      other.name, second->problem);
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

comparison_record *comparison_new(named_run baseline, named_run other, gate_rule rule,
                                  failure *why) {
    if (!are_comparable(baseline, other, why) || !compare_one_time(baseline, other, why) ||
        !compare_one_clock(baseline, other, why))
        return NULL;
    comparison_record *comparison = record_new(&comparison_type);
    comparison->baseline = pool_copy(baseline.name);
    comparison->other = pool_copy(other.name);
    comparison->problem = document_first_result(baseline.document)->problem;
    comparison->complete = answer_of(other.document->run.complete != SAID_NO);
    comparison->differences = setup_differences(baseline.document, other.document,
                                                SETUP_RUN | SETUP_SHARD | SETUP_CONDITIONS);
    match_cases(comparison, baseline.document, other.document);
    if (comparison->cells.count == 0) {
        hstar_fail(why, "'%s' and '%s' have no kernel, size and thread count in common",
                   baseline.name, other.name);
        return NULL;
    }
    comparison_judge(comparison, rule);
    findings_complete(baseline.document);
    findings_complete(other.document);
    comparison->crossovers = match_crossovers(baseline.document->pairs, other.document->pairs);
    return comparison;
}
