/* Small things that every kernel uses. */
#ifndef HSTAR_BASE_COMMON_H
#define HSTAR_BASE_COMMON_H

#include <stddef.h>

#define ALWAYS_INLINE static inline __attribute__((always_inline))
#if defined(__clang__)
#define UNROLLED _Pragma("unroll")
#else
#define UNROLLED _Pragma("GCC unroll 16")
#endif
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

static inline size_t min_size(size_t a, size_t b) {
    return a < b ? a : b;
}

static inline size_t max_size(size_t a, size_t b) {
    return a > b ? a : b;
}

static inline size_t divide_up(size_t a, size_t b) {
    return (a + b - 1) / b;
}

/* The indices first, first + 1, ..., end - 1. */
typedef struct {
    size_t first, end;
} span;

/* One of `parts` nearly equal parts of `count` items. */
static inline span even_part(size_t count, size_t part, size_t parts) {
    return (span){count * part / parts, count * (part + 1) / parts};
}

/* The least span that holds both. An empty one is {0, 0}. */
static inline span span_hull(span a, span b) {
    if (a.end == 0 || b.end == 0)
        return a.end == 0 ? b : a;
    return (span){min_size(a.first, b.first), max_size(a.end, b.end)};
}

/* Zeroes the outermost nodes of a row-major mesh, which packed layouts do not keep. */
static inline void clear_frame(double *u, size_t nx, size_t ny) {
    for (size_t i = 0; i <= nx; i++)
        u[i] = u[ny * (nx + 1) + i] = 0;
    for (size_t j = 1; j < ny; j++)
        u[j * (nx + 1)] = u[j * (nx + 1) + nx] = 0;
}

#endif
