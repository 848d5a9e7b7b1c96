#include "analysis/reasons.h"

#include "analysis/factors.h"
#include "results/points.h"
#include "results/series.h"

#include <string.h>

typedef LIST_OF(const case_result *) rival_list;

static const char *sentence_for(const speed_reason *reason, const case_result *fast,
                                const case_result *slow) {
    const short_text own = threads_text(result_threads_ran(fast));
    const short_text other = threads_text(result_threads_ran(slow));
    const char *factors = factors_text(reason, fast, slow);
    const bool is_rough = reason->factors && (fast->noisy || slow->noisy);
    const char *because =
        pool_text("%s%s%s", is_rough ? ", by noisy times" : "", *factors ? ": " : "", factors);
    const char *for_what = result_is_fixed(fast) ? " in each iteration" : "";
    if (text_is(own.text, other.text))
        return pool_text("At n = %zu on %s, %s is %.3g times as fast as %s%s%s.", reason->n,
                         own.text, reason->faster, reason->ratio, reason->slower, for_what,
                         because);
    return pool_text("At n = %zu, %s on %s is %.3g times as fast as %s on %s%s%s.", reason->n,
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
    reason->factors = factors_between(reason, fast, slow);
    reason->text = sentence_for(reason, fast, slow);
    return reason;
}

static double time_of(const case_result *result) {
    return result_measure(result, BY_TIME).value;
}

static void add_reason(speed_reason_list *reasons, const case_result *fast,
                       const case_result *slow) {
    speed_reason *reason = reason_between(fast, slow);
    if (!reason)
        return;
    reason->varied = slow->id.varied;
    reason->text = sentence_at_point(reason->varied, reason->text);
    LIST_ADD(*reasons, reason);
}

/* A kernel's name is its method's, a slash, and its variant's. */
static bool share_a_method(const case_result *one, const case_result *other) {
    return strncmp(one->kernel, other->kernel, strcspn(one->kernel, "/") + 1) == 0;
}

/* Returns the slowest of the same method's cases that are faster than `slow`, or NULL. */
static const case_result *next_faster_variant(rival_list rivals, const case_result *slow) {
    const case_result *next = NULL;
    FOR_EACH (rival, rivals)
        if (time_of(rival) < time_of(slow) && share_a_method(rival, slow) &&
            (!next || time_of(rival) > time_of(next)))
            next = rival;
    return next;
}

static void add_reasons_on_mesh(result_document *document, const series_set *set, size_t n,
                                size_t team) {
    rival_list rivals = {0};
    const case_result *best = NULL;
    for (size_t label = 0; label < series_count(set); label++) {
        const case_result *own = series_at(series_of(set, label, team), n);
        if (!isfinite(time_of(own)))
            continue;
        LIST_ADD(rivals, own);
        if (!best || time_of(own) < time_of(best))
            best = own;
    }
    FOR_EACH (rival, rivals) {
        if (rival != best)
            add_reason(&document->reasons, best, rival);
        const case_result *variant = rival->time_split ? next_faster_variant(rivals, rival) : NULL;
        if (variant)
            add_reason(&document->variant_reasons, variant, rival);
    }
}

void reasons_add(result_document *document) {
    const document_parts parts = document_split(document);
    LIST_START(document->reasons);
    document->variant_reasons = (speed_reason_list){0};
    FOR_EACH (part, parts) {
        const series_set set = series_collect(part.document->results);
        for (size_t size = 0; size < set.sizes.count; size++)
            for (size_t team = 0; team < set.threads.count; team++)
                add_reasons_on_mesh(document, &set, set.sizes.at[size], team);
    }
}
