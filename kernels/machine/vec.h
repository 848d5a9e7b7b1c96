/* One vector type for every instruction set. Only files that are built per set include this. */
#ifndef HSTAR_MACHINE_VEC_H
#define HSTAR_MACHINE_VEC_H

#include "base/common.h"
#include "machine/table.h"

#include <stdint.h>
#include <string.h>

#if defined(HSTAR_BUILD_AVX512)
#define ISA_NAME "avx512"
#define FOR_THIS_ISA(name) name##_avx512
#elif defined(HSTAR_BUILD_AVX2)
#define ISA_NAME "avx2"
#define FOR_THIS_ISA(name) name##_avx2
#else
#define ISA_NAME "generic"
#define FOR_THIS_ISA(name) name##_generic
#endif

#if LANES > 2
#include <immintrin.h>
#endif

typedef double vec __attribute__((vector_size(LANES * sizeof(double))));
typedef int64_t vec_mask __attribute__((vector_size(LANES * sizeof(double))));

#if defined(__clang__)
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)

#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (vec_mask){__VA_ARGS__})

#endif

ALWAYS_INLINE vec vec_zero(void) {
    return (vec){0};
}

ALWAYS_INLINE vec vec_splat(double value) {
    return value - vec_zero(); /* unlike adding zero, this is exact and so costs nothing */
}

ALWAYS_INLINE vec vec_load(const double *unaligned) {
    vec loaded;
    memcpy(&loaded, unaligned, sizeof loaded);
    return loaded;
}

ALWAYS_INLINE void vec_store(double *unaligned, vec value) {
    memcpy(unaligned, &value, sizeof value);
}

/* a * b + c. In a sum of two products, this says which is fused and so stays on the short path. */
ALWAYS_INLINE vec vec_fma(vec a, vec b, vec c) {
#if LANES == 8 && defined(__AVX512F__)
    return _mm512_fmadd_pd(a, b, c);
#elif LANES == 4 && defined(__FMA__)
    return _mm256_fmadd_pd(a, b, c);
#else
    return a * b + c;
#endif
}

/* Zero in the lanes where a comparison was false. */
ALWAYS_INLINE vec vec_keep(vec value, vec_mask where) {
    return (vec)((vec_mask)value & where);
}

/* a where either is NaN. */
ALWAYS_INLINE vec vec_max(vec a, vec b) {
    const vec_mask is_b = b > a;
    return (vec)(((vec_mask)b & is_b) | ((vec_mask)a & ~is_b));
}

ALWAYS_INLINE double vec_largest(vec values) {
    double largest = values[0];
    for (size_t lane = 1; lane < LANES; lane++)
        largest = values[lane] > largest ? values[lane] : largest;
    return largest;
}

ALWAYS_INLINE double vec_sum(vec values) {
    double sum = 0;
    for (size_t lane = 0; lane < LANES; lane++)
        sum += values[lane];
    return sum;
}

/*
 * For two vectors that follow each other in memory: vec_before(a, b) holds the element before each
 * of b, and vec_after(a, b) the element after each of a. vec_evens and vec_odds pull the pair
 * apart; vec_zip_low and vec_zip_high put it together again.
 */
#if LANES == 8
#define BEFORE_LANES 7, 8, 9, 10, 11, 12, 13, 14
#define AFTER_LANES 1, 2, 3, 4, 5, 6, 7, 8
#define EVEN_LANES 0, 2, 4, 6, 8, 10, 12, 14
#define ODD_LANES 1, 3, 5, 7, 9, 11, 13, 15
#define ZIP_LOW_LANES 0, 8, 1, 9, 2, 10, 3, 11
#define ZIP_HIGH_LANES 4, 12, 5, 13, 6, 14, 7, 15
#elif LANES == 4
#define EVEN_LANES 0, 2, 4, 6
#define ODD_LANES 1, 3, 5, 7
#define ZIP_LOW_LANES 0, 4, 1, 5
#define ZIP_HIGH_LANES 2, 6, 3, 7
#else
#define BEFORE_LANES 1, 2
#define AFTER_LANES 1, 2
#define EVEN_LANES 0, 2
#define ODD_LANES 1, 3
#define ZIP_LOW_LANES 0, 2
#define ZIP_HIGH_LANES 1, 3
#endif

ALWAYS_INLINE vec vec_before(vec a, vec b) {
#if LANES == 4 /* gcc needs three shuffles for the plain form */
    return SHUFFLE(SHUFFLE(a, b, 2, 3, 4, 5), b, 1, 4, 3, 6);
#else
    return SHUFFLE(a, b, BEFORE_LANES);
#endif
}

