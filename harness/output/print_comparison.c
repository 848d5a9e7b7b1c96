#include "base/table.h"
#include "output/case_columns.h"
#include "output/print.h"

#include <math.h>

/* A brief page shows a table whole if it has no more rows than this. */
enum { FEW_ROWS = 8 };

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

static bool has_other_count(const compared_case *row) {
    return isfinite(row->speedup.value) && row->first.iterations != row->second.iterations;
}

static void add_case(table *rows, const compared_case *row) {
    const estimate speedup = row->speedup;
    const bool timed = isfinite(speedup.value);
    const bool changed = has_other_count(row);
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
}

static void print_cases(const comparison_record *comparison, page *to) {
    static const char *const headings[] = {CASE_HEADINGS, ">before", ">after",
                                           ">speed-up",   ">95%",    ">p",
                                           ">iterations", "verdict", NULL};
    table rows = table_new(headings);
    size_t changed = 0;
    const bool shows_all =
        comparison->cells.count <= FEW_ROWS || page_shows(to, "the cases without a sure change");
    FOR_EACH (row, comparison->cells) {
        changed += has_other_count(row);
        if (shows_all || *verdict_text(row->judged) || has_other_count(row))
            add_case(&rows, row);
    }
    const bool has_rows = rows.count > rows.columns;
    page_gap(to);
    table_print(&rows, to);
    page_gap(to);
    if (has_rows)
        page_line(
            to,
            "The interval and p, from Mann and Whitney's rank test, describe these two runs only.");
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
        "by", "varied", ">threads", "pair", ">h* before", ">h* after", "moved", "last ahead", NULL};
    table rows = table_new(headings);
    const bool shows_all = comparison->crossovers.count <= FEW_ROWS || page_shows(to, "every h*");
    FOR_EACH (move, comparison->crossovers) {
        if (!shows_all && (!*move->moved || text_is(move->moved, "same")))
            continue;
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

/* Counts the cases by their verdicts, in one sentence. */
static void print_tally(compared_case_list cells, page *to) {
    key_set verdicts = {0};
    FOR_EACH (row, cells)
        if (*verdict_text(row->judged))
            key_set_add(&verdicts, row->judged.verdict);
    text_list parts = {0};
    size_t unchanged = cells.count;
    FOR_EACH (verdict, verdicts.keys) {
        size_t count = 0;
        FOR_EACH (row, cells)
            count += text_is(row->judged.verdict, verdict);
        LIST_ADD(parts, pool_text("%zu %s", count, verdict));
        unchanged -= count;
    }
    if (unchanged > 0)
        LIST_ADD(parts, pool_text("%zu without a sure change", unchanged));
    if (cells.count > 0)
        page_line(to, "Of %zu case%s: %s.", cells.count, cells.count == 1 ? "" : "s",
                  texts_joined(parts, ", "));
}

void print_comparison(const comparison_record *comparison, page *to) {
    page_heading(to, 3, "Before: %s. After: %s. On %s.", comparison->baseline, comparison->other,
                 comparison->problem);
    print_tally(comparison->cells, to);
    print_comparison_summary(comparison, to);
    print_differences(comparison, to);
    print_cases(comparison, to);
    print_moves(comparison, to);
}
