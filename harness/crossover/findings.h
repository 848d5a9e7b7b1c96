/* What the results of a crossover run add up to. */
#ifndef HSTAR_FINDINGS_H
#define HSTAR_FINDINGS_H

#include "results/series.h"

/* Sets the document's "crossovers", "pairs" and "verdicts" from its "results". */
void findings_add(json_t *document);

/* Which kernel to use at which sizes, as ranges and in words. NULL if nothing was measured. */
json_t *verdict_for(const series_set *set, size_t thread_index, measure by);

#endif
