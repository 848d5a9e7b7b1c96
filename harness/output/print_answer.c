/* The few lines with which a run of timed cases opens. */
#include "analysis/ranking.h"
#include "output/case_words.h"
#include "output/print.h"
#include "results/series.h"

static short_text compared_time_words(const case_result *result) {
    static const char *const kinds[TIME_KINDS] = {"", " for a call", " for a first call"};
    return short_of("%s%s%s", seconds_text(result_measure(result, BY_TIME).value).text,
                    kinds[time_named(result->compared)], result->noisy ? " (noisy)" : "");
}

void print_case_answer(const case_result *result, page *to) {
    if (!isfinite(result_measure(result, BY_TIME).value)) {
        page_line(to, "%s: %s, and has no time.", case_words(result), result_standing(result));
        return;
    }
    page_line(to, "%s: %s %zu iteration%s, %s.", case_words(result),
              result_is_fixed(result) ? "ran" : "converged in", result->iterations,
              result->iterations == 1 ? "" : "s", compared_time_words(result).text);
}

static void print_leaders(case_list results, page *to) {
    const mesh_leaders leaders = finest_leaders(results);
    const case_result *winner = leaders.winner;
    const case_result *second = leaders.runner_up;
    if (!result_exists(winner)) {
        page_line(to, "%s", sentence_at_point(results.at[0]->id.varied, "No kernel has a time."));
        return;
    }
    if (!result_exists(second)) {
        print_case_answer(winner, to);
        return;
    }
    char *text = text_of("Fastest%s at n = %zu on %s: %s, %s; %s",
                         result_is_fixed(winner) ? " iterations" : "", winner->id.n,
                         case_threads_words(winner).text, case_curve_name(winner->id),
                         compared_time_words(winner).text, case_curve_name(second->id));
    if (result_threads_ran(second) != result_threads_ran(winner))
        text_append(&text, " on %s", threads_text(result_threads_ran(second)).text);
    if (leaders.is_level)
        text_append(&text, " is not surely slower");
    else
        text_append(&text, " takes %.2f times as long", leaders.ratio);
    page_line(to, "%s.", text);
    free(text);
}

/* The kernels compete at each point of `--vary`. With only one kernel, the points compete. */
static void print_leaders_by_point(const result_document *document, page *to) {
    const document_parts parts = document_split(document);
    const series_set first = series_collect(parts.at[0].document->results);
    if (series_count(&first) < 2) {
        print_leaders(document->results, to);
        return;
    }
    FOR_EACH (part, parts)
        print_leaders(part.document->results, to);
}

bool has_crossover_answer(const result_document *document) {
    if (document_is_from(document, "crossover"))
        return document_fixed_count(document) == 0;
    return document->pairs.count > 0 && series_collect(document->results).sizes.count > 1 &&
           document_setting(document, "weak").number == 0 && !document_is_from(document, "tune");
}

void print_answer(const result_document *document, page *to) {
    if (document->gate)
        print_gate_verdict(document->gate, to);
    print_tunings(document, to);
    if (document->results.count == 0)
        return;
    if (has_crossover_answer(document)) {
        print_crossover_answer(document, to);
        page_gap(to);
        print_scaling_answer(document, to);
    } else if (document->tuned.count == 0) {
        print_scaling_answer(document, to);
        /* A profile of one case opens with that case's own heading. */
        const bool is_one_profile =
            document_is_from(document, "profile") && document->results.count == 1;
        if (document_first_result(document)->id.n > 0 && !is_one_profile)
            print_leaders_by_point(document, to);
    }
    print_fixed_count(document, to);
    page_gap(to);
}
