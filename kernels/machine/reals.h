/*
 * Vectors of floats, as wide as those of doubles; or, if the includer defines REAL_IS_DOUBLE as 1,
 * of doubles under the same names. Only files that are built per set include this.
 */
#ifndef HSTAR_MACHINE_REALS_H
#define HSTAR_MACHINE_REALS_H

#include "machine/vec.h"

#if REAL_IS_DOUBLE
enum { REALS = LANES };
typedef double real;
typedef vec reals;
typedef vec_mask reals_mask;
#define reals_evens vec_evens
#define reals_odds vec_odds
#define reals_zip_low vec_zip_low
#define reals_zip_high vec_zip_high
#define vec_widen vec_load
#else
enum { REALS = 2 * LANES };
typedef float real;
typedef float reals __attribute__((vector_size(sizeof(vec))));
typedef int32_t reals_mask __attribute__((vector_size(sizeof(vec))));

#if defined(__clang__)
#define SHUFFLE_REALS(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE_REALS(a, b, ...) __builtin_shuffle(a, b, (reals_mask){__VA_ARGS__})
#endif

/* Lists f(0), f(1) and so on, each of which gives two lanes. */
#if LANES == 8
#define EACH_PAIR(f) f(0), f(1), f(2), f(3), f(4), f(5), f(6), f(7)
#elif LANES == 4
#define EACH_PAIR(f) f(0), f(1), f(2), f(3)
#else
#define EACH_PAIR(f) f(0), f(1)
#endif
#define EVEN_PAIR(k) 4 * (k), 4 * (k) + 2
#define ODD_PAIR(k) 4 * (k) + 1, 4 * (k) + 3
#define LOW_PAIR(k) (k), (k) + REALS
#define HIGH_PAIR(k) (k) + LANES, (k) + LANES + REALS

/* As vec_evens and its kin. */
ALWAYS_INLINE reals reals_evens(reals a, reals b) {
    return SHUFFLE_REALS(a, b, EACH_PAIR(EVEN_PAIR));
}

ALWAYS_INLINE reals reals_odds(reals a, reals b) {
    return SHUFFLE_REALS(a, b, EACH_PAIR(ODD_PAIR));
}

ALWAYS_INLINE reals reals_zip_low(reals a, reals b) {
    return SHUFFLE_REALS(a, b, EACH_PAIR(LOW_PAIR));
}

ALWAYS_INLINE reals reals_zip_high(reals a, reals b) {
    return SHUFFLE_REALS(a, b, EACH_PAIR(HIGH_PAIR));
}

/* LANES floats, as doubles. */
ALWAYS_INLINE vec vec_widen(const float *unaligned) {
#if LANES == 8 && defined(__AVX512F__)
    return _mm512_cvtps_pd(_mm256_loadu_ps(unaligned));
#elif LANES == 4 && defined(__AVX__)
    return _mm256_cvtps_pd(_mm_loadu_ps(unaligned));
#else
    vec wide = {0};
    UNROLLED
    for (size_t lane = 0; lane < LANES; lane++)
        wide[lane] = unaligned[lane];
    return wide;
#endif
}

#endif

ALWAYS_INLINE reals reals_load(const real *unaligned) {
    reals loaded;
    memcpy(&loaded, unaligned, sizeof loaded);
    return loaded;
}

ALWAYS_INLINE void reals_store(real *unaligned, reals value) {
    memcpy(unaligned, &value, sizeof value);
}

/* Zero in the lanes where a comparison was false. */
ALWAYS_INLINE reals reals_keep(reals value, reals_mask where) {
    return (reals)((reals_mask)value & where);
}

ALWAYS_INLINE reals reals_pick(reals_mask where, reals value, reals otherwise) {
    return (reals)(((reals_mask)value & where) | ((reals_mask)otherwise & ~where));
}

ALWAYS_INLINE double reals_sum(reals values) {
    real lanes[REALS];
    reals_store(lanes, values);
    return vec_sum(REAL_IS_DOUBLE ? vec_widen(lanes)
                                  : vec_widen(lanes) + vec_widen(lanes + REALS - LANES));
}

#endif
