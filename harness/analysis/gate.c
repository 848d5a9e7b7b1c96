/*
 * Decides which changes are sure. A run's samples say nothing of how much the next run will differ,
 * so a rank test alone would find a change in almost every case. All is in logarithms of time.
 */
#include "analysis/comparison.h"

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

static double slowdown_of(const compared_case *row) {
    return -log(row->speedup.value);
}

static void add_evidence(evidence *sums, const compared_case *row) {
    if (!isfinite(slowdown_of(row)))
        return;
    const bool few =
        row->first.samples < SAMPLES_FOR_INTERVAL || row->second.samples < SAMPLES_FOR_INTERVAL;
    const double width = log(row->speedup.high / row->speedup.low);
    const double error = fmax(width / (2 * 1.96), few ? unknown_error : 0);
    const double machine = log(row->machine_speedup);
    sums->count++;
    sums->slowdown += slowdown_of(row);
    sums->variance += error * error;
    sums->machine_slower += fmax(0, -machine);
    sums->machine_faster += fmax(0, machine);
}

/* From neighbouring sizes, between which a real change mostly cancels. */
static double estimate_drift(compared_curves curves) {
    number_list steps = {0};
    FOR_EACH (curve, curves)
        for (size_t index = 1; index < curve.cells.count; index++) {
            const double step =
                slowdown_of(curve.cells.at[index]) - slowdown_of(curve.cells.at[index - 1]);
            if (isfinite(step))
                LIST_ADD(steps, fabs(step));
        }
    if (steps.count < STEPS_FOR_DRIFT)
        return least_drift;
    /* For normal values, the median step is 0.6745 √2 standard deviations. */
    return fmax(least_drift, median_of(steps.at, steps.count).value / (0.6745 * M_SQRT2));
}

typedef struct {
    double drift, deviations, threshold;
} standard;

static judgement weigh(evidence sums, standard by, bool is_kernel) {
    const double own_share = (1 - shared_drift * shared_drift) / sums.count;
    const double error = sqrt(sums.variance / (sums.count * sums.count) +
                              by.drift * by.drift * (shared_drift * shared_drift + own_share));
    const double least_loss =
        (sums.slowdown - sums.machine_slower) / sums.count - by.deviations * error;
    const double least_gain =
        (-sums.slowdown - sums.machine_faster) / sums.count - by.deviations * error;
    const double slowdown = sums.slowdown / sums.count;
    const double doubt = is_kernel ? slowdown + by.deviations * error - log1p(blind_beyond)
                                   : slowdown - log1p(case_blind_beyond);
    judgement judged = {
        .verdict = least_gain > by.threshold ? "faster" : "same",
        .detectable =
            expm1(by.threshold + by.deviations * error + sums.machine_slower / sums.count),
        .inconclusive = answer_of(least_loss <= by.threshold && doubt > by.threshold)};
    if (least_loss > by.threshold)
        judged.verdict = "slower";
    return judged;
}

static void judge_case(compared_case *row, standard by) {
    const bool had_time = row->first.seconds.value > 0;
    const bool has_time = row->second.seconds.value > 0;
    evidence sums = {0};
    add_evidence(&sums, row);
    if (sums.count > 0)
        row->judged = weigh(sums, by, false);
    else if (had_time == has_time)
        row->judged.verdict = "untimed";
    else
        row->judged.verdict = had_time ? "broken" : "mended";
}

/* Returns whether a curve is the last of its kernel, which has one for each thread count. */
static bool ends_kernel(compared_curves curves, size_t index) {
    return index + 1 == curves.count || curves.at[index].name != curves.at[index + 1].name;
}

static compared_kernel_list judge_kernels(compared_curves curves, standard by) {
    compared_kernel_list kernels;
    LIST_START(kernels);
    evidence sums = {0};
    FOR_EACH (curve, curves) {
        FOR_EACH (row, curve.cells)
            add_evidence(&sums, row);
        if (!ends_kernel(curves, curve_index) || sums.count == 0)
            continue;
        compared_kernel *kernel = record_new(&compared_kernel_type);
        kernel->label = curve.name;
        kernel->cells = (size_t)sums.count;
        kernel->speedup = exp(-sums.slowdown / sums.count);
        kernel->judged = weigh(sums, by, true);
        LIST_ADD(kernels, kernel);
        sums = (evidence){0};
    }
    return kernels;
}

static void tally(comparison_record *comparison, judgement judged) {
    if (text_is(judged.verdict, "slower") || text_is(judged.verdict, "broken"))
        comparison->regressions++;
    if (judged.inconclusive == SAID_YES)
        comparison->inconclusive = true;
}

void comparison_judge(comparison_record *comparison, gate_rule rule) {
    const compared_curves curves = comparison_curves(comparison->cells);
    /* Bonferroni's rule: each of the tests gets an equal share of the chance of a false alarm. */
    size_t tests = comparison->cells.count;
    for (size_t index = 0; index < curves.count; index++)
        if (ends_kernel(curves, index))
            tests++;
    const standard by = {isnan(rule.drift) ? estimate_drift(curves) : log1p(rule.drift),
                         normal_exceeded_with(rule.false_alarms / (double)tests),
                         log1p(fmax(0, rule.threshold))};
    comparison->drift = expm1(by.drift);
    comparison->threshold = rule.threshold;
    comparison->kernels = judge_kernels(curves, by);
    comparison->inconclusive = comparison->vanished.count > 0;
    FOR_EACH (row, comparison->cells) {
        judge_case(row, by);
        tally(comparison, row->judged);
    }
    FOR_EACH (kernel, comparison->kernels)
        tally(comparison, kernel->judged);
    if (isnan(rule.threshold) || comparison->regressions > 0)
        comparison->inconclusive = false;
}
