#include "analysis/reasons.h"

#include "results/points.h"
#include "results/series.h"

#include <math.h>

static void put_factor(json_t *reason, const char *key, double factor, const char *words,
                       char **text) {
    put_number(reason, key, factor);
    if (isfinite(factor))
        text_append(text, "%s %.3g for %s", text_ends(*text, ":") ? "" : ", times", factor, words);
}

json_t *reason_between(const case_result *one, const case_result *other) {
    const bool is_first =
        result_measure(one, BY_TIME).value <= result_measure(other, BY_TIME).value;
    const case_result *fast = is_first ? one : other, *slow = is_first ? other : one;
    const double ratio = result_measure(slow, BY_TIME).value / result_measure(fast, BY_TIME).value;
    const double iterations = (double)slow->iterations / (double)fast->iterations;
    const double pace = fast->unknowns_per_second / slow->unknowns_per_second;
    const double work = slow->model.flops_per_unknown / fast->model.flops_per_unknown,
                 rest = ratio / iterations / pace;
    if (!isfinite(rest) || !(rest > 0))
        return NULL;
    json_t *reason = json_object();
    put_text(reason, "faster", fast->id.label);
    put_text(reason, "slower", slow->id.label);
    put_count(reason, "n", fast->id.n);
    put_count(reason, "threads", fast->id.threads);
    put_number(reason, "ratio", ratio);
    char *text =
        text_of("At n = %zu on %s, %s is %.3g times as fast as %s:", fast->id.n,
                threads_text(fast->id.threads).text, fast->id.label, ratio, slow->id.label);
    const bool knows_work = isnormal(work);
    put_factor(reason, "iterations", iterations, "the iterations", &text);
    put_factor(reason, "work", knows_work ? work : NAN, "the modelled flops in each", &text);
    put_factor(reason, "rate", knows_work ? pace / work : pace,
               knows_work ? "the flop rate" : "the speed of each", &text);
    put_factor(reason, "rest", fabs(rest - 1) > 1e-6 ? rest : NAN,
               "what lies outside the iterations", &text);
    text_append(&text, ".");
    put_text(reason, "text", text);
    free(text);
    return reason;
}

static void add_reasons(result_document *document, const void *unused) {
    (void)unused;
    series_set set = series_collect(document->results);
    json_t *reasons = document->reasons = json_array();
    for (size_t index = 0; index < set.sizes.count * set.threads.count; index++) {
        const size_t n = set.sizes.at[index / set.threads.count], team = index % set.threads.count;
        const case_result *best = NULL;
        for (size_t label = 0; label < series_count(&set); label++) {
            const case_result *own = series_at(series_of(&set, label, team), n);
            best = result_measure(own, BY_TIME).value <
                           (best ? result_measure(best, BY_TIME).value : INFINITY)
                       ? own
                       : best;
        }
        for (size_t label = 0; best && label < series_count(&set); label++) {
            const case_result *own = series_at(series_of(&set, label, team), n);
            json_t *reason = own == best ? NULL : reason_between(best, own);
            if (reason)
                json_array_append_new(reasons, reason);
        }
    }
}

void reasons_add(result_document *document) {
    document_analyse(document, add_reasons, NULL);
}
