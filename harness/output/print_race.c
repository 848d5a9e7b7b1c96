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

static void print_ranking(const json_t *ranking, time_kind by, page *to) {
    static const char *const headings[] = {
        "kernel",      ">threads",       ">iterations",       ">first call",
        ">later call", ">over the best", ">set-up pays from", NULL};
    const short_text key = short_of("%sseconds", time_prefixes[by]);
    table rows = table_new(headings);
    FOR_EACH_JSON (entry, ranking) {
        const double solves = get_number(entry, "pays_from_solves");
        table_text(&rows, get_text(entry, "label"));
        table_count(&rows, get_count(entry, "threads_used"));
        table_count(&rows, get_count(entry, "iterations"));
        table_text(&rows, seconds_text(get_number(entry, "first_call_seconds")).text);
        table_text(&rows, seconds_text(get_number(entry, "call_seconds")).text);
        table_text(&rows, short_of("%.2f", get_number(entry, key.text) /
                                               get_number(json_array_get(ranking, 0), key.text))
                              .text);
        table_text(&rows, isfinite(solves) ? short_of("%.0f solves", solves).text : "-");
    }
    table_print(&rows, to);
}

static void print_bars(const json_t *ranking, page *to) {
    extent firsts = extent_empty();
    int width = 0;
    for (size_t place = 0; place < min_size(MOST_BARS, json_array_size(ranking)); place++) {
        firsts =
            extent_with(firsts, get_number(json_array_get(ranking, place), "first_call_seconds"));
        width =
            (int)max_size((size_t)width, strlen(get_text(json_array_get(ranking, place), "label")));
    }
    const double full = fmin(firsts.high, longest_bar * firsts.low);
    page_gap(to);
    for (size_t place = 0; place < min_size(MOST_BARS, json_array_size(ranking)); place++) {
        const json_t *entry = json_array_get(ranking, place);
        const double later = ceil(BAR_WIDTH * get_number(entry, "call_seconds") / full);
        const double whole =
            fmax(later, round(BAR_WIDTH * get_number(entry, "first_call_seconds") / full));
        char bar[BAR_WIDTH + 2] = "";
        for (size_t at = 0; at <= BAR_WIDTH && (double)at < whole; at++)
            bar[at] = "#->"[at == BAR_WIDTH ? 2 : (double)at >= later];
        page_line(to, "%-*s |%s", width, get_text(entry, "label"), bar);
    }
    page_line(to, "%*s  # is a later call, and - is what a first call adds.", width, "");
}

void print_race_verdict(const json_t *race, page *to) {
    const json_t *ranking = json_object_get(race, "ranking");
    const json_t *second = json_array_get(ranking, 1);
    const double solves = get_number(json_array_get(ranking, 0), "pays_from_solves");
    if (!*get_text(race, "winner")) {
        page_line(to, "At n = %zu, no kernel converged.", get_count(race, "n"));
        return;
    }
    char *text = text_of("At n = %zu on %s, use %s", get_count(race, "n"),
                         threads_text(get_count(race, "threads")).text, get_text(race, "winner"));
    if (json_is_true(json_object_get(second, "level_with_winner")))
        text_append(&text, " or %s, which are level", get_text(second, "label"));
    if (isfinite(solves))
        text_append(&text, ". Its set-up pays from %.0f solves on; for fewer, use %s", solves,
                    get_text(race, "first_call_winner"));
    page_line(to, "%s.", text);
    free(text);
    page_field(to, "command", "%s", get_text(race, "command"));
    if (*get_text(race, "library_line"))
        page_field(to, "library", "%s%s", get_text(race, "library_line"),
                   text_is(get_text(race, "library_kernel"), get_text(race, "winner"))
                       ? ""
                       : " /* the quickest that it has */");
}

static void print_program(const json_t *race, page *to) {
    const char *program = get_text(race, "program");
    if (!*program)
        return;
    page_gap(to);
    if (*get_text(race, "program_file")) {
        page_line(to, "%s in the result folder is a whole program for it, which reads arrays.bin.",
                  get_text(race, "program_file"));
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
    FOR_EACH_JSON (race, document->races) {
        const json_t *ranking = json_object_get(race, "ranking");
        page_gap(to);
        print_ranking(ranking, document_time(document), to);
        if (to->style == PAGE_TEXT && json_array_size(ranking) > 0)
            print_bars(ranking, to);
        page_gap(to);
        print_losers(document, get_count(race, "n"), to);
        page_gap(to);
        print_race_verdict(race, to);
        if (to->style != PAGE_HTML)
            print_program(race, to);
    }
}
