/* Which kernel to use at which sizes. */
#ifndef HSTAR_ANALYSIS_VERDICT_H
#define HSTAR_ANALYSIS_VERDICT_H

#include "analysis/contest.h"
#include "analysis/entries.h"
#include "results/document.h"

/* How one kernel stands at one rung against its rivals, in logarithms of its figure over theirs. */
typedef struct {
    bool runs;       /* it has a figure at the sizes on both sides */
    estimate behind; /* the greatest of each; minus infinity without a rival */
    size_t rival;    /* the nearest */
    bool beats_some;
} standing;

typedef struct {
    const series_set *set;
    const contest_entry *entries;
    size_t thread_index;
    measure by;
    ladder rungs;
    standing *of; /* by label, and then by rung; the caller frees it */
} standings;

standings standings_start(const series_set *set, size_t thread_index, measure by, ladder rungs);

/* A pair counts only if both of its kernels stand for their entries. */
void standings_add_pair(standings *table, size_t first, size_t second, const estimate *ratios);

/* Returns the ranges and their sentence, or NULL if nothing was measured. */
verdict_record *verdict_for(const standings *table, finding_scope scope);

#endif
