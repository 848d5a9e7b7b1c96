/* A document's results as curves over n: one for each label and thread count. */
#ifndef HSTAR_SERIES_H
#define HSTAR_SERIES_H

#include "base/base.h"

#include "base/size_list.h"
#include "results/result.h"

typedef enum { BY_NORMALIZED, BY_TIME, MEASURES } measure;

extern const char *const measure_names[MEASURES];

typedef struct {
    case_result *results; /* by ascending n */
    size_t count;
} series;

/* Borrows from the document. */
typedef struct {
    const char **labels; /* in order of first appearance */
    size_t label_count;
    json_t *label_places;
    size_list threads, sizes;
    time_kind time; /* that BY_TIME stands for */
    series *all;
} series_set;

series_set series_collect(const json_t *document);
series_set series_from(const json_t *results); /* or of anything else with a label, n and threads */
void series_free(series_set *set);

static inline const series *series_of(const series_set *set, size_t label, size_t thread_index) {
    return &set->all[label * set->threads.count + thread_index];
}

/* SIZE_MAX if there is none. */
size_t series_find_label(const series_set *set, const char *label);

/* Of the first result whose size is n or more; `count` if there is none. */
size_t series_place(const series *curve, size_t n);

/* A result with nothing in it if that size was not measured. */
const case_result *series_at(const series *curve, size_t n);

/* A new array, with the set-up added wherever `seconds` includes it. */
double *result_samples(const case_result *result, size_t *count);

/* Infinite if the kernel cannot reach the solution; NaN if it is not known, suspect, or of no
 * result. */
estimate result_measure(const case_result *result, measure by);

/* The median time of each pass; NULL unless there are several, with the whole median among them. */
const json_t *result_passes(const case_result *result);

/*
 * That value; but for a time, the geometric mean over the passes. A machine may have a slow and
 * a fast state, and the medians of two kernels' pooled samples need not fall in the same one.
 */
double result_typical(const case_result *result, measure by);

/* The result with the least time on a mesh; or one with nothing in it. */
case_result document_quickest(const json_t *document, size_t n);

#endif
