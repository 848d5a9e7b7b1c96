/* Which of a sweep's h* matter to someone who wants the best kernel. */
#ifndef HSTAR_ANALYSIS_STARS_H
#define HSTAR_ANALYSIS_STARS_H

#include "results/document.h"
#include "results/series.h"

/* Returns the ranges of the document's verdict. The list is missing if there is no such verdict. */
range_list verdict_ranges(const result_document *document, measure by, size_t threads);

/* Returns every h* of a contest of two; and of more, those at which the verdict changes its kernel.
 */
crossing_list leading_stars(const result_document *document, measure by, size_t threads);

#endif