ALWAYS_INLINE vec vec_after(vec a, vec b) {
#if LANES == 4
    return SHUFFLE(a, SHUFFLE(a, b, 2, 3, 4, 5), 1, 4, 3, 6);
#else
    return SHUFFLE(a, b, AFTER_LANES);
#endif
}

ALWAYS_INLINE vec vec_evens(vec a, vec b) {
    return SHUFFLE(a, b, EVEN_LANES);
}

ALWAYS_INLINE vec vec_odds(vec a, vec b) {
    return SHUFFLE(a, b, ODD_LANES);
}

ALWAYS_INLINE vec vec_zip_low(vec a, vec b) {
    return SHUFFLE(a, b, ZIP_LOW_LANES);
}

ALWAYS_INLINE vec vec_zip_high(vec a, vec b) {
    return SHUFFLE(a, b, ZIP_HIGH_LANES);
}

ALWAYS_INLINE vec vec_swap_pairs(vec a) {
#if LANES == 8
    return SHUFFLE(a, a, 1, 0, 3, 2, 5, 4, 7, 6);
#elif LANES == 4
    return SHUFFLE(a, a, 1, 0, 3, 2);
#else
    return SHUFFLE(a, a, 1, 0);
#endif
}

/* Transposes a square tile in registers, by shuffles that need no index vector. */
ALWAYS_INLINE void vec_transpose(vec tile[LANES]) {
#if LANES == 8
    vec pairs[8];
    UNROLLED
    for (size_t r = 0; r < 8; r += 2) {
        pairs[r] = SHUFFLE(tile[r], tile[r + 1], 0, 8, 2, 10, 4, 12, 6, 14);
        pairs[r + 1] = SHUFFLE(tile[r], tile[r + 1], 1, 9, 3, 11, 5, 13, 7, 15);
    }
    UNROLLED
    for (size_t c = 0; c < 2; c++) {
        const vec top_a = SHUFFLE(pairs[c], pairs[c + 2], 0, 1, 4, 5, 8, 9, 12, 13);
        const vec top_b = SHUFFLE(pairs[c], pairs[c + 2], 2, 3, 6, 7, 10, 11, 14, 15);
        const vec bottom_a = SHUFFLE(pairs[c + 4], pairs[c + 6], 0, 1, 4, 5, 8, 9, 12, 13);
        const vec bottom_b = SHUFFLE(pairs[c + 4], pairs[c + 6], 2, 3, 6, 7, 10, 11, 14, 15);
        tile[c] = SHUFFLE(top_a, bottom_a, 0, 1, 4, 5, 8, 9, 12, 13);
        tile[c + 2] = SHUFFLE(top_b, bottom_b, 0, 1, 4, 5, 8, 9, 12, 13);
        tile[c + 4] = SHUFFLE(top_a, bottom_a, 2, 3, 6, 7, 10, 11, 14, 15);
        tile[c + 6] = SHUFFLE(top_b, bottom_b, 2, 3, 6, 7, 10, 11, 14, 15);
    }
#elif LANES == 4
    const vec top[2] = {SHUFFLE(tile[0], tile[1], 0, 4, 2, 6),
                        SHUFFLE(tile[0], tile[1], 1, 5, 3, 7)};
    const vec bottom[2] = {SHUFFLE(tile[2], tile[3], 0, 4, 2, 6),
                           SHUFFLE(tile[2], tile[3], 1, 5, 3, 7)};
    UNROLLED
    for (size_t c = 0; c < 2; c++) {
        tile[c] = SHUFFLE(top[c], bottom[c], 0, 1, 4, 5);
        tile[c + 2] = SHUFFLE(top[c], bottom[c], 2, 3, 6, 7);
    }
#else
    const vec first = vec_evens(tile[0], tile[1]);
    tile[1] = vec_odds(tile[0], tile[1]);
    tile[0] = first;
#endif
}

/* The elements of a row of `width` from `first` on; zero past its end. */
ALWAYS_INLINE vec vec_read_row(const double *row, size_t width, size_t first) {
    if (first + LANES <= width)
        return vec_load(row + first);
    vec part = vec_zero();
    for (size_t i = first; i < width; i++)
        part[i - first] = row[i];
    return part;
}

ALWAYS_INLINE void vec_write_row(double *row, size_t width, size_t first, vec value) {
    if (first + LANES <= width) {
        vec_store(row + first, value);
        return;
    }
    for (size_t i = first; i < width; i++)
        row[i] = value[i - first];
}

#endif
