/* Jumps: steps in time between neighbouring cases that are both sure and unexpected. */
#ifndef HSTAR_ANALYSIS_JUMPS_H
#define HSTAR_ANALYSIS_JUMPS_H

#include "results/document.h"

/* Replaces the document's `jumps`. Each names a cause only if that accounts for most of it. */
void jumps_add(result_document *document);

#endif
