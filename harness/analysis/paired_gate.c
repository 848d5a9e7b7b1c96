#include "analysis/paired_gate.h"

#include "results/series.h"

#include <math.h>

/* Student's t for 99.5% on one side, to within 3%. The gate looks after every pass, and so needs
 * more than 95%. */
static double deviations_for(double passes) {
    return 2.576 + 5 / (passes - 1) + 12 / pow(passes - 1, 2);
}

/* Each pass has set both kernels up afresh, so the scatter includes that of their pages. */
static estimate paired_ratio(const case_result *own, const case_result *baseline) {
    const size_t count = min_size(own->pass_seconds.count, baseline->pass_seconds.count);
    double sum = 0, squares = 0;
    for (size_t pass = 0; pass < count; pass++) {
        const double gap = log(own->pass_seconds.at[pass] / baseline->pass_seconds.at[pass]);
        sum += gap;
        squares += gap * gap;
    }
    const double passes = (double)count;
    const double mean = sum / passes;
    if (count < GATE_PASSES)
        return (estimate){exp(mean), 0, NAN};
    const double variance = fmax(0, squares / passes - mean * mean);
    const double reach = deviations_for(passes) * sqrt(variance / (passes - 1));
    return (estimate){exp(mean), exp(mean - reach), exp(mean + reach)};
}

static const char *verdict_on(estimate ratio, double threshold) {
    if (isnan(threshold))
        return "measured";
    if (ratio.low > 1 + threshold)
        return "slower";
    return ratio.high < 1 + threshold ? "passes" : "undecided";
}

static gate_case *judge_case(const case_result *own, const case_result *baseline,
                             double threshold) {
    gate_case *entry = record_new(&gate_case_type);
    entry->id = own->id;
    entry->passes = own->pass_seconds.count;
    entry->verdict = "untimed";
    if (isfinite(result_measure(own, BY_TIME).value) &&
        isfinite(result_measure(baseline, BY_TIME).value)) {
        entry->ratio = paired_ratio(own, baseline);
        entry->verdict = verdict_on(entry->ratio, threshold);
    }
    return entry;
}

static bool any_case_is(const gate_record *gate, const char *verdict) {
    FOR_EACH (entry, gate->cases)
        if (text_is(entry->verdict, verdict))
            return true;
    return false;
}

void paired_gate_judge(result_document *document, const char *baseline, double threshold) {
    gate_record *gate = record_new(&gate_type);
    gate->baseline = pool_copy(baseline);
    gate->threshold = threshold;
    LIST_START(gate->cases);
    FOR_EACH (result, document->results) {
        case_id id = result->id;
        id.label = baseline;
        const case_result *against = document_result(document, id);
        if (against != result)
            LIST_ADD(gate->cases, judge_case(result, against, threshold));
    }
    if (any_case_is(gate, "slower") || (any_case_is(gate, "untimed") && !isnan(threshold)))
        gate->verdict = "closed";
    else
        gate->verdict = any_case_is(gate, "undecided") ? "undecided" : "open";
    document->gate = gate;
}
