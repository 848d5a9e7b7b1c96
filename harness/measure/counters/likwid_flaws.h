/* The metrics of LIKWID's own groups that do not measure what their names say. */
#ifndef HSTAR_MEASURE_COUNTERS_LIKWID_FLAWS_H
#define HSTAR_MEASURE_COUNTERS_LIKWID_FLAWS_H

#include "results/records/likwid.h"

typedef struct {
    double factor;    /* It corrects the metric, and is NaN if nothing can. */
    const char *text; /* What the reader must know, or NULL for a sound metric */
} likwid_flaw;

/* Judges by the block's events. The CPU's type decides only between groups that look the same. */
likwid_flaw likwid_flaw_of(const likwid_block *block, const likwid_row *metric);

#endif
