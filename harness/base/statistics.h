#ifndef HSTAR_BASE_STATISTICS_H
#define HSTAR_BASE_STATISTICS_H

#include "base/random.h"

#include <stdbool.h>
#include <stddef.h>

/* A value with its 95% interval. */
typedef struct {
    double value, low, high;
} estimate;

/* Fewer samples than this cannot give 95%; their interval is their range. */
enum { SAMPLES_FOR_INTERVAL = 6 };

/* By order statistics, so with no assumption about the distribution. NaN for no samples. */
estimate median_of(const double *samples, size_t count);

/* The interval's larger side, relative to the value. */
double relative_spread(estimate of);

/* Of independent estimates, whose relative errors add in squares. */
estimate ratio_of(estimate numerator, estimate denominator);

/*
 * Mann and Whitney's two-sided p-value: the chance of ranks this uneven, if both sets came from one
 * distribution. By the normal approximation, corrected for ties and continuity. NaN if one is
 * empty.
 */
double rank_test(const double *one, size_t one_count, const double *other, size_t other_count);

/* How many standard deviations a normal value exceeds its mean by, with this chance. */
double normal_exceeded_with(double chance);

/* Sums for a least-squares line through points on logarithmic axes. Start at zero. */
typedef struct {
    double count, x, y, xx, xy;
} power_fit;

void power_fit_add(power_fit *fit, double x, double y);
double power_fit_exponent(power_fit fit); /* NaN for fewer than two points */

void shuffle(size_t *items, size_t count, uint64_t *state);

#endif
