/* The answer of a sweep over sizes: which kernel is fastest where, and each h* that matters. */
#include "analysis/stars.h"
#include "base/table.h"
#include "output/print.h"

static const char *range_kernels(const verdict_range *range) {
    if (range->level && range->runner_up_to < round(range->n_to))
        return pool_text("%s (level with %s as far as that ran, to n = %.0f)", range->entry,
                         range->runner_up_entry, range->runner_up_to);
    if (range->level)
        return pool_text("%s or %s (level)", range->entry, range->runner_up_entry);
    if (!isfinite(range->greatest_lead))
        return pool_text("%s (no other gave a figure)", range->entry);
    return range->entry;
}

static bool meets_next(range_list ranges, size_t index) {
    return index + 1 < ranges.count &&
           round(ranges.at[index]->n_to) == round(ranges.at[index + 1]->n_from);
}

/* "Below" and "above" are only for ranges that reach the ends of the run. */
static short_text range_sizes(range_list ranges, size_t index, const size_list *sizes) {
    const double from = round(ranges.at[index]->n_from);
    const double to = round(ranges.at[index]->n_to);
    if (from >= to)
        return short_of("at n = %.0f", to);
    if (from <= (double)sizes->at[0] && meets_next(ranges, index))
        return short_of("below n = %.0f", to);
    if (to >= (double)sizes->at[sizes->count - 1] && index > 0 && meets_next(ranges, index - 1))
        return short_of("above");
    return short_of("from n = %.0f to %.0f", from, to);
}

static void print_fastest(const result_document *document, const series_set *set, size_t threads,
                          page *to) {
    const range_list ranges = verdict_ranges(document, BY_TIME, threads);
    char *text = text_of("Fastest");
    thread_usage used = {0};
    FOR_EACH (result, document->results)
        if (result->id.threads == threads)
            thread_usage_add(&used, result);
    if (set->threads.count > 1 || (used.most > 0 && used.most < threads))
        text_append(&text, " on %s", thread_usage_text(used, threads).text);
    text_append(&text, ":  ");
    FOR_EACH (range, ranges) {
        if (range_index > 0)
            text_append(&text, range_index + 1 == ranges.count ? ", and " : ", ");
        text_append(&text, "%s %s", range_kernels(range),
                    range_sizes(ranges, range_index, &set->sizes).text);
    }
    if (ranges.count == 0)
        text_append(&text, *coarse_winner(document, threads) ? "no kernel is surely ahead"
                                                             : "no kernel has a time");
    page_line(to, "%s.", text);
    free(text);
}

static const char *outcome_text(challenge own) {
    switch (own.outcome) {
    case SAME_COUNTS:
        return "the same counts";
    case STAYS_LEVEL:
        return pool_text("level up to n = %zu", own.pair->n_last);
    case STAYS_BEHIND:
        return pool_text("not up to n = %zu", own.pair->n_last);
    case STAYS_AHEAD:
        return pool_text("ahead from n = %zu to %zu", own.pair->n_first, own.pair->n_last);
    case FALLS_BEHIND:
        return pool_text("ahead only below n = %.0f", own.n_lost);
    case OVERTAKES:
        return pool_text("h* = 1/%.0f (%.0f to %.0f)", own.star->n_star.value,
                         floor(own.star->n_star.low), ceil(own.star->n_star.high));
    default:
        return "nothing to compare";
    }
}

static const char *challenge_text(challenge own) {
    const char *text = outcome_text(own);
    if (own.outcome == OVERTAKES && isfinite(own.n_lost))
        text = pool_text("%s, until n = %.0f", text, own.n_lost);
    if (own.is_losing && own.outcome != STAYS_BEHIND)
        return pool_text("%s, but losing ground", text);
    if (!own.is_gaining)
        return text;
    const char *beyond = pool_text("beyond n = %zu", own.pair->n_last);
    text = own.outcome == STAYS_BEHIND ? beyond : pool_text("%s; may lead %s", text, beyond);
    if (isnan(own.pair->extrapolated_h_star))
        return pool_text("%s; it is gaining", text);
    return pool_text("%s; %s", text, extrapolation_text(own.pair).text);
}

static void add_challenges(table *rows, const result_document *document, size_t threads,
                           bool names_threads) {
    const text_list labels = challengers(document, threads);
    FOR_EACH (label, labels) {
        table_text(rows, pool_text("  %s", label));
        table_text(rows, names_threads ? short_of("%zu", threads).text : "");
        table_text(rows, challenge_text(challenge_of(document, BY_NORMALIZED, threads, label)));
        table_text(rows, challenge_text(challenge_of(document, BY_TIME, threads, label)));
    }
}

/* Neighbouring thread counts with the same coarse winner share a table. */
static void print_challenges(const result_document *document, const size_list *teams, page *to) {
    static const char *const times[TIME_KINDS] = {"by machine time", "by the time of a call",
                                                  "by the time of a first call"};
    for (size_t team = 0; team < teams->count;) {
        const char *winner = coarse_winner(document, teams->at[team]);
        const char *const headings[] = {pool_text("Where each overtakes %s", winner), ">threads",
                                        "by normalized iterations", times[document_time(document)],
                                        NULL};
        table rows = table_new(headings);
        for (; team < teams->count && text_is(coarse_winner(document, teams->at[team]), winner);
             team++)
            if (*winner)
                add_challenges(&rows, document, teams->at[team], teams->count > 1);
        page_gap(to);
        table_print(&rows, to);
    }
}

static void print_point(const result_document *document, page *to) {
    const series_set set = series_collect(document->results);
    for (size_t team = 0; team < set.threads.count; team++)
        print_fastest(document, &set, set.threads.at[team], to);
    print_challenges(document, &set.threads, to);
    print_failures(document, to);
    print_remarks(document->verdicts, to);
}

void print_crossover_answer(const result_document *document, page *to) {
    if (document->results.count == 0 || document_fixed_count(document) > 0)
        return;
    page_line(to, "%s on %s", document_first_result(document)->problem,
              machine_words(&document->machine));
    page_gap(to);
    print_by_point(document, print_point, to);
}
