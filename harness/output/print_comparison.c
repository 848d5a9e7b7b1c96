#include "base/table.h"
#include "output/case_columns.h"
#include "output/print.h"

#include <math.h>

static void print_differences(const comparison_record *comparison, page *to) {
    static const char *const headings[] = {"set-up", "before", "after", NULL};

    table rows = table_new(headings);
    FOR_EACH (difference, comparison->differences) {
        table_text(&rows, difference->key);
        table_text(&rows, difference->first);
        table_text(&rows, difference->second);
    }
    page_gap(to);
    table_print(&rows, to);
    if (comparison->differences.count == 0)
        page_line(to, "The set-ups are the same: CPU, build, settings and conditions.");
}

static short_text time_or_status(const compared_side *side) {
    return side->seconds.value > 0 ? seconds_text(side->seconds.value)
                                   : short_of("%s", side->status);
}

static const char *verdict_text(judgement judged) {
    return text_is(judged.verdict, "same") ? "" : judged.verdict;
}

static short_text p_value_text(double p_value) {
    if (isnan(p_value))
        return short_of("-");
    return p_value < 1e-3 ? short_of("<0.001") : short_of("%.3f", p_value);
}

/* Returns whether its count changed. */
static bool add_case(table *rows, const compared_case *row) {
    const estimate speedup = row->speedup;
    const bool timed = isfinite(speedup.value);
    const bool changed = timed && row->first.iterations != row->second.iterations;
    table_case(rows, row->id, 0);
    table_text(rows, time_or_status(&row->first).text);
    table_text(rows, time_or_status(&row->second).text);
    table_number(rows, speedup.value, 3);
    table_text(rows, timed ? short_of("%.3f to %.3f", speedup.low, speedup.high).text : "-");
    table_text(rows, p_value_text(row->p_value).text);
    table_text(rows,
               changed ? short_of("%zu to %zu", row->first.iterations, row->second.iterations).text
                       : "");
    table_text(rows, verdict_text(row->judged));
    return changed;
}

static void print_cases(const comparison_record *comparison, page *to) {
    static const char *const headings[] = {CASE_HEADINGS, ">before", ">after",
                                           ">speed-up",   ">95%",    ">p",
                                           ">iterations", "verdict", NULL};
    table rows = table_new(headings);
    size_t changed = 0;
    FOR_EACH (row, comparison->cells)
        changed += add_case(&rows, row);
    page_gap(to);
    table_print(&rows, to);
    page_gap(to);
    page_line(
        to, "The interval and p, from Mann and Whitney's rank test, describe these two runs only.");
    if (*comparison->note)
        page_line(to, "Note: %s.", comparison->note);
    page_line(to, "Iteration counts changed in %zu of %zu cases.", changed,
              comparison->cells.count);
    if (comparison->only_in_baseline + comparison->only_in_other > 0)
        page_line(to, "Without a match: %zu cases of %s, and %zu of %s.",
                  comparison->only_in_baseline, comparison->baseline, comparison->only_in_other,
                  comparison->other);
}

static short_text star_text(const pair_outcome *outcome) {
    const double h_star = outcome->h_star;
    return h_star > 0 ? short_of("1/%.1f", 1 / h_star) : short_of("none");
}

static void print_moves(const comparison_record *comparison, page *to) {
    static const char *const headings[] = {
        "by",         "varied",    ">threads", "pair",
        ">h* before", ">h* after", "moved",    "wins on fine meshes",
        NULL};
    table rows = table_new(headings);
    FOR_EACH (move, comparison->crossovers) {
        table_text(&rows, move->scope.by);
        table_text(&rows, point_name(move->scope.varied));
        table_count(&rows, move->scope.threads);
        table_text(&rows, texts_joined(move->pair, ", "));
        table_text(&rows, star_text(&move->first).text);
        table_text(&rows, star_text(&move->second).text);
        table_text(&rows, text_is(move->moved, "same") ? "intervals overlap" : move->moved);
        table_text(&rows, move->second.leader);
    }
    page_gap(to);
    table_print(&rows, to);
}

void print_comparison_summary(const comparison_record *comparison, page *to) {
    static const char *const headings[] = {"kernel",       ">cases",  ">mean speed-up",
                                           ">sure beyond", "verdict", NULL};
    table rows = table_new(headings);
    FOR_EACH (kernel, comparison->kernels) {
        table_text(&rows, kernel->label);
        table_count(&rows, kernel->cells);
        table_number(&rows, kernel->speedup, 3);
        table_text(&rows, short_of("%.1f%%", 100 * kernel->judged.detectable).text);
        table_text(&rows,
                   *verdict_text(kernel->judged) ? verdict_text(kernel->judged) : "no sure change");
    }
    page_gap(to);
    table_print(&rows, to);
    page_gap(to);
    const double threshold = comparison->threshold;
    page_line(to,
              "Verdicts allow for a drift of %.1f%% between runs, and for the number of cases%s.",
              100 * comparison->drift,
              threshold > 0 ? short_of("; they ask for more than %g%%", 100 * threshold).text : "");
    if (comparison->inconclusive)
        page_line(to, "The comparison is inconclusive: the runs are too noisy to rule out a much "
                      "larger slowdown.");
    if (comparison->complete == SAID_NO)
        page_line(to, "The run in %s is unfinished.", comparison->other);
}

void print_comparison(const comparison_record *comparison, page *to) {
    page_heading(to, 3, "Before: %s. After: %s. On %s.", comparison->baseline, comparison->other,
                 comparison->problem);
    print_differences(comparison, to);
    print_cases(comparison, to);
    print_moves(comparison, to);
    print_comparison_summary(comparison, to);
}
