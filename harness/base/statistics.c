#include "base/statistics.h"

#include "base/base.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static int by_value(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double *sorted_copy(const double *samples, size_t count) {
    double *sorted = memcpy(allocate(count, sizeof *sorted), samples, count * sizeof *sorted);
    qsort(sorted, count, sizeof *sorted, by_value);
    return sorted;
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
    double *sorted = sorted_copy(samples, count);
    const size_t dropped = droppable(count);
    const estimate median = {(sorted[(count - 1) / 2] + sorted[count / 2]) / 2, sorted[dropped],
                             sorted[count - 1 - dropped]};
    free(sorted);
    return median;
}

double relative_spread(estimate of) {
    return fmax(of.high - of.value, of.value - of.low) / of.value;
}

estimate ratio_of(estimate numerator, estimate denominator) {
    const double ratio = numerator.value / denominator.value;
    const double below =
        hypot(log(numerator.value / numerator.low), log(denominator.high / denominator.value));
    const double above =
        hypot(log(numerator.high / numerator.value), log(denominator.value / denominator.low));
    return (estimate){ratio, ratio * exp(-below), ratio * exp(above)};
}

double rank_test(const double *one, size_t one_count, const double *other, size_t other_count) {
    if (one_count == 0 || other_count == 0)
        return NAN;
    double *a = sorted_copy(one, one_count);
    double *b = sorted_copy(other, other_count);
    double wins = 0; /* pairs in which a is the larger; a tie counts half */
    double ties = 0;
    for (size_t i = 0, j = 0; i < one_count || j < other_count;) {
        const double value =
            fmin(i < one_count ? a[i] : INFINITY, j < other_count ? b[j] : INFINITY);
        const size_t first_i = i;
        const size_t first_j = j;
        while (i < one_count && a[i] == value)
            i++;
        while (j < other_count && b[j] == value)
            j++;
        const double tied = (double)(i - first_i + j - first_j);
        wins += (double)(i - first_i) * (double)(first_j + j) / 2;
        ties += tied * tied * tied - tied;
    }
    free(a);
    free(b);
    const double pairs = (double)one_count * (double)other_count;
    const double all = (double)(one_count + other_count);
    const double variance = pairs / 12 * (all + 1 - ties / (all * (all - 1)));
    return fmin(1, erfc((fabs(wins - pairs / 2) - 0.5) / sqrt(2 * variance)));
}

double normal_exceeded_with(double chance) {
    double low = 0;
    for (double high = 40; high - low > 1e-9;) {
        const double middle = (low + high) / 2;
        *(erfc(middle / M_SQRT2) / 2 > chance ? &low : &high) = middle;
    }
    return low;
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

void shuffle(size_t *items, size_t count, uint64_t *state) {
    for (; count > 1; count--) {
        const size_t pick = (size_t)(random_next(state) % count);
        const size_t last = items[count - 1];
        items[count - 1] = items[pick];
        items[pick] = last;
    }
}
