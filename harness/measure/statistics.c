#include "measure/statistics.h"

#include "base/base.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static int by_value(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* How many samples can be dropped at each end while the median stays inside with 95%. */
static size_t droppable(size_t count) {
    double log_term = -(double)count * M_LN2;
    double tail = exp(log_term);
    size_t dropped = 0;
    for (; dropped + 1 < count; dropped++) {
        log_term += log((double)(count - dropped) / (double)(dropped + 1));
        tail += exp(log_term);
        if (tail > 0.025)
            break;
    }
    return dropped;
}

estimate median_of(const double *samples, size_t count) {
    if (count == 0)
        return (estimate){NAN, NAN, NAN};
    double *sorted = memcpy(allocate(count, sizeof *sorted), samples, count * sizeof *sorted);
    qsort(sorted, count, sizeof *sorted, by_value);
    const size_t dropped = droppable(count);
    const estimate median = {(sorted[(count - 1) / 2] + sorted[count / 2]) / 2, sorted[dropped],
                             sorted[count - 1 - dropped]};
    free(sorted);
    return median;
}

double relative_spread(estimate of) {
    return fmax(of.high - of.value, of.value - of.low) / of.value;
}

void power_fit_add(power_fit *fit, double x, double y) {
    *fit = (power_fit){fit->count + 1, fit->x + log(x), fit->y + log(y), fit->xx + log(x) * log(x),
                       fit->xy + log(x) * log(y)};
}

double power_fit_exponent(power_fit fit) {
    return fit.count < 2
               ? NAN
               : (fit.count * fit.xy - fit.x * fit.y) / (fit.count * fit.xx - fit.x * fit.x);
}

/* Knuth's 64-bit linear congruential generator, of which only the upper half is any good. */
uint64_t random_next(uint64_t *state) {
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return *state >> 32;
}

void shuffle(size_t *items, size_t count, uint64_t *state) {
    for (; count > 1; count--) {
        const size_t pick = (size_t)(random_next(state) % count);
        const size_t last = items[count - 1];
        items[count - 1] = items[pick];
        items[pick] = last;
    }
}
