#include "analysis/findings.h"

#include "analysis/reasons.h"
#include "analysis/verdict.h"
#include "catalog/choice.h"
#include "results/points.h"

#include <math.h>
#include <string.h>

/* A trend says little of meshes much finer than those that it was seen on. */
static const double furthest_projection = 8;

static json_t *add_entry(json_t *list, measure by, size_t threads) {
    json_t *entry = append_object(list);
    put_text(entry, "by", measure_names[by]);
    put_count(entry, "threads", threads);
    return entry;
}

static json_t *add_pair(result_document *document, const duel *pair, const char *const labels[2],
                        measure by, size_t threads) {
    size_t crossings = 0;
    crossing found = {0};
    for (; duel_next_crossing(pair, found.high, &found); crossings++) {
        json_t *entry = add_entry(document->crossovers, by, threads);
        put_text(entry, "coarse", labels[found.coarse]);
        put_text(entry, "fine", labels[1 - found.coarse]);
        put_count(entry, "n_low", pair->points[found.low].n);
        put_count(entry, "n_high", pair->points[found.high].n);
        put_number(entry, "h_star", 1 / found.n_star);
    }
    const size_t last = pair->count > 0 ? pair->points[pair->count - 1].n : 0;
    const double projected = duel_projected_crossing(pair);
    json_t *entry = add_entry(document->pairs, by, threads);
    put_text(entry, "first", labels[0]);
    put_text(entry, "second", labels[1]);
    put_count(entry, "n_first", pair->count > 0 ? pair->points[0].n : 0);
    put_count(entry, "n_last", last);
    put_count(entry, "crossings", crossings);
    put_number(entry, "extrapolated_h_star",
               projected < furthest_projection * (double)last ? 1 / projected : NAN);
    return entry;
}

static void put_crossing(json_t *entry, estimate n) {
    put_number(entry, "n_star", n.value);
    put_number(entry, "n_star_low", n.low);
    put_number(entry, "n_star_high", n.high);
}

/* The last crossing settles who wins on fine meshes. */
static void add_trend(json_t *pair, const char *const labels[2], const estimate *ratios,
                      ladder rungs, measure by) {
    estimate last = by == BY_TIME ? end_of_level_start(ratios, rungs) : (estimate){NAN, NAN, NAN};
    json_t *all = put_array(pair, "trend_crossings");
    trend_crossing found = {0};
    while (next_trend_crossing(ratios, rungs, found.end, &found)) {
        json_t *entry = append_object(all);
        put_text(entry, "coarse", labels[found.coarse]);
        put_text(entry, "fine", labels[1 - found.coarse]);
        put_crossing(entry, found.n);
        last = found.n;
    }
    put_crossing(pair, last);
    put_flag(pair, "wide_because_level", is_wide_for_being_level(ratios, rungs, last));
    put_text(pair, "leader", found.coarse == NO_LEADER ? NULL : labels[found.coarse]);
    const extent level = level_stretch(ratios, rungs);
    put_number(pair, "level_from", level.low);
    put_number(pair, "level_to", level.high);
}

/* At the crossing the two are level, so it is for the first size that is twice as fine, or else the
 * last. */
static void add_reason(json_t *pair, const series *first, const series *second) {
    const double n_star = get_number(pair, "n_star");
    FOR_EACH (own, *first) {
        json_t *reason =
            (double)own->id.n > n_star ? reason_between(own, series_at(second, own->id.n)) : NULL;
        if (reason)
            json_object_set_new(pair, "reason", reason);
        if (reason && (double)own->id.n >= 2 * n_star)
            return;
    }
}

static void add_contest(result_document *document, standings table) {
    const series_set *set = table.set;
    for (size_t first = 0; first < series_count(set); first++)
        for (size_t second = first + 1; second < series_count(set); second++) {
            const char *const labels[2] = {series_name(set, first), series_name(set, second)};
            const duel pair = duel_between(series_of(set, first, table.thread_index),
                                           series_of(set, second, table.thread_index), table.by);
            estimate *ratios = ratio_trend(&pair, table.by, table.rungs);
            json_t *entry =
                add_pair(document, &pair, labels, table.by, set->threads.at[table.thread_index]);
            add_trend(entry, labels, ratios, table.rungs, table.by);
            if (table.by == BY_TIME)
                add_reason(entry, series_of(set, first, table.thread_index),
                           series_of(set, second, table.thread_index));
            standings_add_pair(&table, first, second, ratios);
            free(ratios);
            free(pair.points);
        }
    json_t *verdict = verdict_for(&table);
    if (verdict)
        json_array_append_new(document->verdicts, verdict);
    free(table.of);
}

static void add_findings(result_document *document, const void *unused) {
    (void)unused;
    series_set set = series_collect(document->results);
    const ladder rungs = ladder_over(&set.sizes);
    document->crossovers = json_array();
    document->pairs = json_array();
    document->verdicts = json_array();
    for (measure by = 0; by < MEASURES; by++)
        for (size_t index = 0; index < set.threads.count; index++)
            add_contest(document, standings_start(&set, index, by, rungs));
    free(rungs.x);
}

void findings_add(result_document *document) {
    document_analyse(document, add_findings, NULL);
}

/* A run's own verdicts are part of its record, and stay. */
void findings_complete(result_document *document) {
    if (json_object_get(json_array_get(document->pairs, 0), "n_star"))
        return;
    json_t *verdicts = json_incref(document->verdicts);
    findings_add(document);
    if (json_array_size(verdicts) > 0)
        document->verdicts = json_incref(verdicts);
    json_decref(verdicts);
}

/* Counts do not depend on the threads, so the first thread count serves. */
static void add_fits(result_document *document, const void *unused) {
    (void)unused;
    series_set set = series_collect(document->results);
    json_t *fits = document->fits = json_array();
    for (size_t label = 0; label < series_count(&set); label++) {
        const series *curve = series_of(&set, label, 0);
        power_fit fit = {0};
        size_t sizes[2] = {0, 0};
        for (size_t index = 0; index < curve->count; index++)
            if (text_is(curve->at[index]->status, "converged")) {
                sizes[fit.count > 0] = curve->at[index]->id.n;
                power_fit_add(&fit, (double)curve->at[index]->id.n,
                              (double)curve->at[index]->iterations);
            }
        if (fit.count < 2)
            continue;
        json_t *entry = append_object(fits);
        put_text(entry, "label", series_name(&set, label));
        put_number(entry, "exponent", power_fit_exponent(fit));
        put_count(entry, "n_first", sizes[0]);
        put_count(entry, "n_last", sizes[1]);
    }
}

void fits_add(result_document *document) {
    document_analyse(document, add_fits, NULL);
}

char *pair_key(const json_t *entry, const char *one_key, const char *other_key) {
    const char *one = get_text(entry, one_key);
    const char *other = get_text(entry, other_key);
    const bool in_order = strcmp(one, other) < 0;
    char *key = parameters_text(json_object_get(entry, "varied"), 15);
    text_append(&key, " %s %zu %s\n%s", get_text(entry, "by"), get_count(entry, "threads"),
                in_order ? one : other, in_order ? other : one);
    return key;
}
