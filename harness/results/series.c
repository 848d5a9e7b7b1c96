#include "results/series.h"

#include <math.h>

const char *const measure_names[MEASURES] = {"normalized", "time"};

const char *result_label(const json_t *result) {
    return *get_text(result, "label") ? get_text(result, "label") : get_text(result, "kernel");
}

size_t series_find_label(const series_set *set, const char *label) {
    for (size_t index = 0; index < set->label_count; index++)
        if (text_is(set->labels[index], label))
            return index;
    return SIZE_MAX;
}

static int by_size(const void *a, const void *b) {
    const size_t one = get_count(*(const json_t *const *)a, "n");
    const size_t other = get_count(*(const json_t *const *)b, "n");
    return (one > other) - (one < other);
}

series_set series_collect(const json_t *document) {
    const json_t *results = json_object_get(document, "results");
    series_set set = {0};
    FOR_EACH_JSON (result, results) {
        size_list_add(&set.threads, get_count(result, "threads"));
        size_list_add(&set.sizes, get_count(result, "n"));
        if (series_find_label(&set, result_label(result)) != SIZE_MAX)
            continue;
        set.labels = resize(set.labels, set.label_count + 1, sizeof *set.labels);
        set.labels[set.label_count++] = result_label(result);
    }
    set.all = allocate(set.label_count * set.threads.count, sizeof *set.all);
    FOR_EACH_JSON (result, results) {
        series *curve = &set.all[series_find_label(&set, result_label(result)) * set.threads.count +
                                 size_list_find(&set.threads, get_count(result, "threads"))];
        curve->results = resize(curve->results, curve->count + 1, sizeof(json_t *));
        curve->results[curve->count++] = result;
    }
    for (size_t index = 0; index < set.label_count * set.threads.count; index++)
        if (set.all[index].count > 1)
            qsort(set.all[index].results, set.all[index].count, sizeof(json_t *), by_size);
    return set;
}

void series_free(series_set *set) {
    for (size_t index = 0; index < set->label_count * set->threads.count; index++)
        free(set->all[index].results);
    free(set->all);
    free(set->labels);
    free(set->threads.at);
    free(set->sizes.at);
}

const json_t *series_at(const series *curve, size_t n) {
    for (size_t low = 0, high = curve->count; low < high;) {
        const size_t middle = (low + high) / 2;
        const size_t size = get_count(curve->results[middle], "n");
        if (size == n)
            return curve->results[middle];
        if (size < n)
            low = middle + 1;
        else
            high = middle;
    }
    return NULL;
}

estimate result_measure(const json_t *result, measure by) {
    const char *status = get_text(result, "status");
    if (text_is(status, "diverged") || text_is(status, "stalled"))
        return (estimate){INFINITY, INFINITY, INFINITY};
    const char *key = by == BY_TIME ? "seconds" : "normalized_iterations";
    const double value = get_number(result, key);
    if (!(value > 0))
        return (estimate){NAN, NAN, NAN};
    /* fmin and fmax pass over a missing end. */
    return (estimate){value, fmin(value, get_number(result, short_of("%s_low", key).text)),
                      fmax(value, get_number(result, short_of("%s_high", key).text))};
}
