#include "base/extent.h"
#include "base/table.h"
#include "output/print.h"
#include "results/document.h"
#include "results/series.h"

#include <math.h>
#include <string.h>

enum { BAR_WIDTH = 40, MOST_BARS = 10, FEW_ENTRANTS = 12 };

/* Longer bars are cut off, or the leaders' would all look alike. */
static const double longest_bar = 6;

static double seconds_of(const race_entrant *entry, time_kind by) {
    return by == TIME_FIRST_CALL ? entry->first_call_seconds : entry->call_seconds;
}

static void print_ranking(const entrant_list ranking, time_kind by, page *to) {
    static const char *const headings[] = {
        "kernel",      ">threads",       ">iterations",       ">first call",
        ">later call", ">over the best", ">set-up pays from", NULL};
    bool any_noisy = false;
    FOR_EACH (entry, ranking)
        any_noisy |= entry->noisy;
    const char *unmarked = any_noisy ? " " : ""; /* This keeps the digits in line. */
    table rows = table_new(headings);
    FOR_EACH (entry, ranking) {
        const double solves = entry->pays_from_solves;
        table_text(&rows, entry->label);
        table_count(&rows, entry->threads_used);
        table_count(&rows, entry->iterations);
        table_text(&rows, seconds_text(entry->first_call_seconds).text);
        table_text(&rows, seconds_text(entry->call_seconds).text);
        const double ratio = seconds_of(entry, by) / seconds_of(ranking.at[0], by);
        table_text(&rows, short_of("%.2f%s", ratio, entry->noisy ? "*" : unmarked).text);
        table_text(&rows, isfinite(solves) ? short_of("%.0f solves", solves).text : "-");
    }
    table_print(&rows, to);
    if (any_noisy) {
        page_gap(to);
        page_line(to, "* Noisy: a wide interval, or too few samples for one.");
    }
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
        page_unbroken_line(to, "%-*s |%s", width, entry->label, bar);
    }
    page_line(to, "%*s  # is a later call, and - is what a first call adds.", width, "");
}

/* Returns an entrant's label, with its threads if they are not the winner's. */
static const char *entrant_words(const race_record *race, const char *label) {
    FOR_EACH (entry, race->ranking)
        if (text_is(entry->label, label) && entry->threads_used > 0 &&
            entry->threads_used != race->ranking.at[0]->threads_used)
            return pool_text("%s on %s", label, threads_text(entry->threads_used).text);
    return label;
}

static const char *threads_words(const race_record *race) {
    const size_t ran = race->ranking.at[0]->threads_used;
    if (ran == 0 || ran == race->threads)
        return pool_copy(threads_text(race->threads).text);
    return pool_text("%s (of %zu asked for)", threads_text(ran).text, race->threads);
}

static void append_runner_up(char **text, const race_record *race) {
    const race_entrant *second = race->ranking.at[1];
    if (!second->level_with_winner)
        return;
    text_append(text, " or %s, which are level", entrant_words(race, second->label));
    if (second->level_by_noise)
        text_append(text, " only because the times are noisy: %s took %.2f times as long",
                    second->label, second->over_winner);
}

void print_race_verdict(const race_record *race, page *to) {
    const entrant_list ranking = race->ranking;
    if (ranking.count == 0) {
        page_line(to, "At n = %zu, no kernel converged.", race->n);
        return;
    }
    const double solves = ranking.at[0]->pays_from_solves;
    char *text = text_of("At n = %zu on %s, use %s", race->n, threads_words(race), race->winner);
    if (ranking.count > 1)
        append_runner_up(&text, race);
    /* After two kernels, "its" would not say whose set-up is meant. */
    const bool names_two = ranking.count > 1 && ranking.at[1]->level_with_winner;
    if (isfinite(solves))
        text_append(&text, ". %s pays from %.0f solves on; for fewer, use %s",
                    names_two ? pool_text("The set-up of %s", race->winner) : "Its set-up", solves,
                    entrant_words(race, race->first_call_winner));
    page_line(to, "%s.", text);
    free(text);
    page_unbroken_field(to, "command", "%s", race->command);
    if (*race->library_line)
        page_unbroken_field(
            to, "library", "%s%s", race->library_line,
            text_is(race->library_kernel, race->winner) ? "" : " /* the quickest that it has */");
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
    if (!page_shows(to, "a whole program that calls the kernel"))
        return;
    page_line(to, "This program calls it.%s",
              strstr(program, "= from_file(") || strstr(program, ", from_file(")
                  ? " Its arrays.bin comes from race with -o DIR, or from 'hstar export'."
                  : "");
    page_gap(to);
    page_begin_block(to);
    fprintf(to->stream, to->style == PAGE_TEXT ? "%s" : "```c\n%s```\n", program);
}

/* The kernels that have no place in one race. */
typedef struct {
    case_list troubled;
    text_list dropped;
} race_losers;

static const char *race_key(size_t n, size_t threads) {
    return pool_text("%zu %zu", n, threads);
}

/* Returns the losers by the number that their race has in `races`. */
static race_losers *sort_losers(const result_document *document, key_set *races) {
    size_list teams = {0};
    FOR_EACH (race, document->races) {
        key_set_add(races, race_key(race->n, race->threads));
        size_list_add(&teams, race->threads);
    }
    race_losers *losers = pool_allocate(races->keys.count, sizeof *losers);
    FOR_EACH (result, document->results) {
        const size_t race = key_set_find(races, race_key(result->id.n, result->id.threads));
        if (race != SIZE_MAX && *result_trouble(result))
            LIST_ADD(losers[race].troubled, result);
    }
    FOR_EACH (entry, document->dropped)
        for (size_t team = 0; team < teams.count; team++) {
            const size_t race = key_set_find(races, race_key(entry->n, teams.at[team]));
            if (race != SIZE_MAX)
                LIST_ADD(losers[race].dropped, entry->label);
        }
    free(teams.at);
    return losers;
}

static void print_losers(race_losers losers, page *to) {
    FOR_EACH (result, losers.troubled)
        page_line(to, "%s: %s: %s.", result->id.label, result_standing(result),
                  result_trouble(result));
    if (losers.dropped.count > 0)
        page_line(to, "Dropped as far too slow on a coarser mesh: %s.",
                  texts_joined(losers.dropped, ", "));
}

void print_races(const result_document *document, page *to) {
    key_set races = {0};
    const race_losers *losers = sort_losers(document, &races);
    FOR_EACH (race, document->races) {
        entrant_list ranking = race->ranking;
        page_gap(to);
        print_race_verdict(race, to);
        const bool is_last = race_index + 1 == document->races.count;
        if (!is_last && ranking.count > 0 && !page_shows(to, "the other rankings"))
            continue;
        if (ranking.count > FEW_ENTRANTS && !page_shows(to, "the slower kernels"))
            ranking.count = FEW_ENTRANTS;
        page_gap(to);
        print_ranking(ranking, document_time(document), to);
        if (to->style == PAGE_TEXT && ranking.count > 0 && page_shows(to, "bars"))
            print_bars(ranking, to);
        page_gap(to);
        print_losers(losers[key_set_find(&races, race_key(race->n, race->threads))], to);
        if (to->style != PAGE_HTML)
            print_program(race, to);
    }
}
