/*
 * The ranges are those that lose the least time over all sizes, where each change of kernel has a
 * price. They are then cut back to the sizes at which their kernel is not behind.
 */
#include "analysis/verdict.h"

#include <string.h>

enum { MOST_RANGES = 3 };

/* A change must win this much, as the logarithm of the gain times that of the span of sizes. */
static const double price_of_change = 0.1;
/* A kernel that is further behind than this is not advised, even if that is not sure. */
static const double most_behind = 1.08;
/* The loss that is counted for a kernel that fails. */
static const double hopeless = 3;

static standing *standing_of(const standings *table, size_t label, size_t rung) {
    return &table->of[label * table->rungs.count + rung];
}

static bool runs_at(const series *curve, measure by, double x) {
    const size_t above = series_place(curve, (size_t)ceil(exp(x) - 1e-6));
    if (above == curve->count)
        return false;
    const bool is_measured = (double)curve->at[above]->id.n < exp(x) + 1e-6;
    return isfinite(result_measure(curve->at[above], by).value) &&
           (is_measured || (above > 0 && isfinite(result_measure(curve->at[above - 1], by).value)));
}

standings standings_start(const series_set *set, size_t thread_index, measure by, ladder rungs) {
    standings table = {set,          entries_of(set, by),
                       thread_index, by,
                       rungs,        allocate(series_count(set) * rungs.count, sizeof(standing))};
    for (size_t label = 0; label < series_count(set); label++)
        for (size_t rung = 0; rung < rungs.count; rung++)
            *standing_of(&table, label, rung) =
                (standing){is_stand_in(table.entries, label) &&
                               runs_at(series_of(set, label, thread_index), by, rungs.x[rung]),
                           {-INFINITY, -INFINITY, -INFINITY},
                           SIZE_MAX,
                           false};
    return table;
}

static void meet(standing *own, size_t rival, estimate ratio) {
    if (ratio.value > own->behind.value || own->rival == SIZE_MAX)
        own->rival = rival;
    own->behind = (estimate){fmax(own->behind.value, ratio.value), fmax(own->behind.low, ratio.low),
                             fmax(own->behind.high, ratio.high)};
    own->beats_some |= ratio.high < 0;
}

void standings_add_pair(standings *table, size_t first, size_t second, const estimate *ratios) {
    if (!is_stand_in(table->entries, first) || !is_stand_in(table->entries, second))
        return;
    for (size_t rung = 0; rung < table->rungs.count; rung++) {
        const estimate ratio = ratios[rung];
        if (isnan(ratio.value))
            continue;
        meet(standing_of(table, first, rung), second, ratio);
        meet(standing_of(table, second, rung), first,
             (estimate){-ratio.value, -ratio.high, -ratio.low});
    }
}

static double loss_at(const standings *table, size_t label, size_t rung) {
    const standing *own = standing_of(table, label, rung);
    const double *x = table->rungs.x;
    const double width = x[min_size(rung + 1, table->rungs.count - 1)] - x[rung - (rung > 0)];
    return fmax(width / 2, 1e-6) *
           (own->runs ? fmax(0, fmin(hopeless, own->behind.value)) : hopeless);
}

typedef struct {
    size_t label;
    span rungs;
} reign;

typedef struct {
    double loss;
    reign reigns[MOST_RANGES];
} route;

/* `routes` is by the number of changes, and then by the kernel in use. */
static size_t cheapest(const route *routes, size_t count) {
    size_t best = 0;
    for (size_t index = 1; index < count; index++)
        best = routes[index].loss < routes[best].loss - 1e-12 ? index : best;
    return best;
}

