#include "analysis/reasons.h"

#include "results/points.h"
#include "results/series.h"

static void add_factor(text_list *factors, double factor, const char *cause) {
    if (isfinite(factor))
        LIST_ADD(*factors, pool_text("%.3g for %s", factor, cause));
}

static const char *sentence_for(const speed_reason *reason, const case_result *fast,
                                const case_result *slow) {
    text_list factors = {0};
    add_factor(&factors, reason->iterations, "the iterations");
    add_factor(&factors, reason->work, "the modelled flops in each");
    add_factor(&factors, reason->rate, isnan(reason->work) ? "the speed of each" : "the flop rate");
    add_factor(&factors, reason->rest, "what lies outside the iterations");
    const short_text own = threads_text(result_threads_ran(fast));
    const short_text other = threads_text(result_threads_ran(slow));
    const char *because = texts_joined(factors, ", times ");
    const char *for_what = result_is_fixed(fast) ? " in each iteration" : "";
    if (text_is(own.text, other.text))
        return pool_text("At n = %zu on %s, %s is %.3g times as fast as %s%s: %s.", reason->n,
                         own.text, reason->faster, reason->ratio, reason->slower, for_what,
                         because);
    return pool_text("At n = %zu, %s on %s is %.3g times as fast as %s on %s%s: %s.", reason->n,
                     reason->faster, own.text, reason->ratio, reason->slower, other.text, for_what,
                     because);
}

speed_reason *reason_between(const case_result *one, const case_result *other) {
    const double rounding = 1e-6;
    const bool is_first =
        result_measure(one, BY_TIME).value <= result_measure(other, BY_TIME).value;
    const case_result *fast = is_first ? one : other;
    const case_result *slow = is_first ? other : one;
    const double ratio = result_measure(slow, BY_TIME).value / result_measure(fast, BY_TIME).value;
    const double iterations = (double)slow->iterations / (double)fast->iterations;
    const double pace = fast->unknowns_per_second / slow->unknowns_per_second;
    const double work = slow->model.flops_per_unknown / fast->model.flops_per_unknown;
    const double rest = ratio / iterations / pace;
    if (!isfinite(rest) || !(rest > 0))
        return NULL;
    speed_reason *reason = record_new(&speed_reason_type);
    reason->faster = fast->id.label;
    reason->slower = slow->id.label;
    reason->n = fast->id.n;
    reason->threads = fast->id.threads;
    reason->ratio = ratio;
    reason->iterations = iterations;
    reason->work = isnormal(work) ? work : NAN;
    reason->rate = isnormal(work) ? pace / work : pace;
    reason->rest = fabs(rest - 1) > rounding ? rest : NAN;
    reason->text = sentence_for(reason, fast, slow);
    return reason;
}

static void add_reasons_on_mesh(result_document *document, const series_set *set, size_t n,
                                size_t team) {
    const case_result *best = no_result();
    double least = INFINITY;
    for (size_t label = 0; label < series_count(set); label++) {
        const case_result *own = series_at(series_of(set, label, team), n);
        if (result_measure(own, BY_TIME).value < least) {
            best = own;
            least = result_measure(own, BY_TIME).value;
        }
    }
    for (size_t label = 0; label < series_count(set); label++) {
        const case_result *own = series_at(series_of(set, label, team), n);
        speed_reason *reason = own == best ? NULL : reason_between(best, own);
        if (!reason)
            continue;
        reason->varied = own->id.varied;
        reason->text = sentence_at_point(reason->varied, reason->text);
        LIST_ADD(document->reasons, reason);
    }
}

void reasons_add(result_document *document) {
    const document_parts parts = document_split(document);
    LIST_START(document->reasons);
    FOR_EACH (part, parts) {
        const series_set set = series_collect(part.document->results);
        for (size_t size = 0; size < set.sizes.count; size++)
            for (size_t team = 0; team < set.threads.count; team++)
                add_reasons_on_mesh(document, &set, set.sizes.at[size], team);
    }
}
