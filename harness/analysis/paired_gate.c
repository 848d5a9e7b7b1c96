#include "analysis/paired_gate.h"

#include "analysis/comparison.h"
#include "catalog/choice.h"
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
    const double passes = (double)count, mean = sum / passes;
    const double reach =
        count < GATE_PASSES
            ? INFINITY
            : deviations_for(passes) * sqrt(fmax(0, squares / passes - mean * mean) / (passes - 1));
    return (estimate){exp(mean), exp(mean - reach), exp(mean + reach)};
}

static const char *judge_case(json_t *cases, const case_result *own, const case_result *baseline,
                              double threshold) {
    const bool has_time = isfinite(result_measure(own, BY_TIME).value),
               had_time = isfinite(result_measure(baseline, BY_TIME).value);
    const estimate ratio =
        has_time && had_time ? paired_ratio(own, baseline) : (estimate){NAN, NAN, NAN};
    const char *verdict = !has_time || !had_time       ? "untimed"
                          : isnan(threshold)           ? "measured"
                          : ratio.low > 1 + threshold  ? "slower"
                          : ratio.high < 1 + threshold ? "passes"
                                                       : "undecided";
    json_t *entry = comparison_append_case(cases, own);
    put_number(entry, "ratio", ratio.value);
    put_number(entry, "ratio_low", ratio.low);
    put_number(entry, "ratio_high", ratio.high);
    put_count(entry, "passes", own->pass_seconds.count);
    put_text(entry, "verdict", verdict);
    return verdict;
}

void paired_gate_judge(result_document *document, const char *baseline, double threshold) {
    json_t *gate = (document->gate = json_object());
    put_text(gate, "baseline", baseline);
    put_number(gate, "threshold", threshold);
    json_t *cases = put_array(gate, "cases");
    bool is_closed = false, is_undecided = false;
    FOR_EACH (result, document->results) {
        case_id id = result->id;
        id.label = baseline;
        const case_result *against = document_result(document, id);
        const char *verdict =
            against == result ? "" : judge_case(cases, result, against, threshold);
        is_closed |=
            text_is(verdict, "slower") || (text_is(verdict, "untimed") && !isnan(threshold));
        is_undecided |= text_is(verdict, "undecided");
    }
    put_text(gate, "verdict", is_closed ? "closed" : is_undecided ? "undecided" : "open");
}