static route best_route(const standings *table) {
    const size_t labels = series_count(table->set);
    if (labels == 0)
        return (route){0};
    route *routes = allocate(MOST_RANGES * labels, sizeof *routes);
    for (size_t changes = 0; changes < MOST_RANGES; changes++)
        for (size_t label = 0; label < labels; label++)
            routes[changes * labels + label] =
                (route){changes == 0 ? 0 : INFINITY, {{.label = label}}};
    for (size_t rung = 0; rung < table->rungs.count; rung++)
        for (size_t changes = MOST_RANGES; changes-- > 0;) {
            const route *fewer = routes + (changes - (changes > 0)) * labels;
            const route before = fewer[cheapest(fewer, labels)];
            for (size_t label = 0; label < labels; label++) {
                route *own = &routes[changes * labels + label];
                if (changes > 0 && before.loss + price_of_change < own->loss) {
                    *own = before;
                    own->loss += price_of_change;
                    own->reigns[changes] = (reign){label, {rung, rung}};
                }
                own->loss += loss_at(table, label, rung);
                own->reigns[changes].rungs.end = rung + 1;
            }
        }
    const route best = routes[cheapest(routes, MOST_RANGES * labels)];
    free(routes);
    return best;
}

static bool may_advise(const standing *own) {
    return own->runs && own->behind.low <= 0 && own->behind.value <= log(most_behind);
}

/* Drops the rungs at either end at which the kernel is behind, however slightly. */
static span while_ahead(const standings *table, size_t label, span rungs) {
    while (rungs.first < rungs.end && standing_of(table, label, rungs.first)->behind.value > 0)
        rungs.first++;
    while (rungs.first < rungs.end && standing_of(table, label, rungs.end - 1)->behind.value > 0)
        rungs.end--;
    return rungs;
}

static double span_of(const standings *table, span rungs) {
    return rungs.end > rungs.first ? table->rungs.x[rungs.end - 1] - table->rungs.x[rungs.first]
                                   : -1;
}

/* The parts of the reigns in which their kernels may be advised: the widest, in order of size. */
static size_t advisable_parts(const standings *table, const route *best,
                              reign parts[MOST_RANGES + 1]) {
    size_t count = 0;
    for (const reign *whole = best->reigns; whole < best->reigns + MOST_RANGES; whole++)
        for (size_t first = whole->rungs.first, end = first; first < whole->rungs.end;
             first = ++end) {
            while (end < whole->rungs.end && may_advise(standing_of(table, whole->label, end)))
                end++;
            parts[count] =
                (reign){whole->label, while_ahead(table, whole->label, (span){first, end})};
            count += span_of(table, parts[count].rungs) >= 0;
            if (count <= MOST_RANGES)
                continue;
            size_t narrowest = 0;
            for (size_t index = 1; index < count; index++)
                narrowest =
                    span_of(table, parts[index].rungs) < span_of(table, parts[narrowest].rungs)
                        ? index
                        : narrowest;
            memmove(parts + narrowest, parts + narrowest + 1,
                    (--count - narrowest) * sizeof *parts);
        }
    return count;
}

/* Where another kernel takes over beyond an end, the range reaches to the crossing. */
static double end_of(const standings *table, size_t label, size_t inside, size_t outside) {
    const double own = standing_of(table, label, inside)->behind.value;
    const standing *beyond =
        outside < table->rungs.count ? standing_of(table, label, outside) : NULL;
    if (!beyond || !beyond->runs || !(own <= 0 && beyond->behind.value >= 0) ||
        !isfinite(own - beyond->behind.value))
        return (inside < outside && beyond ? floor : ceil)(
            exp(table->rungs.x[inside]) + (inside < outside && beyond ? 1e-6 : -1e-6));
    return inside < outside ? ladder_zero(table->rungs, inside, own, beyond->behind.value)
                            : ladder_zero(table->rungs, outside, beyond->behind.value, own);
}

static double last_size_run(const standings *table, size_t label) {
    size_t rung = table->rungs.count - 1;
    while (rung > 0 && !standing_of(table, label, rung)->runs)
        rung--;
    return round(exp(table->rungs.x[rung]));
}

