/* Loops over plain arrays, in groups of the same length for every instruction set. */
#ifndef HSTAR_MACHINE_VEC_ARRAYS_H
#define HSTAR_MACHINE_VEC_ARRAYS_H

#include "machine/vec.h"

enum { ARRAY_GROUP = 8, ARRAY_VECTORS = ARRAY_GROUP / LANES };

/* y = a x + b y. */
ALWAYS_INLINE void array_combine(double a, const double *x, double b, double *y, size_t count) {
    size_t at = 0;
    for (; at + ARRAY_GROUP <= count; at += ARRAY_GROUP) {
        UNROLLED
        for (size_t lane = 0; lane < ARRAY_GROUP; lane += LANES)
            vec_store(y + at + lane, a * vec_load(x + at + lane) + b * vec_load(y + at + lane));
    }
    for (; at < count; at++)
        y[at] = a * x[at] + b * y[at];
}

/* From the far end, since a substitution has only just stored the nearest value. */
ALWAYS_INLINE double array_dot(const double *x, const double *y, size_t count) {
    double rest = 0;
    for (; count % ARRAY_GROUP != 0; count--)
        rest += x[count - 1] * y[count - 1];
    vec sums[ARRAY_VECTORS] = {0};
    for (size_t end = count; end > 0; end -= ARRAY_GROUP) {
        UNROLLED
        for (size_t v = 0; v < ARRAY_VECTORS; v++)
            sums[v] += vec_load(x + end - ARRAY_GROUP + v * LANES) *
                       vec_load(y + end - ARRAY_GROUP + v * LANES);
    }
    UNROLLED
    for (size_t v = 1; v < ARRAY_VECTORS; v++)
        sums[0] += sums[v];
    return vec_sum(sums[0]) + rest;
}

#endif
