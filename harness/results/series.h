/* Results as curves over n: one for each label and thread count. */
#ifndef HSTAR_RESULTS_SERIES_H
#define HSTAR_RESULTS_SERIES_H

#include "base/size_list.h"
#include "results/records/case.h"

typedef enum { BY_NORMALIZED, BY_TIME, MEASURES } measure;

extern const char *const measure_names[MEASURES];

/* Its results are by ascending n. */
typedef LIST_OF(const case_result *) series;

/* It lives in the pool. */
typedef struct {
    key_set names; /* of the curves, in order of first appearance */
    size_list threads, sizes;
    time_kind time; /* that BY_TIME stands for */
    series *all;
} series_set;

/* If the results have several points of `--vary`, each point gets curves of its own. */
series_set series_collect(case_list results);

static inline size_t series_count(const series_set *set) {
    return set->names.keys.count;
}

static inline const char *series_name(const series_set *set, size_t label) {
    return set->names.keys.at[label];
}

static inline const series *series_of(const series_set *set, size_t label, size_t thread_index) {
    return &set->all[label * set->threads.count + thread_index];
}

/* Returns SIZE_MAX if no curve has that name. */
static inline size_t series_find_label(const series_set *set, const char *label) {
    return key_set_find(&set->names, label);
}

/* Returns the place of the first result whose size is n or more, or else the count. */
size_t series_place(const series *curve, size_t n);

/* Returns no_result() if that size was not measured. */
const case_result *series_at(const series *curve, size_t n);

/* Returns the samples of the compared time, with the set-up added wherever `seconds` includes it.
 */
number_list result_samples(const case_result *result);

/* The value is infinite if the kernel cannot reach the solution, and NaN if it is unknown or
 * suspect. */
estimate result_measure(const case_result *result, measure by);

/* Returns the median time of each pass, if there are several and the whole median lies among them.
 */
number_list result_passes(const case_result *result);

/*
 * Returns the measure's value; but for a time, the geometric mean over the passes. A machine may
 * have a slow and a fast state, and the medians of two kernels' pooled samples need not fall in the
 * same one.
 */
double result_typical(const case_result *result, measure by);

/* Returns the result with the least time on a mesh, or no_result(). */
const case_result *quickest_result(case_list results, size_t n);

#endif
