/* What the results of a sweep add up to. */
#ifndef HSTAR_ANALYSIS_FINDINGS_H
#define HSTAR_ANALYSIS_FINDINGS_H

#include "results/document.h"
#include "results/series.h"

/* Sets the document's "crossovers", "pairs" and "verdicts" from its "results". */
void findings_add(result_document *document);

/* The same, unless it has them already, with their trends. */
void findings_complete(result_document *document);

/* Names an entry of "pairs", the same for either order of the two kernels. The caller frees it. */
char *pair_key(const json_t *entry, const char *one_key, const char *other_key);

/* Sets its "fits": how each kernel's count grows with n. */
void fits_add(result_document *document);

#endif
