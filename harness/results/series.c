#include "results/series.h"

#include "base/extent.h"
#include "catalog/choice.h"

const char *const measure_names[MEASURES] = {"normalized", "time"};

double *result_samples(const case_result *result, size_t *count) {
    const json_t *list = result_compared(result)->samples;
    double *samples = allocate(json_array_size(list), sizeof *samples);
    *count = 0;
    FOR_EACH_JSON (sample, list)
        if (json_number_value(sample) > 0)
            samples[(*count)++] = json_number_value(sample);
    const double seconds = result_compared(result)->seconds.value;
    const double setup = seconds - median_of(samples, *count).value;
    for (size_t index = 0; setup > 1e-9 * seconds && index < *count; index++)
        samples[index] += setup;
    return samples;
}

size_t series_find_label(const series_set *set, const char *label) {
    return json_object_get(set->label_places, label) ? get_count(set->label_places, label)
                                                     : SIZE_MAX;
}

static int by_size(const void *a, const void *b) {
    const size_t one = ((const case_result *)a)->n;
    const size_t other = ((const case_result *)b)->n;
    return (one > other) - (one < other);
}

series_set series_collect(const json_t *document) {
    return series_from(json_object_get(document, "results"));
}

/* Cases that differ in a varied value lie on different curves. The caller frees it. */
static char *curve_name(const case_result *result, bool tells_points) {
    char *point = parameters_text(result->varied, 6);
    char *name = tells_points && *point ? text_of("%s, %s", result->label, point)
                                        : text_of("%s", result->label);
    free(point);
    return name;
}

series_set series_from(const json_t *results) {
    bool tells_points = false;
    const json_t *first = json_object_get(json_array_get(results, 0), "varied");
    FOR_EACH_JSON (result, first ? results : NULL)
        tells_points = tells_points || !varied_alike(first, json_object_get(result, "varied"));
    series_set set = {.label_places = json_object(),
                      .time = time_named(result_read(json_array_get(results, 0)).compared)};
    FOR_EACH_RESULT (result, results) {
        size_list_add(&set.threads, result->threads);
        size_list_add(&set.sizes, result->n);
        char *name = curve_name(result, tells_points);
        if (series_find_label(&set, name) == SIZE_MAX) {
            put_count(set.label_places, name, set.label_count);
            set.labels = resize(set.labels, set.label_count + 1, sizeof *set.labels);
            set.labels[set.label_count++] =
                json_object_iter_key(json_object_iter_at(set.label_places, name));
        }
        free(name);
    }
    set.all = allocate(set.label_count * set.threads.count, sizeof *set.all);
    FOR_EACH_RESULT (result, results) {
        /* A result without a size has no place on a curve, whose trend is fitted over log n. */
        if (result->n == 0)
            continue;
        char *name = curve_name(result, tells_points);
        series *curve = &set.all[series_find_label(&set, name) * set.threads.count +
                                 size_list_find(&set.threads, result->threads)];
        curve->results = resize(curve->results, curve->count + 1, sizeof *result);
        curve->results[curve->count++] = *result;
        free(name);
    }
    for (size_t index = 0; index < set.label_count * set.threads.count; index++)
        if (set.all[index].count > 1)
            qsort(set.all[index].results, set.all[index].count, sizeof(case_result), by_size);
    return set;
}

void series_free(series_set *set) {
    for (size_t index = 0; index < set->label_count * set->threads.count; index++)
        free(set->all[index].results);
    free(set->all);
    free(set->labels);
    json_decref(set->label_places);
    free(set->threads.at);
    free(set->sizes.at);
}

size_t series_place(const series *curve, size_t n) {
    size_t low = 0;
    for (size_t high = curve->count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (curve->results[middle].n < n)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

const case_result *series_at(const series *curve, size_t n) {
    static case_result none;
    const size_t at = series_place(curve, n);
    if (at < curve->count && curve->results[at].n == n)
        return &curve->results[at];
    if (!none.kernel)
        none = result_read(NULL);
    return &none;
}

estimate result_measure(const case_result *result, measure by) {
    if (text_is(result->status, "diverged") || text_is(result->status, "stalled"))
        return (estimate){INFINITY, INFINITY, INFINITY};
    const estimate own = by == BY_TIME ? result_compared(result)->seconds
                         : result->least_work
                             ? result_read(result->least_work).normalized_iterations
                             : result->normalized_iterations;
    if (*result->suspect || !(own.value > 0))
        return (estimate){NAN, NAN, NAN};
    /* fmin and fmax pass over a missing end. */
    return (estimate){own.value, fmin(own.value, own.low), fmax(own.value, own.high)};
}

const json_t *result_passes(const case_result *result) {
    const json_t *passes = result->pass_seconds;
    const double median = result_measure(result, BY_TIME).value;
    extent medians = extent_empty();
    FOR_EACH_JSON (seconds, passes)
        medians = extent_with(medians, json_number_value(seconds));
    return json_array_size(passes) > 1 && medians.low > 0 && medians.low < 1.001 * median &&
                   median < 1.001 * medians.high
               ? passes
               : NULL;
}

double result_typical(const case_result *result, measure by) {
    const json_t *passes = by == BY_TIME ? result_passes(result) : NULL;
    double sum = 0;
    FOR_EACH_JSON (seconds, passes)
        sum += log(json_number_value(seconds));
    return passes ? exp(sum / (double)json_array_size(passes)) : result_measure(result, by).value;
}

case_result document_quickest(const json_t *document, size_t n) {
    case_result best = result_read(NULL);
    FOR_EACH_RESULT (result, json_object_get(document, "results"))
        if (result->n == n && isfinite(result_measure(result, BY_TIME).value) &&
            !(result_measure(&best, BY_TIME).value <= result_measure(result, BY_TIME).value))
            best = *result;
    return best;
}
