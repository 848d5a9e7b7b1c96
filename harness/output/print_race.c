#include "base/extent.h"
#include "base/table.h"
#include "output/print.h"
#include "results/document.h"
#include "results/series.h"

#include <math.h>
#include <string.h>

enum { BAR_WIDTH = 40, MOST_BARS = 10 };

/* Longer bars are cut off, or the leaders' would all look alike. */
static const double longest_bar = 6;

static double seconds_of(const race_entrant *entry, time_kind by) {
    return by == TIME_FIRST_CALL ? entry->first_call_seconds : entry->call_seconds;
}

static void print_ranking(const entrant_list ranking, time_kind by, page *to) {
    static const char *const headings[] = {
        "kernel",      ">threads",       ">iterations",       ">first call",
        ">later call", ">over the best", ">set-up pays from", NULL};
    table rows = table_new(headings);
    FOR_EACH (entry, ranking) {
        const double solves = entry->pays_from_solves;
        table_text(&rows, entry->label);
        table_count(&rows, entry->threads_used);
        table_count(&rows, entry->iterations);
        table_text(&rows, seconds_text(entry->first_call_seconds).text);
        table_text(&rows, seconds_text(entry->call_seconds).text);
        table_text(&rows,
                   short_of("%.2f", seconds_of(entry, by) / seconds_of(ranking.at[0], by)).text);
        table_text(&rows, isfinite(solves) ? short_of("%.0f solves", solves).text : "-");
    }
    table_print(&rows, to);
}

static void print_bars(const entrant_list ranking, page *to) {
    extent firsts = extent_empty();
    int width = 0;
    for (size_t place = 0; place < min_size(MOST_BARS, ranking.count); place++) {
        firsts = extent_with(firsts, ranking.at[place]->first_call_seconds);
        width = (int)max_size((size_t)width, strlen(ranking.at[place]->label));
    }
    const double full = fmin(firsts.high, longest_bar * firsts.low);
    page_gap(to);
    for (size_t place = 0; place < min_size(MOST_BARS, ranking.count); place++) {
        const race_entrant *entry = ranking.at[place];
        const double later = ceil(BAR_WIDTH * entry->call_seconds / full);
        const double whole = fmax(later, round(BAR_WIDTH * entry->first_call_seconds / full));
        char bar[BAR_WIDTH + 2] = "";
        for (size_t at = 0; at <= BAR_WIDTH && (double)at < whole; at++)
            bar[at] = "#->"[at == BAR_WIDTH ? 2 : (double)at >= later];
        page_line(to, "%-*s |%s", width, entry->label, bar);
    }
    page_line(to, "%*s  # is a later call, and - is what a first call adds.", width, "");
}

void print_race_verdict(const race_record *race, page *to) {
    const entrant_list ranking = race->ranking;
    if (ranking.count == 0) {
        page_line(to, "At n = %zu, no kernel converged.", race->n);
        return;
    }
    const double solves = ranking.at[0]->pays_from_solves;
    char *text = text_of("At n = %zu on %s, use %s", race->n, threads_text(race->threads).text,
                         race->winner);
    if (ranking.count > 1 && ranking.at[1]->level_with_winner)
        text_append(&text, " or %s, which are level", ranking.at[1]->label);
    if (isfinite(solves))
        text_append(&text, ". Its set-up pays from %.0f solves on; for fewer, use %s", solves,
                    race->first_call_winner);
    page_line(to, "%s.", text);
    free(text);
    page_field(to, "command", "%s", race->command);
    if (*race->library_line)
        page_field(to, "library", "%s%s", race->library_line,
                   text_is(race->library_kernel, race->winner) ? ""
                                                               : " /* the quickest that it has */");
}

static void print_program(const race_record *race, page *to) {
    const char *program = race->program;
    if (!*program)
        return;
    page_gap(to);
    if (*race->program_file) {
        page_line(to, "%s in the result folder is a whole program for it, which reads arrays.bin.",
                  race->program_file);
        return;
    }
    page_line(to, "This program calls it.%s",
              strstr(program, "= from_file(") || strstr(program, ", from_file(")
                  ? " Its arrays.bin comes from race with -o DIR, or from 'hstar export'."
                  : "");
    page_gap(to);
    page_begin_block(to);
    fprintf(to->stream, to->style == PAGE_TEXT ? "%s" : "```c\n%s```\n", program);
}

static void print_losers(const result_document *document, size_t n, page *to) {
    char *dropped = NULL;
    FOR_EACH (entry, document->dropped)
        if (entry->n == n)
            text_append(&dropped, "%s%s", dropped ? ", " : "", entry->label);
    FOR_EACH (result, document->results)
        if (result->id.n == n && *result_trouble(result))
            page_line(to, "%s: %s: %s.", result->id.label, result_standing(result),
                      result_trouble(result));
    if (dropped)
        page_line(to, "Dropped as far too slow on a coarser mesh: %s.", dropped);
    free(dropped);
}

void print_races(const result_document *document, page *to) {
    FOR_EACH (race, document->races) {
        const entrant_list ranking = race->ranking;
        page_gap(to);
        print_ranking(ranking, document_time(document), to);
        if (to->style == PAGE_TEXT && ranking.count > 0)
            print_bars(ranking, to);
        page_gap(to);
        print_losers(document, race->n, to);
        page_gap(to);
        print_race_verdict(race, to);
        if (to->style != PAGE_HTML)
            print_program(race, to);
    }
}
