/* Where a pair of kernels is heading beyond the finest mesh that both ran. */
#ifndef HSTAR_ANALYSIS_OUTLOOK_H
#define HSTAR_ANALYSIS_OUTLOOK_H

#include "analysis/duel.h"

typedef struct {
    size_t gaining;  /* the side that does better and better against the other, or NO_LEADER */
    double n;        /* where it would draw level, by extrapolation; the last size if it has done so
                        already */
    bool is_placed;  /* That size is near enough to be worth quoting. */
    bool is_certain; /* The side's work grows more slowly, so it must win in the end. */
} outlook;

outlook outlook_of(const duel *pair);

/* Returns whether finer meshes, up to this size, may still find or confirm a crossing. */
bool may_cross_by(const duel *pair, size_t last_size);

#endif
