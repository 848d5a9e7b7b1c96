/*
 * Decides which changes are sure. A run's samples say nothing of how much the next run will differ,
 * so a rank test alone would find a change in almost every case. All is in logarithms of time.
 */
#include "analysis/comparison.h"
#include "results/series.h"

#include <math.h>

/* On a quiet machine cases differ by about 1.5% between runs, with more outliers than normal. */
static const double least_drift = 0.025;
/* Of a median from too few samples for an interval. */
static const double unknown_error = 0.05;
/* The part of the drift that all cases of a kernel have in common, and that no mean removes. */
static const double shared_drift = 0.5;

/* A gate is blind if a kernel might be this much slower than it allows, or one case seems to be. */
static const double blind_beyond = 0.15;
static const double case_blind_beyond = 0.3;

enum { STEPS_FOR_DRIFT = 6 };

/* Sums over some cases. */
typedef struct {
    double count, slowdown, variance;
    double machine_slower, machine_faster;
} evidence;

static double slowdown_of(const json_t *row) {
    return -log(get_number(row, "speedup"));
}

static void add_evidence(evidence *sums, const json_t *row) {
    if (!isfinite(slowdown_of(row)))
        return;
    const bool few = get_count(json_object_get(row, "first"), "samples") < SAMPLES_FOR_INTERVAL ||
                     get_count(json_object_get(row, "second"), "samples") < SAMPLES_FOR_INTERVAL;
    const double width = log(get_number(row, "speedup_high") / get_number(row, "speedup_low"));
    const double error = fmax(width / (2 * 1.96), few ? unknown_error : 0);
    const double machine = log(get_number(row, "machine_speedup"));
    sums->count++;
    sums->slowdown += slowdown_of(row);
    sums->variance += error * error;
    sums->machine_slower += fmax(0, -machine);
    sums->machine_faster += fmax(0, machine);
}

/* From neighbouring sizes, between which a real change mostly cancels. */
static double estimate_drift(const series_set *set, size_t cases) {
    double *steps = allocate(cases, sizeof *steps);
    size_t count = 0;
    for (const series *curve = set->all; curve < set->all + series_count(set) * set->threads.count;
         curve++)
        for (size_t index = 1; index < curve->count; index++) {
            steps[count] = fabs(slowdown_of(stored_json(curve->at[index])) -
                                slowdown_of(stored_json(curve->at[index - 1])));
            count += isfinite(steps[count]) != 0;
        }
    /* For normal values, the median step is 0.6745 √2 standard deviations. */
    const double drift =
        count >= STEPS_FOR_DRIFT ? median_of(steps, count).value / (0.6745 * M_SQRT2) : 0;
    free(steps);
    return fmax(drift, least_drift);
}

typedef struct {
    double drift, deviations, threshold;
} standard;

/* Sets the verdict, and returns whether it is a regression. */
static bool weigh(json_t *entry, evidence sums, standard by, bool is_kernel) {
    const double own_share = (1 - shared_drift * shared_drift) / sums.count;
    const double error = sqrt(sums.variance / (sums.count * sums.count) +
                              by.drift * by.drift * (shared_drift * shared_drift + own_share));
    const double least_loss =
        (sums.slowdown - sums.machine_slower) / sums.count - by.deviations * error;
    const double least_gain =
        (-sums.slowdown - sums.machine_faster) / sums.count - by.deviations * error;
    /* The measured slowdown that would have tripped the gate. */
    put_number(entry, "detectable",
               expm1(by.threshold + by.deviations * error + sums.machine_slower / sums.count));
    put_text(entry, "verdict",
             least_loss > by.threshold   ? "slower"
             : least_gain > by.threshold ? "faster"
                                         : "same");
    const double slowdown = sums.slowdown / sums.count;
    const double doubt = is_kernel ? slowdown + by.deviations * error - log1p(blind_beyond)
                                   : slowdown - log1p(case_blind_beyond);
    put_flag(entry, "inconclusive", least_loss <= by.threshold && doubt > by.threshold);
    return least_loss > by.threshold;
}

static bool judge_case(json_t *row, standard by) {
    const bool had_time = get_number(json_object_get(row, "first"), "seconds") > 0;
    const bool has_time = get_number(json_object_get(row, "second"), "seconds") > 0;
    evidence sums = {0};
    add_evidence(&sums, row);
    if (sums.count > 0)
        return weigh(row, sums, by, false);
    put_text(row, "verdict", had_time == has_time ? "untimed" : had_time ? "broken" : "mended");
    return had_time && !has_time;
}

static bool judge_kernel(json_t *kernels, const series_set *set, size_t label, standard by) {
    evidence sums = {0};
    for (size_t team = 0; team < set->threads.count; team++)
        for (size_t index = 0; index < series_of(set, label, team)->count; index++)
            add_evidence(&sums, stored_json(series_of(set, label, team)->at[index]));
    if (sums.count == 0)
        return false;
    json_t *entry = append_object(kernels);
    put_text(entry, "label", series_name(set, label));
    put_count(entry, "cells", (size_t)sums.count);
    put_number(entry, "speedup", exp(-sums.slowdown / sums.count));
    return weigh(entry, sums, by, true);
}

static bool any_inconclusive(const json_t *entries) {
    FOR_EACH_JSON (entry, entries)
        if (json_is_true(json_object_get(entry, "inconclusive")))
            return true;
    return false;
}

void comparison_judge(json_t *comparison, gate_rule rule) {
    const json_t *cases = json_object_get(comparison, "cells");
    series_set set = series_collect(loose_cases(cases));
    /* Bonferroni's rule: each of the tests gets an equal share of the chance of a false alarm. */
    const double tests = (double)(json_array_size(cases) + series_count(&set));
    const standard by = {
        isnan(rule.drift) ? estimate_drift(&set, json_array_size(cases)) : log1p(rule.drift),
        normal_exceeded_with(rule.false_alarms / tests), log1p(fmax(0, rule.threshold))};
    size_t regressions = 0;
    FOR_EACH_JSON (row, cases)
        regressions += judge_case(row, by);
    json_t *kernels = put_array(comparison, "kernels");
    for (size_t label = 0; label < series_count(&set); label++)
        regressions += judge_kernel(kernels, &set, label, by);
    put_flag(comparison, "inconclusive",
             !isnan(rule.threshold) && regressions == 0 &&
                 (json_array_size(json_object_get(comparison, "vanished")) > 0 ||
                  any_inconclusive(cases) || any_inconclusive(kernels)));
    put_number(comparison, "drift", expm1(by.drift));
    put_number(comparison, "threshold", rule.threshold);
    put_count(comparison, "regressions", regressions);
}
