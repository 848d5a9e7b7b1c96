/*
 * A transform leaves the memory idle, so it fetches the rows that are needed next. It takes a line
 * at a time, since a CPU drops requests that come too fast.
 */
#ifndef HSTAR_METHODS_DIRECT_FFT_FETCHER_H
#define HSTAR_METHODS_DIRECT_FFT_FETCHER_H

#include "base/common.h"

typedef struct {
    const double *given[2]; /* in the caller's arrays */
    const double *modes;    /* whose rows follow each other */
    size_t at, row_end, stride, row_length, end;
} fetcher;

ALWAYS_INLINE void fetch_more(fetcher *ahead) {
    enum { LINE = 8 };
    if (ahead->at >= ahead->end)
        return;
    __builtin_prefetch(ahead->given[0] + ahead->at, 0, 2);
    __builtin_prefetch(ahead->given[1] + ahead->at, 0, 2);
    __builtin_prefetch(ahead->modes, 0, 2);
    ahead->modes += LINE;
    if ((ahead->at += LINE) >= ahead->row_end)
        ahead->at = (ahead->row_end += ahead->stride) - ahead->row_length;
}

#endif
