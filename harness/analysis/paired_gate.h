/* A gate on the ratios of times that were taken side by side, in several passes. */
#ifndef HSTAR_ANALYSIS_PAIRED_GATE_H
#define HSTAR_ANALYSIS_PAIRED_GATE_H

#include "results/document.h"

enum { GATE_PASSES = 5 };

/* Sets the document's gate. `threshold` may be NaN. */
void paired_gate_judge(result_document *document, const char *baseline, double threshold);

#endif
