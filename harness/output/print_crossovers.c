
#include "base/table.h"
#include "output/print.h"

#include <math.h>

/* An extrapolation deserves no more than two digits. */
short_text extrapolation_text(const pair_record *pair) {
    const double n_star = strtod(short_of("%.1e", 1 / pair->extrapolated_h_star).text, NULL);
    return short_of("about 1/%.0f, extrapolated", n_star);
}

static const char *remark_on_outlook(const pair_record *pair) {
    const char *gaining = pair_entry(pair, pair->gaining);
    const char *again =
        pair->n_star.value > 0 ? pool_text(", and may lead beyond n = %zu", pair->n_last) : "";
    if (isnan(pair->extrapolated_h_star))
        return pool_text("%s is gaining%s", gaining, again);
    return pool_text("%s is gaining%s; %s", gaining, again, extrapolation_text(pair).text);
}

static short_text star_text(const pair_record *pair) {
    const double n_star = pair->n_star.value;
    if (n_star > 0)
        return short_of("1/%.*f", n_star < 100, n_star);
    return *pair->gaining ? short_of("beyond n = %zu", pair->n_last) : short_of("-");
}

static const char *remark_on(const pair_record *pair) {
    const bool is_level = isfinite(pair->level_from);
    text_list remarks = {0};
    if (pair->n_last == 0)
        LIST_ADD(remarks, "nothing to compare");
    else if (!(pair->n_star.value > 0) && !is_level && !*pair->gaining)
        LIST_ADD(remarks, pool_text("%s from n = %zu to %zu",
                                    *pair->leader ? "never cross" : "no sure difference",
                                    pair->n_first, pair->n_last));
    text_list earlier = {0};
    for (size_t index = 0; index + 1 < pair->trend_crossings.count; index++)
        LIST_ADD(earlier, pool_text("%.0f", pair->trend_crossings.at[index]->n_star.value));
    if (earlier.count > 0)
        LIST_ADD(remarks, pool_text("also cross near n = %s", texts_joined(earlier, ", ")));
    if (is_level)
        LIST_ADD(remarks,
                 pool_text("level from n = %.0f to %.0f", pair->level_from, pair->level_to));
    if (pair->wide_because_level)
        LIST_ADD(remarks, "wide because they are level, not for noise");
    if (*pair->gaining)
        LIST_ADD(remarks, remark_on_outlook(pair));
    return texts_joined(remarks, "; ");
}

static short_text threads_cell(const pair_record *pair) {
    const thread_usage used = pair->threads_used;
    const size_t asked = pair->scope.threads;
    if (used.most == 0 || used.least >= asked)
        return short_of("%zu", asked);
    if (used.least == used.most)
        return short_of("%zu of %zu", used.most, asked);
    return short_of("%zu to %zu of %zu", used.least, used.most, asked);
}

static void add_pair(table *rows, const pair_record *pair) {
    const estimate n = pair->n_star;
    table_text(rows, pair->scope.by);
    table_text(rows, threads_cell(pair).text);
    table_text(rows, pool_text("%s, %s", pair->first_entry, pair->second_entry));
    table_text(rows, *pair->leader ? pair_entry(pair, pair->leader) : "-");
    table_text(rows, star_text(pair).text);
    table_text(rows, n.value > 0 ? short_of("%.0f to %.0f", floor(n.low), ceil(n.high)).text : "-");
    table_text(rows, remark_on(pair));
}

static void print_dropped(dropped_list all, page *to) {
    if (all.count < 2 || page_shows(to, "why kernels were given up")) {
        FOR_EACH (dropped, all)
            page_line(to, "%s was not run above n = %zu: %s.", dropped->label, dropped->n_last,
                      dropped->reason);
        return;
    }
    text_list kernels = {0};
    FOR_EACH (dropped, all)
        LIST_ADD(kernels, pool_text("%s above n = %zu", dropped->label, dropped->n_last));
    page_line(to, "Not run: %s.", texts_joined(kernels, ", "));
}

void print_failures(const result_document *document, page *to) {
    key_set seen = {0};
    FOR_EACH (result, document->results) {
        if (!*result->reason && !*result->suspect)
            continue;
        if (key_set_is_new(&seen, pool_text("%s %s", result->id.label, result_standing(result))))
            page_line(to, "%s: %s, first at n = %zu: %s.", result->id.label,
                      result_standing(result), result->id.n, result_trouble(result));
    }
    print_dropped(document->dropped, to);
}

void print_pairs(const result_document *document, page *to) {
    static const char *const headings[] = {"by",  ">threads",  "pair",   "last ahead",
                                           ">h*", ">95% in n", "remark", NULL};
    table rows = table_new(headings);
    FOR_EACH (pair, document->pairs)
        if (!pair->is_redundant)
            add_pair(&rows, pair);
    page_gap(to);
    table_print(&rows, to);
    page_gap(to);
    FOR_EACH (pair, document->pairs)
        if (pair->reason)
            page_line(to, "Beyond h* = 1/%.0f. %s", pair->n_star.value, pair->reason->text);
}

void print_fixed_count(const result_document *document, page *to) {
    const size_t fixed = document_fixed_count(document);
    if (fixed > 0)
        page_line(
            to,
            "Each kernel ran %zu iteration%s and solved nothing, so these times rank no solvers.",
            fixed, fixed == 1 ? "" : "s");
}

void print_remarks(verdict_list verdicts, page *to) {
    /* Both measures have the same remarks. */
    key_set printed = {0};
    FOR_EACH (verdict, verdicts)
        FOR_EACH (remark, verdict->remarks)
            if (key_set_is_new(&printed, remark))
                page_line(to, "%s", remark);
}

void print_verdicts(const result_document *document, page *to) {
    page_gap(to);
    FOR_EACH (verdict, document->verdicts)
        page_line(to, "%s", verdict->text);
}
