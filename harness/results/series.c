#include "results/series.h"

#include "base/extent.h"

const char *const measure_names[MEASURES] = {"normalized", "time"};

number_list result_samples(const case_result *result) {
    const result_timing *time = result_compared(result);
    number_list samples = {0};
    FOR_EACH (sample, time->samples)
        if (sample > 0)
            LIST_ADD(samples, sample);
    const double setup = time->seconds.value - median_of(samples.at, samples.count).value;
    if (setup > 1e-9 * time->seconds.value)
        for (size_t index = 0; index < samples.count; index++)
            samples.at[index] += setup;
    return samples;
}

static int by_size(const void *a, const void *b) {
    const size_t one = (*(const case_result *const *)a)->id.n;
    const size_t other = (*(const case_result *const *)b)->id.n;
    return (one > other) - (one < other);
}

static bool has_several_points(case_list results) {
    FOR_EACH (result, results)
        if (!points_are_same(results.at[0]->id.varied, result->id.varied))
            return true;
    return false;
}

series_set series_collect(case_list results) {
    const bool names_points = has_several_points(results);
    series_set set = {.time = time_named(results.count > 0 ? results.at[0]->compared : "")};
    size_t *labels = allocate(results.count, sizeof *labels);
    FOR_EACH (result, results) {
        size_list_add(&set.threads, result->id.threads);
        size_list_add(&set.sizes, result->id.n);
        labels[result_index] =
            key_set_add(&set.names, names_points ? case_curve_name(result->id) : result->id.label);
    }
    pool_adopt(set.threads.at, free);
    pool_adopt(set.sizes.at, free);

    const size_t curves = series_count(&set) * set.threads.count;
    set.all = pool_allocate(curves, sizeof *set.all);
    FOR_EACH (result, results) {
        const size_t thread_index = size_list_find(&set.threads, result->id.threads);
        /* A result without a size has no place on a curve, whose trend is fitted over log n. */
        if (result->id.n > 0)
            LIST_ADD(set.all[labels[result_index] * set.threads.count + thread_index], result);
    }
    free(labels);
    for (series *curve = set.all; curve < set.all + curves; curve++)
        if (curve->count > 1)
            qsort((void *)curve->at, curve->count, sizeof(const case_result *), by_size);
    return set;
}

size_t series_place(const series *curve, size_t n) {
    size_t low = 0;
    for (size_t high = curve->count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (curve->at[middle]->id.n < n)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

const case_result *series_at(const series *curve, size_t n) {
    const size_t place = series_place(curve, n);
    return place < curve->count && curve->at[place]->id.n == n ? curve->at[place] : no_result();
}

static estimate stated_measure(const case_result *result, measure by) {
    if (by == BY_TIME)
        return result_compared(result)->seconds;
    /* An older result file has a figure here, although it means nothing. */
    if (result_is_fixed(result))
        return (estimate){NAN, NAN, NAN};
    if (result->least_work)
        return (estimate){result->least_work->normalized_iterations, NAN, NAN};
    return result->normalized_iterations;
}

estimate result_measure(const case_result *result, measure by) {
    if (text_is(result->status, "diverged") || text_is(result->status, "stalled"))
        return (estimate){INFINITY, INFINITY, INFINITY};
    const estimate own = stated_measure(result, by);
    if (*result->suspect || !(own.value > 0))
        return (estimate){NAN, NAN, NAN};
    /* fmin and fmax pass over a missing end. */
    return (estimate){own.value, fmin(own.value, own.low), fmax(own.value, own.high)};
}

number_list result_passes(const case_result *result) {
    const double rounding = 1.001;
    const double median = result_measure(result, BY_TIME).value;
    extent medians = extent_empty();
    FOR_EACH (seconds, result->pass_seconds)
        medians = extent_with(medians, fmax(0, seconds));
    const bool agree =
        medians.low > 0 && medians.low < rounding * median && median < rounding * medians.high;
    return result->pass_seconds.count > 1 && agree ? result->pass_seconds : (number_list){0};
}

double result_typical(const case_result *result, measure by) {
    const number_list passes = result_passes(result);
    if (by != BY_TIME || passes.count == 0)
        return result_measure(result, by).value;
    double sum = 0;
    FOR_EACH (seconds, passes)
        sum += log(seconds);
    return exp(sum / (double)passes.count);
}

const case_result *quickest_result(case_list results, size_t n) {
    const case_result *best = no_result();
    double least = INFINITY;
    FOR_EACH (result, results) {
        const double seconds = result_measure(result, BY_TIME).value;
        if (result->id.n == n && seconds < least) {
            best = result;
            least = seconds;
        }
    }
    return best;
}
