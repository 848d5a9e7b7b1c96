#include "analysis/jumps.h"

#include "results/series.h"

#include <math.h>

/* Beyond the trend and the intervals. Two meshes of one run are timed apart, and drift by up to a
 * third. */
static const double least_jump = 1.5;

/* The first level that holds the bytes that an iteration is modelled to move; 0 if none does. */
static size_t cache_level(const result_document *document, const case_result *result) {
    const double bytes = (double)result->unknowns * fmax(16, result->model.bytes_per_unknown);
    FOR_EACH (cache, document->machine.caches)
        if (bytes <= (double)cache->bytes *
                         fmax(1, (double)result->threads_used / (double)cache->shared_by_cpus))
            return cache->level;
    return 0;
}

static short_text level_name(size_t level) {
    return level > 0 ? short_of("L%zu", level) : short_of("memory");
}

static void note_change(jump_record *jump, char **text, const char *key, const char *words,
                        short_text from, short_text to) {
    if (text_is(from.text, to.text))
        return;

    text_append(text, "%s %s from %s to %s", jump->changed.count > 0 ? "," : ":", words, from.text,
                to.text);
    LIST_ADD(jump->changed, key);
}

static short_text place_of(const case_result *result, const char *axis) {
    if (!values_have(result->id.varied, axis))
        return short_of("%zu", result->id.n);
    return short_of("%s", value_text(values_get(result->id.varied, axis), SHOWN_DIGITS));
}

static void add_jump(result_document *document, const case_result *from, const case_result *to,
                     const char *axis, double factor) {
    jump_record *jump = record_new(&jump_type);
    jump->label = to->id.label;
    jump->along = axis;
    jump->threads = to->id.threads;
    jump->factor = factor;
    jump->from = (jump_end){.n = from->id.n, .varied = from->id.varied};
    jump->to = (jump_end){.n = to->id.n, .varied = to->id.varied};
    const char *point = point_name(to->id.varied);
    char *text = text_of(
        "%s at n = %zu%s%s on %s: the time for an unknown jumps by a factor of %.2g from "
        "%s = %s to %s",
        to->id.label, to->id.n, *point ? " with " : "", point, threads_text(to->id.threads).text,
        factor, axis, place_of(from, axis).text, place_of(to, axis).text);
    note_change(jump, &text, "kernel", "the kernel changes", short_of("%s", from->kernel),
                short_of("%s", to->kernel));
    if (fabs(log((double)to->iterations / (double)from->iterations)) > 0.1)
        note_change(jump, &text, "iterations", "the count goes", short_of("%zu", from->iterations),
                    short_of("%zu", to->iterations));
    note_change(jump, &text, "threads_used", "the threads go", short_of("%zu", from->threads_used),
                short_of("%zu", to->threads_used));
    note_change(jump, &text, "cache", "the data moves, as modelled,",
                level_name(cache_level(document, from)), level_name(cache_level(document, to)));
    text_append(&text,
                jump->changed.count > 0 ? "." : ", and nothing that hstar records changes there.");
    jump->text = pool_take(text);
    LIST_ADD(document->jumps, jump);
}

static estimate step_between(const case_result *from, const case_result *to) {
    const estimate ratio = ratio_of(result_measure(to, BY_TIME), result_measure(from, BY_TIME));
    const double growth = (double)to->unknowns / (double)from->unknowns;
    return (estimate){log(ratio.value / growth), log(ratio.low / growth), log(ratio.high / growth)};
}

/* The trend is the middle one of the other steps. Along n, a count may also grow as n does. */
static void search_line(result_document *document, series line, const char *axis) {
    const size_t steps = line.count - 1;
    case_result *cases = allocate(steps + 1, sizeof *cases);
    double *slopes = allocate(steps + 1, sizeof *slopes),
           *lengths = allocate(steps + 1, sizeof *lengths);
    FOR_EACH (result, line)
        cases[result_index] = *result;
    for (size_t step = 0; step < steps; step++) {
        lengths[step] = cases[step].id.n == cases[step + 1].id.n
                            ? 1
                            : log((double)cases[step + 1].id.n / (double)cases[step].id.n);
        slopes[step] = step_between(&cases[step], &cases[step + 1]).value / lengths[step];
    }
    const double trend = steps >= 3 ? median_of(slopes, steps).value : 0,
                 allowed = text_is(axis, "n") && steps < 3 ? 1 : trend;
    for (size_t step = 0; step < steps; step++) {
        const estimate change = step_between(&cases[step], &cases[step + 1]);
        if (change.low - fmax(0, allowed) * lengths[step] > log(least_jump) ||
            change.high - fmin(0, text_is(axis, "n") ? fmin(trend, cases[step].id.n < 32 ? -2 : 0)
                                                     : trend) *
                              lengths[step] <
                -log(least_jump))
            add_jump(document, &cases[step], &cases[step + 1], axis, exp(change.value));
    }
    free(cases);
    free(slopes);
    free(lengths);
}

static void search_along(result_document *document, const char *axis) {
    key_set keys = {0};
    LIST_OF(series) lines = {0};
    FOR_EACH (result, document->results) {
        if (!isfinite(result_measure(result, BY_TIME).value))
            continue;
        case_id line = result->id;
        line.varied = values_without(line.varied, axis);
        if (!values_have(result->id.varied, axis))
            line.n = 0;
        const size_t number = key_set_add(&keys, case_key(line));
        if (number == lines.count)
            LIST_ADD(lines, (series){0});
        LIST_ADD(lines.at[number], result);
    }
    FOR_EACH (line, lines)
        search_line(document, line, axis);
}

void jumps_add(result_document *document) {
    LIST_START(document->jumps);
    if (!values_have(document_first_result(document)->id.varied, "n"))
        search_along(document, "n");
    FOR_EACH (axis, document_first_result(document)->id.varied)
        search_along(document, axis.name);
}