/* NULL if no rival is surely behind the kernel anywhere in it. */
static verdict_range *range_of(const standings *table, reign whole) {
    const span rungs = whole.rungs;
    const standing *best = NULL;
    bool is_sure = false;
    bool beats_some = false;
    double sum = 0;
    double count = 0;
    for (size_t rung = rungs.first; rung < rungs.end; rung++) {
        const standing *own = standing_of(table, whole.label, rung);
        is_sure |= own->rival != SIZE_MAX && own->behind.high < 0;
        beats_some |= own->beats_some;
        if (!isfinite(own->behind.value))
            continue;
        best = !best || own->behind.value < best->behind.value ? own : best;
        sum -= own->behind.value;
        count++;
    }
    if (best && !beats_some)
        return NULL;
    verdict_range *range = record_new(&verdict_range_type);
    range->label = series_name(table->set, whole.label);
    range->n_from = end_of(table, whole.label, rungs.first, rungs.first - 1);
    range->n_to = end_of(table, whole.label, rungs.end - 1, rungs.end);
    range->lead = exp(sum / count);
    range->entry = table->entries[whole.label].name;
    if (best) {
        range->greatest_lead = exp(-best->behind.value);
        range->runner_up = series_name(table->set, best->rival);
        range->runner_up_entry = table->entries[best->rival].name;
        range->runner_up_to = last_size_run(table, best->rival);
    }
    range->level = best && !is_sure;
    return range;
}

static short_text sizes_text(double from, double to) {
    return round(from) >= round(to) ? short_of("at n = %.0f", to)
                                    : short_of("from n = %.0f to %.0f", from, to);
}

static void say_range(const verdict_range *range, char **text) {
    const double from = range->n_from;
    const double to = range->n_to;
    const double lead = range->greatest_lead;
    text_append(text, "%s use %s", sizes_text(from, to).text, range->entry);
    if (range->level && range->runner_up_to < round(to))
        text_append(text, ", which is level with %s as far as that ran, to n = %.0f",
                    range->runner_up_entry, range->runner_up_to);
    else if (range->level)
        text_append(text, " or %s, which are level", range->runner_up_entry);
    else if (isfinite(lead))
        text_append(text, ", which leads %s by %s%.*f times", range->runner_up_entry,
                    from < to ? "up to " : "", lead < 2 ? 2 : 1, lead);
    else
        text_append(text, ", since no other gave a figure");
}

static const char *measure_text(const series_set *set, measure by) {
    static const char *const times[TIME_KINDS] = {"machine time", "the time of a call",
                                                  "the time of a first call"};
    return by == BY_TIME ? times[set->time] : "normalized iterations";
}

static thread_usage threads_used(const standings *table) {
    thread_usage usage = {0};
    for (size_t label = 0; label < series_count(table->set); label++)
        FOR_EACH (result, *series_of(table->set, label, table->thread_index))
            thread_usage_add(&usage, result);
    return usage;
}

static bool is_one_entry(const standings *table) {
    for (size_t label = 1; label < series_count(table->set); label++)
        if (table->entries[label].stand_in != table->entries[0].stand_in)
            return false;
    return series_count(table->set) > 1;
}

verdict_record *verdict_for(const standings *table, finding_scope scope) {
    extent sizes = extent_empty();
    for (size_t index = 0; index < series_count(table->set) * table->rungs.count; index++)
        if (table->of[index].runs)
            sizes = extent_with(sizes, exp(table->rungs.x[index % table->rungs.count]));
    if (sizes.low > sizes.high)
        return NULL;
    verdict_record *verdict = record_new(&verdict_type);
    verdict->scope = scope;
    LIST_START(verdict->ranges);
    char *text = text_of("By %s on %s: ", measure_text(table->set, table->by),
                         thread_usage_text(threads_used(table), scope.threads).text);
    if (is_one_entry(table)) {
        verdict->text = sentence_at_point(
            scope.varied, pool_text("%sall are variants of %s, with the same counts.", text,
                                    table->entries[0].name));
        free(text);
        return verdict;
    }
    const route best = best_route(table);
    reign parts[MOST_RANGES + 1];
    const size_t count = advisable_parts(table, &best, parts);
    for (size_t index = 0; index < count; index++) {
        verdict_range *range = range_of(table, parts[index]);
        if (!range)
            continue;
        text_append(&text, "%s", verdict->ranges.count > 0 ? "; " : "");
        say_range(range, &text);
        LIST_ADD(verdict->ranges, range);
    }
    if (verdict->ranges.count == 0)
        text_append(&text, "no kernel is surely ahead %s", sizes_text(sizes.low, sizes.high).text);
    text_append(&text, ".");
    verdict->text = sentence_at_point(scope.varied, pool_take(text));
    return verdict;
}
