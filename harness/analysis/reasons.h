/* Why one kernel is faster than another, as factors that multiply to the ratio of their times. */
#ifndef HSTAR_ANALYSIS_REASONS_H
#define HSTAR_ANALYSIS_REASONS_H

#include "results/document.h"

/* Returns the factors and a sentence; or NULL unless both have a time. */
speed_reason *reason_between(const case_result *one, const case_result *other);

/*
 * Sets the document's `reasons`, which compare the quickest kernel on each mesh with each of the
 * others, and its `variant_reasons`, which go from each variant of a method to the next faster one.
 */
void reasons_add(result_document *document);

#endif
