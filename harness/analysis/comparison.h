/* One run against a baseline: its cases, its crossovers and its set-up. */
#ifndef HSTAR_ANALYSIS_COMPARISON_H
#define HSTAR_ANALYSIS_COMPARISON_H

#include "base/base.h"
#include "base/json.h"
#include "results/document.h"
#include "results/records/case.h"

typedef struct {
    const char *name;
    result_document *document;
} named_run;

typedef struct {
    double threshold;    /* the slowdown that counts, as a fraction; NaN for no gate */
    double drift;        /* likewise; NaN to estimate it */
    double false_alarms; /* the chance of any in this comparison */
} gate_rule;

#define FALSE_ALARMS 0.05

/* An entry of "comparisons"; NULL if the runs have nothing in common. Adds their findings. */
json_t *comparison_new(named_run baseline, named_run other, gate_rule rule, failure *why);

/* Sets the verdicts of a comparison's cases, and its "kernels", "drift", "regressions" and
 * "inconclusive". */
void comparison_judge(json_t *comparison, gate_rule rule);

/* Appends a row that names the case, and returns it. */
json_t *comparison_append_case(json_t *cases, const case_result *of);

#endif
