/* Cliffs: a step in time between neighbouring cases that neither the noise nor the trend explains.
 */
#ifndef HSTAR_ANALYSIS_JUMPS_H
#define HSTAR_ANALYSIS_JUMPS_H

#include "results/document.h"

/* Adds them to the document as `jumps`, each with what changed there. */
void jumps_add(result_document *document);

#endif
