/*
 * One value of each of BATCH lines, as a complex number in each lane: half of the lines are the
 * real parts. The includer defines FFT_IS_SCALAR as 1 for one pair of lines at a time, and
 * FFT_IS_INTERLEAVED as 1 if neighbouring lines are to make a complex number, as FFTW needs.
 */
#ifndef HSTAR_METHODS_DIRECT_FFT_BATCH_H
#define HSTAR_METHODS_DIRECT_FFT_BATCH_H

#include "machine/vec.h"
#include "methods/direct/fft/dft_plan.h"
#include "methods/direct/fft/fetcher.h"

#if FFT_IS_SCALAR
enum { WIDTH = 1 };
typedef double lanes;
#else
enum { WIDTH = LANES };
typedef vec lanes;
#endif
enum { BATCH = 2 * WIDTH };

typedef struct {
    lanes half[2];
} batch;

ALWAYS_INLINE lanes lanes_load(const double *from) {
    lanes loaded;
    memcpy(&loaded, from, sizeof loaded);
    return loaded;
}

ALWAYS_INLINE void lanes_store(double *to, lanes value) {
    memcpy(to, &value, sizeof value);
}

ALWAYS_INLINE lanes lanes_of(double value) {
    return value - (lanes){0};
}

#if FFT_IS_SCALAR
#define lanes_transpose(tile) (void)(tile)
#define lanes_sum(values) (values)
#define lanes_largest(values) (values)
#define lanes_max(one, other) ((other) > (one) ? (other) : (one))
#define lanes_if_positive(value, test) ((test) > 0 ? (value) : 0)
#else
#define lanes_transpose vec_transpose
#define lanes_sum vec_sum
#define lanes_largest vec_largest
#define lanes_max vec_max
#define lanes_if_positive(value, test) vec_keep(value, (test) > 0)
#endif

ALWAYS_INLINE batch plus(batch one, batch other) {
    return (batch){{one.half[0] + other.half[0], one.half[1] + other.half[1]}};
}

ALWAYS_INLINE batch minus(batch one, batch other) {
    return (batch){{one.half[0] - other.half[0], one.half[1] - other.half[1]}};
}

ALWAYS_INLINE batch times(double factor, batch value) {
    return (batch){{factor * value.half[0], factor * value.half[1]}};
}

ALWAYS_INLINE batch times_i(batch value) {
#if FFT_IS_INTERLEAVED
    const vec signs = vec_zip_low(vec_splat(-1), vec_splat(1));
    return (batch){{signs * vec_swap_pairs(value.half[0]), signs * vec_swap_pairs(value.half[1])}};
#else
    return (batch){{-value.half[1], value.half[0]}};
#endif
}

ALWAYS_INLINE batch rotated(batch value, rotation by) {
    return minus(times(by.cosine, value), times(by.sine, times_i(value)));
}

ALWAYS_INLINE batch rotated_back(batch value, rotation by) {
    return plus(times(by.cosine, value), times(by.sine, times_i(value)));
}

/* Lines that lie side by side. */
typedef struct {
    double *first;
    ptrdiff_t step; /* from one value to the next */
} batch_line;

ALWAYS_INLINE batch line_get(batch_line line, size_t index) {
    const double *at = line.first + (ptrdiff_t)index * line.step;
    return (batch){{lanes_load(at), lanes_load(at + WIDTH)}};
}

ALWAYS_INLINE void line_set(batch_line line, size_t index, batch value) {
    double *at = line.first + (ptrdiff_t)index * line.step;
    lanes_store(at, value.half[0]);
    lanes_store(at + WIDTH, value.half[1]);
}

#endif
