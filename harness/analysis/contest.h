/* The trends of the kernels' ratios, by one measure, along a fine ladder of sizes. */
#ifndef HSTAR_ANALYSIS_CONTEST_H
#define HSTAR_ANALYSIS_CONTEST_H

#include "analysis/duel.h"
#include "base/extent.h"

/* Logarithms of n: the measured sizes, and steps between them. */
typedef struct {
    double *x;
    size_t count;
} ladder;

ladder ladder_over(const size_list *sizes);

/*
 * At each rung, the logarithm of the first side over the second, for the caller to free. It is
 * infinite where one of them fails, and NaN beyond the sizes that both ran.
 */
estimate *ratio_trend(const duel *pair, measure by, ladder rungs);

/* The same for one kernel's own figure. */
estimate *own_trend(const series *curve, measure by, ladder rungs);

/* Where the line from `before` at a rung to `after` at the next one passes 0, as a size. */
double ladder_zero(ladder rungs, size_t rung, double before, double after);

typedef struct {
    size_t coarse; /* the side that leads before it */
    size_t end;    /* the first rung at which the other surely leads */
    estimate n;
} trend_crossing;

/* The first sure change of lead from rung `from` on; or else false, with the last sure leader. */
bool next_trend_crossing(const estimate *ratios, ladder rungs, size_t from, trend_crossing *found);

/*
 * Where one side pulls away after a level start, or NaN. A slight lead before a crossing is sure in
 * some runs only, and with this all of them report it alike.
 */
estimate end_of_level_start(const estimate *ratios, ladder rungs);

/* Whether a crossing's interval is wide because the ratio stays near 1, and not because it is
 * uncertain. */
bool is_wide_for_being_level(const estimate *ratios, ladder rungs, estimate n);

/* The widest stretch of sizes over which neither side is clearly ahead; NaN if none is wide. */
extent level_stretch(const estimate *ratios, ladder rungs);

#endif
