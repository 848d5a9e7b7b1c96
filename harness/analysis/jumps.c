#include "analysis/jumps.h"

#include "catalog/choice.h"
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

static void note_change(json_t *jump, char **text, const char *key, const char *words,
                        short_text from, short_text to) {
    if (text_is(from.text, to.text))
        return;
    json_t *changed = json_object_get(jump, "changed");
    text_append(text, "%s %s from %s to %s", json_array_size(changed) ? "," : ":", words, from.text,
                to.text);
    json_array_append_new(changed, json_text(key));
}

static short_text place_of(const case_result *result, const char *axis) {
    const json_t *value = json_object_get(values_json(result->id.varied), axis);
    return !value                  ? short_of("%zu", result->id.n)
           : json_is_string(value) ? short_of("%s", json_string_value(value))
                                   : short_of("%g", json_number_value(value));
}

static void add_jump(result_document *document, const case_result *from, const case_result *to,
                     const char *axis, double factor) {
    json_t *jump = append_object(document->jumps);
    put_text(jump, "label", to->id.label);
    put_text(jump, "along", axis);
    put_count(jump, "threads", to->id.threads);
    put_number(jump, "factor", factor);
    json_object_set_new(
        jump, "from",
        json_pack("{sIsO*}", "n", (json_int_t)from->id.n, "varied", values_json(from->id.varied)));
    json_object_set_new(
        jump, "to",
        json_pack("{sIsO*}", "n", (json_int_t)to->id.n, "varied", values_json(to->id.varied)));
    put_array(jump, "changed");
    char *point = parameters_text(values_json(to->id.varied), 6);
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
    text_append(&text, json_array_size(json_object_get(jump, "changed"))
                           ? "."
                           : ", and nothing that hstar records changes there.");
    put_text(jump, "text", text);
    free(text);
    free(point);
}

static estimate step_between(const case_result *from, const case_result *to) {
    const estimate ratio = ratio_of(result_measure(to, BY_TIME), result_measure(from, BY_TIME));
    const double growth = (double)to->unknowns / (double)from->unknowns;
    return (estimate){log(ratio.value / growth), log(ratio.low / growth), log(ratio.high / growth)};
}

/* The trend is the middle one of the other steps. Along n, a count may also grow as n does. */
static void search_line(result_document *document, const json_t *line, const char *axis) {
    const size_t steps = json_array_size(line) - 1;
    case_result *cases = allocate(steps + 1, sizeof *cases);
    double *slopes = allocate(steps + 1, sizeof *slopes),
           *lengths = allocate(steps + 1, sizeof *lengths);
    const case_list all = loose_cases(line);
    FOR_EACH (result, all)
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
    json_t *lines = json_object(), *line = NULL;
    FOR_EACH (result, document->results) {
        json_t *others =
            values_json(result->id.varied) ? json_copy(values_json(result->id.varied)) : NULL;
        const bool is_varied = json_object_del(others, axis) == 0;
        const char *key = case_key((case_id){result->id.label, json_values(others),
                                             is_varied ? result->id.n : 0, result->id.threads});
        if (isfinite(result_measure(result, BY_TIME).value))
            append_to_group(lines, key, stored_json(result));
        json_decref(others);
    }
    const char *key = NULL;
    json_object_foreach (lines, key, line)
        search_line(document, line, axis);
    json_decref(lines);
}

void jumps_add(result_document *document) {
    document->jumps = json_array();
    if (!json_object_get(values_json(document_first_result(document)->id.varied), "n"))
        search_along(document, "n");
    FOR_EACH (axis, document_first_result(document)->id.varied)
        search_along(document, axis.name);
}
