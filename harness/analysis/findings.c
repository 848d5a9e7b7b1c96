#include "analysis/findings.h"

#include "analysis/outlook.h"
#include "analysis/reasons.h"
#include "analysis/remarks.h"
#include "analysis/verdict.h"
#include "results/points.h"

static const char *label_of(const pair_record *pair, size_t side) {
    return side == 0 ? pair->first : pair->second;
}

static void add_lead_changes(result_document *document, pair_record *pair, const duel *points) {
    for (crossing found = {0}; duel_next_crossing(points, found.high, &found);) {
        lead_change *change = record_new(&lead_change_type);
        change->scope = pair->scope;
        change->coarse = label_of(pair, found.coarse);
        change->fine = label_of(pair, 1 - found.coarse);
        change->n_low = points->points[found.low].n;
        change->n_high = points->points[found.high].n;
        change->h_star = 1 / found.n_star;
        LIST_ADD(document->crossovers, change);
        pair->crossings++;
    }
}

/* The leader is only the last to be ahead. The other kernel may be on its way to overtaking it. */
static void add_outlook(pair_record *pair, const duel *points) {
    if (points->count == 0)
        return;
    pair->n_first = points->points[0].n;
    pair->n_last = points->points[points->count - 1].n;
    const outlook ahead = outlook_of(points);
    if (ahead.gaining == NO_LEADER || text_is(pair->leader, label_of(pair, ahead.gaining)))
        return;
    if (ahead.is_certain || ahead.is_placed)
        pair->gaining = label_of(pair, ahead.gaining);
    if (ahead.is_placed && ahead.n > (double)pair->n_last)
        pair->extrapolated_h_star = 1 / ahead.n;
}

/* The pair's own h* is the last crossing. */
static void add_trend(pair_record *pair, const estimate *ratios, ladder rungs, measure by) {
    if (by == BY_TIME)
        pair->n_star = end_of_level_start(ratios, rungs);
    LIST_START(pair->trend_crossings);
    trend_crossing found = {0};
    while (next_trend_crossing(ratios, rungs, found.end, &found)) {
        crossing_record *entry = record_new(&crossing_type);
        entry->coarse = label_of(pair, found.coarse);
        entry->fine = label_of(pair, 1 - found.coarse);
        entry->n_star = found.n;
        LIST_ADD(pair->trend_crossings, entry);
        pair->n_star = found.n;
    }
    pair->wide_because_level = is_wide_for_being_level(ratios, rungs, pair->n_star);
    if (found.coarse != NO_LEADER)
        pair->leader = label_of(pair, found.coarse);
    const extent level = level_stretch(ratios, rungs);
    pair->level_from = level.low;
    pair->level_to = level.high;
}

static void add_threads_used(pair_record *pair, const duel *points) {
    const double n_star = pair->n_star.value;
    for (size_t index = 0; index < points->count; index++) {
        const duel_point *point = &points->points[index];
        const bool is_too_coarse = index + 1 < points->count && (double)point[1].n < n_star;
        const bool is_too_fine = index > 0 && (double)point[-1].n > n_star;
        if (is_too_coarse || is_too_fine)
            continue;
        thread_usage_add(&pair->threads_used, point->results[0]);
        thread_usage_add(&pair->threads_used, point->results[1]);
    }
}

/* At the crossing the two are level, so the reason is for the first mesh that is twice as fine, or
 * else the last. */
static void add_reason(pair_record *pair, const series *first, const series *second) {
    const double n_star = pair->n_star.value;
    FOR_EACH (own, *first) {
        const double n = (double)own->id.n;
        speed_reason *reason =
            n > n_star ? reason_between(own, series_at(second, own->id.n)) : NULL;
        if (reason)
            pair->reason = reason;
        if (reason && n >= 2 * n_star)
            return;
    }
}

static void add_pair(result_document *document, standings *table, finding_scope scope, size_t first,
                     size_t second) {
    const series *one = series_of(table->set, first, table->thread_index);
    const series *other = series_of(table->set, second, table->thread_index);
    const duel points = duel_between(one, other, table->by);
    estimate *ratios = ratio_trend(&points, table->by, table->rungs);
    pair_record *pair = record_new(&pair_type);
    pair->scope = scope;
    pair->first = series_name(table->set, first);
    pair->second = series_name(table->set, second);
    pair->first_entry = table->entries[first].name;
    pair->second_entry = table->entries[second].name;
    pair->is_redundant =
        !is_stand_in(table->entries, first) || !is_stand_in(table->entries, second);
    add_lead_changes(document, pair, &points);
    add_trend(pair, ratios, table->rungs, table->by);
    add_outlook(pair, &points);
    add_threads_used(pair, &points);
    if (table->by == BY_TIME)
        add_reason(pair, one, other);
    LIST_ADD(document->pairs, pair);
    standings_add_pair(table, first, second, ratios);
    free(ratios);
    free(points.points);
}

static void add_findings_at(result_document *document, document_part part) {
    const series_set set = series_collect(part.document->results);
    const ladder rungs = ladder_over(&set.sizes);
    for (measure by = 0; by < MEASURES; by++)
        for (size_t team = 0; team < set.threads.count; team++) {
            const finding_scope scope = {measure_names[by], set.threads.at[team], part.varied};
            standings table = standings_start(&set, team, by, rungs);
            for (size_t first = 0; first < series_count(&set); first++)
                for (size_t second = first + 1; second < series_count(&set); second++)
                    add_pair(document, &table, scope, first, second);
            verdict_record *verdict = verdict_for(&table, scope);
            if (verdict) {
                verdict->remarks = remarks_on(&set, team, part.varied);
                LIST_ADD(document->verdicts, verdict);
            }
            free(table.of);
        }
    free(rungs.x);
}

void findings_add(result_document *document) {
    const document_parts parts = document_split(document);
    LIST_START(document->crossovers);
    LIST_START(document->pairs);
    LIST_START(document->verdicts);
    /* An iteration gains more in one method than in another, so a fixed count ranks nothing. */
    if (document_fixed_count(document) > 0)
        return;
    FOR_EACH (part, parts)
        add_findings_at(document, part);
}

void findings_complete(result_document *document) {
    if (!LIST_IS_PRESENT(document->pairs))
        findings_add(document);
}

/* Returns NULL unless the kernel converged on two meshes or more. */
static count_fit *fit_counts(const series *curve) {
    count_fit *entry = record_new(&count_fit_type);
    power_fit fit = {0};
    FOR_EACH (result, *curve) {
        if (!text_is(result->status, "converged"))
            continue;
        if (fit.count == 0)
            entry->n_first = result->id.n;
        entry->n_last = result->id.n;
        entry->label = result->id.label;
        entry->varied = result->id.varied;
        power_fit_add(&fit, (double)result->id.n, (double)result->iterations);
    }
    entry->exponent = power_fit_exponent(fit);
    return fit.count >= 2 ? entry : NULL;
}

/* Counts do not depend on the threads, so the first thread count serves. */
void fits_add(result_document *document) {
    const document_parts parts = document_split(document);
    LIST_START(document->fits);
    FOR_EACH (part, parts) {
        const series_set set = series_collect(part.document->results);
        for (size_t label = 0; label < series_count(&set); label++) {
            count_fit *fit = fit_counts(series_of(&set, label, 0));
            if (fit)
                LIST_ADD(document->fits, fit);
        }
    }
}
