/* What a thread was doing when a signal interrupted it. */
#ifndef HSTAR_MEASURE_PROFILING_PROGRAM_COUNTER_H
#define HSTAR_MEASURE_PROFILING_PROGRAM_COUNTER_H

#include <stdbool.h>
#include <stddef.h>

enum { WIDEST_LANES = 8 };

typedef struct {
    bool waits;     /* it is within OpenMP's runtime, or in a system call */
    bool is_legacy; /* the instruction is SSE's */
    size_t lanes;   /* 0 unless it is an x86 addition or multiplication of doubles */
} interrupted_code;

/* Call it first, outside the handler. */
void program_counter_prepare(void);

/* From the third argument of a signal handler. */
interrupted_code program_counter_read(const void *context);

#endif
