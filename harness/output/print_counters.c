#include "base/table.h"
#include "output/case_words.h"
#include "output/print.h"
#include "results/series.h"

#include <math.h>
#include <string.h>

/* Returns what must be said beside a counter's value, or "". */
static const char *counter_remark(const counter_record *counter) {
    if (counter_has_doubt(counter))
        return pool_text("doubtful: %s", counter->doubt);
    return counter->note ? counter->note : "";
}

static void add_counters(table *rows, counter_list counters, const char *phase) {
    FOR_EACH (counter, counters) {
        const double value = counter->value;
        if (!isfinite(value))
            continue;
        table_text(rows, phase);
        table_text(rows, counter->name);
        if (text_is(counter->unit, "count"))
            table_text(rows, short_of("%.0f", value).text);
        else
            table_number(rows, value, 4);
        table_text(rows, counter->unit);
        table_text(rows, counter->source);
        table_text(rows, counter_remark(counter));
    }
}

/* The counters that have no value, grouped by their source and reason. It starts as all zeros. */
typedef struct {
    key_set reasons;
    LIST_OF(key_set) names; /* by the number of their reason */
} unread_counters;

static void note_unread(unread_counters *unread, counter_list counters) {
    FOR_EACH (counter, counters) {
        if (!*counter->reason)
            continue;
        const size_t reason =
            key_set_add(&unread->reasons, pool_text("%s: %s", counter->source, counter->reason));
        if (reason == unread->names.count)
            LIST_ADD(unread->names, (key_set){0});
        key_set_add(&unread->names.at[reason], counter->name);
    }
}

static void print_unread(const unread_counters *unread, page *to) {
    enum { MOST_NAMES = 12 };
    FOR_EACH (names, unread->names) {
        text_list shown = names.keys;
        shown.count = min_size(shown.count, MOST_NAMES);
        const char *reason = unread->reasons.keys.at[names_index];
        const int source_length = (int)strcspn(reason, ":");
        page_line(to, "Not read from %.*s: %s%s", source_length, reason, texts_joined(shown, ", "),
                  names.keys.count > MOST_NAMES ? ", and more" : "");
        page_line(to, "  Reason%s.", reason + source_length);
    }
}

static void print_heading(const case_result *result, page *to) {
    char *text = text_of("%s, ", case_curve_name(result->id));
    if (result->id.n > 0)
        text_append(&text, "%s, n = %zu, ", result->problem, result->id.n);
    else
        text_append(&text, "group %s, ", result->group);
    text_append(&text, "%s: %s", case_threads_words(result).text, result->status);
    const double seconds = result->time[TIME_ITERATIONS].seconds.value;
    if (isfinite(seconds))
        text_append(&text, ", %s", case_time_words(result, seconds).text);
    if (result->iterations > 0)
        text_append(&text, ", %zu iterations", result->iterations);
    page_heading(to, 4, "%s%s%s", text, *result->reason ? ": " : "", result->reason);
    free(text);
}

/* A phase that takes less than a hundredth of the time is left out of the table. */
static void print_phases(const case_result *result, page *to) {
    static const char *const headings[] = {"phase", ">level", ">time", ">share", ">waiting", NULL};
    const double whole = phases_seconds(result->phases);
    if (!(whole > 0))
        return;
    table rows = table_new(headings);
    FOR_EACH (phase, result->phases) {
        if (phase->seconds < whole / 100)
            continue;
        table_text(&rows, phase->name);
        table_text(&rows, short_of("%zu", phase->level).text);
        table_text(&rows, seconds_text(phase->seconds).text);
        table_text(&rows, short_of("%.0f%%", 100 * phase->seconds / whole).text);
        table_text(&rows, result->threads_used > 1 ? seconds_text(phase->wait_seconds).text : "-");
    }
    table_print(&rows, to);
    page_gap(to);
}

/* Returns what the counter of one level's traffic says beside its value, in brackets, or "". */
static const char *traffic_remark(const case_result *result, const char *counter_name) {
    const counter_record *counter =
        counter_find(result->counters, result->traffic->source, counter_name);
    const char *remark = counter ? counter_remark(counter) : "";
    return *remark ? pool_text(" (%s)", remark) : "";
}

static void print_traffic(const case_result *result, page *to) {
    const traffic_record *traffic = result->traffic;
    const struct {
        const char *name, *counter;
        double bytes;
    } levels[] = {{"L2", "l2_traffic", traffic->l2},
                  {"L3", "l3_traffic", traffic->l3},
                  {"memory", "memory_traffic", traffic->memory}};
    text_list known = {0};
    bool moves_any = false;
    for (size_t level = 0; level < COUNT_OF(levels); level++) {
        if (!isfinite(levels[level].bytes))
            continue;
        moves_any |= levels[level].bytes > 0;
        LIST_ADD(known,
                 pool_text("%.3g from %s%s", round(100 * levels[level].bytes) / 100,
                           levels[level].name, traffic_remark(result, levels[level].counter)));
    }
    if (moves_any)
        page_line(to, "Bytes for an unknown: %s; source: %s.", texts_joined(known, ", "),
                  traffic->source);
}

static void print_limit(const case_result *result, page *to) {
    if (*result->limited_by)
        page_line(to, "Limited by: %s. %s", result->limited_by, result->evidence);
    else if (*result->bound)
        page_line(to, "Bound by %s.", result->bound);
    if (result->traffic)
        print_traffic(result, to);
}

static void print_counter_table(const case_result *result, page *to) {
    static const char *const headings[] = {"phase",  "counter", ">value", "unit",
                                           "source", "note",    NULL};
    table rows = table_new(headings);
    add_counters(&rows, result->counters, "");
    FOR_EACH (phase, result->phases)
        add_counters(&rows, phase->counters, phase->name);
    table_print(&rows, to);
    if (*result->simulation)
        page_line(to, "Simulated: %s.", result->simulation);
}

/* An imported capture has no verdict, so its first few figures stand for one. */
static void print_first_counters(counter_list counters, page *to) {
    enum { FEW_COUNTERS = 4 };
    text_list figures = {0};
    FOR_EACH (counter, counters)
        if (isfinite(counter->value) && figures.count < FEW_COUNTERS)
            LIST_ADD(figures,
                     pool_text("%s %.4g %s", counter->name, counter->value, counter->unit));
    if (figures.count > 0)
        page_line(to, "%s", texts_joined(figures, "; "));
}

/* The simulator's caches are told in full only with the counters. */
static void print_simulator_note(case_list results, page *to) {
    FOR_EACH (result, results)
        if (*result->simulation) {
            page_line(to, "Simulated figures are Valgrind's, for one thread%s.",
                      strstr(result->simulation, "avx2") ? " with AVX2" : "");
            return;
        }
}

void print_counters(case_list results, page *to) {
    enum { FEW_CASES = 2 };
    unread_counters unread = {0};
    FOR_EACH (result, results) {
        print_heading(result, to);
        print_limit(result, to);
        if (result->phases.count > 0 &&
            (results.count <= FEW_CASES || page_shows(to, "the phases")))
            print_phases(result, to);
        if (page_shows(to, "every counter"))
            print_counter_table(result, to);
        else if (text_is(result->status, "imported"))
            print_first_counters(result->counters, to);
        note_unread(&unread, result->counters);
    }
    page_gap(to);
    if (results.count > 0 && results.at[0]->id.n > 0)
        page_line(to, "Figures for an unknown are for one iteration.");
    print_simulator_note(results, to);
    if (unread.names.count > 0 && page_shows(to, "why some counters were not read"))
        print_unread(&unread, to);
}
