/* The error that is left, from how fast the changes in u have been falling. */
#ifndef HSTAR_STOP_CHANGE_HISTORY_H
#define HSTAR_STOP_CHANGE_HISTORY_H

#include "kernel/kernel.h"

#include <float.h>

enum { CHANGES_KEPT = 5 };

typedef struct {
    size_t count;
    double change[CHANGES_KEPT]; /* the latest first */
} change_history;

/*
 * Takes one more iteration in. Changes that fall by a factor q have q / (1 - q) times the last
 * still to come (Hageman and Young 1981, section 5.4). Returns twice that, since q is only
 * observed.
 */
static inline double error_after(change_history *history, hstar_progress now) {
    for (size_t age = CHANGES_KEPT - 1; age > 0; age--)
        history->change[age] = history->change[age - 1];
    history->change[0] = now.change;
    const size_t steps = min_size(history->count++, CHANGES_KEPT - 1);
    if (now.change <= 4 * DBL_EPSILON * extent_largest(now.u))
        return now.change;
    /* The first change holds the whole of a poor start, so a slow rate is assumed until it is past.
     */
    const double rate =
        history->count <= CHANGES_KEPT
            ? 0.8
            : fmin(0.99, pow(now.change / history->change[steps], 1 / (double)steps));
    const double trend = history->count <= CHANGES_KEPT ? 0 : rate * history->change[1];
    return 2 * fmax(now.change, trend) * fmax(0.5, rate / (1 - rate));
}

#endif
