/* A run with `--vary` is several runs in one: one for each point, which is a choice of the varied
 * values. */
#ifndef HSTAR_RESULTS_POINTS_H
#define HSTAR_RESULTS_POINTS_H

#include "results/document.h"

typedef struct {
    named_values varied;
    /* This lists only the records with those varied values. They are the run's own, not copies. */
    result_document *document;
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
