#include "base/table.h"
#include "output/print.h"

#include <math.h>

static void print_differences(const json_t *comparison, page *to) {
    static const char *const headings[] = {"set-up", "before", "after", NULL};
    const json_t *differences = json_object_get(comparison, "differences");
    table rows = table_new(headings);
    FOR_EACH_JSON (difference, differences) {
        table_text(&rows, get_text(difference, "key"));
        table_text(&rows, get_text(difference, "first"));
        table_text(&rows, get_text(difference, "second"));
    }
    page_gap(to);
    table_print(&rows, to);
    if (json_array_size(differences) == 0)
        page_line(to, "The set-ups are the same: CPU, build, settings and conditions.");
}

static short_text time_or_status(const json_t *side) {
    return get_number(side, "seconds") > 0 ? seconds_text(get_number(side, "seconds"))
                                           : short_of("%s", get_text(side, "status"));
}

static const char *verdict_text(const json_t *entry) {
    return text_is(get_text(entry, "verdict"), "same") ? "" : get_text(entry, "verdict");
}

/* Returns whether its count changed. */
static bool add_case(table *rows, const json_t *row) {
    const json_t *first = json_object_get(row, "first");
    const json_t *second = json_object_get(row, "second");
    const size_t counts[] = {get_count(first, "iterations"), get_count(second, "iterations")};
    const bool timed = isfinite(get_number(row, "speedup"));
    const bool changed = timed && counts[0] != counts[1];
    const double p_value = get_number(row, "p_value");
    table_text(rows, get_text(row, "label"));
    table_count(rows, get_count(row, "n"));
    table_count(rows, get_count(row, "threads"));
    table_text(rows, time_or_status(first).text);
    table_text(rows, time_or_status(second).text);
    table_number(rows, get_number(row, "speedup"), 3);
    table_text(rows, timed ? short_of("%.3f to %.3f", get_number(row, "speedup_low"),
                                      get_number(row, "speedup_high"))
                                 .text
                           : "-");
    table_text(rows, isnan(p_value)   ? "-"
                     : p_value < 1e-3 ? "<0.001"
                                      : short_of("%.3f", p_value).text);
    table_text(rows, changed ? short_of("%zu to %zu", counts[0], counts[1]).text : "");
    table_text(rows, verdict_text(row));
    return changed;
}

static void print_cases(const json_t *comparison, page *to) {
    static const char *const headings[] = {"kernel",      ">n",        ">threads", ">before",
                                           ">after",      ">speed-up", ">95%",     ">p",
                                           ">iterations", "verdict",   NULL};
    table rows = table_new(headings);
    size_t changed = 0;
    FOR_EACH_JSON (row, json_object_get(comparison, "cells"))
        changed += add_case(&rows, row);
    page_gap(to);
    table_print(&rows, to);
    page_gap(to);
    page_line(
        to, "The interval and p, from Mann and Whitney's rank test, describe these two runs only.");
    if (*get_text(comparison, "note"))
        page_line(to, "Note: %s.", get_text(comparison, "note"));
    page_line(to, "Iteration counts changed in %zu of %zu cases.", changed,
              json_array_size(json_object_get(comparison, "cells")));
    if (get_count(comparison, "only_in_baseline") + get_count(comparison, "only_in_other") > 0)
        page_line(to, "Without a match: %zu cases of %s, and %zu of %s.",
                  get_count(comparison, "only_in_baseline"), get_text(comparison, "baseline"),
                  get_count(comparison, "only_in_other"), get_text(comparison, "other"));
}

static short_text star_text(const json_t *outcome) {
    const double h_star = get_number(outcome, "h_star");
    return h_star > 0 ? short_of("1/%.1f", 1 / h_star) : short_of("none");
}

static void print_moves(const json_t *comparison, page *to) {
    static const char *const headings[] = {
        "by", ">threads", "pair", ">h* before", ">h* after", "moved", "wins on fine meshes", NULL};
    table rows = table_new(headings);
    FOR_EACH_JSON (move, json_object_get(comparison, "crossovers")) {
        const json_t *pair = json_object_get(move, "pair");
        const char *one = json_string_value(json_array_get(pair, 0));
        const char *other = json_string_value(json_array_get(pair, 1));
        char *names = text_of("%s, %s", one ? one : "", other ? other : "");
        table_text(&rows, get_text(move, "by"));
        table_count(&rows, get_count(move, "threads"));
        table_text(&rows, names);
        table_text(&rows, star_text(json_object_get(move, "first")).text);
        table_text(&rows, star_text(json_object_get(move, "second")).text);
        table_text(&rows, text_is(get_text(move, "moved"), "same") ? "intervals overlap"
                                                                   : get_text(move, "moved"));
        table_text(&rows, get_text(json_object_get(move, "second"), "leader"));
        free(names);
    }
    page_gap(to);
    table_print(&rows, to);
}

void print_comparison_summary(const json_t *comparison, page *to) {
    static const char *const headings[] = {"kernel",       ">cases",  ">mean speed-up",
                                           ">sure beyond", "verdict", NULL};
    table rows = table_new(headings);
    FOR_EACH_JSON (kernel, json_object_get(comparison, "kernels")) {
        table_text(&rows, get_text(kernel, "label"));
        table_count(&rows, get_count(kernel, "cells"));
        table_number(&rows, get_number(kernel, "speedup"), 3);
        table_text(&rows, short_of("%.1f%%", 100 * get_number(kernel, "detectable")).text);
        table_text(&rows, *verdict_text(kernel) ? verdict_text(kernel) : "no sure change");
    }
    page_gap(to);
    table_print(&rows, to);
    page_gap(to);
    const double threshold = get_number(comparison, "threshold");
    page_line(to,
              "Verdicts allow for a drift of %.1f%% between runs, and for the number of cases%s.",
              100 * get_number(comparison, "drift"),
              threshold > 0 ? short_of("; they ask for more than %g%%", 100 * threshold).text : "");
    if (json_is_true(json_object_get(comparison, "inconclusive")))
        page_line(to, "The comparison is inconclusive: the runs are too noisy to rule out a much "
                      "larger slowdown.");
    if (json_is_false(json_object_get(comparison, "complete")))
        page_line(to, "The run in %s is unfinished.", get_text(comparison, "other"));
}

void print_comparison(const json_t *comparison, page *to) {
    page_heading(to, 3, "Before: %s. After: %s. On %s.", get_text(comparison, "baseline"),
                 get_text(comparison, "other"), get_text(comparison, "problem"));
    print_differences(comparison, to);
    print_cases(comparison, to);
    print_moves(comparison, to);
    print_comparison_summary(comparison, to);
}
