/* One run against a baseline: its cases, its crossovers and its set-up. */
#ifndef HSTAR_ANALYSIS_COMPARISON_H
#define HSTAR_ANALYSIS_COMPARISON_H

#include "results/document.h"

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

/* Returns NULL if the runs have nothing in common. It adds their findings to them. */
comparison_record *comparison_new(named_run baseline, named_run other, gate_rule rule,
                                  failure *why);

/* Judges a comparison's cases and kernels, and sets its drift and its number of regressions. */
void comparison_judge(comparison_record *comparison, gate_rule rule);

#endif
