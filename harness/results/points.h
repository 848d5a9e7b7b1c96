/* A run with `--vary` is several runs in one: one for each point, which is a choice of the varied
 * values. */
#ifndef HSTAR_RESULTS_POINTS_H
#define HSTAR_RESULTS_POINTS_H

#include "results/document.h"

typedef struct {
    named_values varied;
    result_document *document; /* It shares the run's records, but lists only this point's. */
} document_part;

typedef LIST_OF(document_part) document_parts;

/*
 * Returns a part for each point that has results, in order of first appearance. Without `--vary`
 * there is one part, which is the whole run.
 */
document_parts document_split(const result_document *document);

/* Returns the results that belong to one point. */
case_list results_at_point(case_list results, named_values varied);

#endif
