/* What must be said beside a verdict, because its curves do not show it. */
#ifndef HSTAR_ANALYSIS_REMARKS_H
#define HSTAR_ANALYSIS_REMARKS_H

#include "results/series.h"

/* Returns sentences on the results of one thread count at one point. */
text_list remarks_on(const series_set *set, size_t thread_index, named_values varied);

#endif
