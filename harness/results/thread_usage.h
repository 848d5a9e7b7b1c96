/* The threads that some cases really ran on. A small mesh gets fewer than were asked for. */
#ifndef HSTAR_RESULTS_THREAD_USAGE_H
#define HSTAR_RESULTS_THREAD_USAGE_H

#include "results/records/case.h"

/* It starts as all zeros. */
typedef struct {
    size_t least, most;
} thread_usage;

/* A case without a time does not count. */
void thread_usage_add(thread_usage *usage, const case_result *result);

/* Returns words such as "1 thread", "1 to 2 threads", or "1 thread of the 2 asked for". */
short_text thread_usage_text(thread_usage usage, size_t asked);

#endif
