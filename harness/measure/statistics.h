#ifndef HSTAR_STATISTICS_H
#define HSTAR_STATISTICS_H

#include <stddef.h>
#include <stdint.h>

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

/* Sums for a least-squares line through points on logarithmic axes. Start at zero. */
typedef struct {
    double count, x, y, xx, xy;
} power_fit;

void power_fit_add(power_fit *fit, double x, double y);
double power_fit_exponent(power_fit fit); /* NaN for fewer than two points */

uint64_t random_next(uint64_t *state);
void shuffle(size_t *items, size_t count, uint64_t *state);

#endif
