/* What the results of a sweep add up to. */
#ifndef HSTAR_ANALYSIS_FINDINGS_H
#define HSTAR_ANALYSIS_FINDINGS_H

#include "results/document.h"

/* Sets the document's crossovers, pairs and verdicts from its results. */
void findings_add(result_document *document);

/* Does the same, unless the document has them already. */
void findings_complete(result_document *document);

/* Sets the document's fits. */
void fits_add(result_document *document);

#endif
