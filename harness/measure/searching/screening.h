/* Short races on coarser meshes, which spare the real one its hopeless kernels. */
#ifndef HSTAR_MEASURE_SEARCHING_SCREENING_H
#define HSTAR_MEASURE_SEARCHING_SCREENING_H

#include "measure/sweep.h"

/* A kernel is hopeless if it is this many times slower than another, and a solve is not quick. */
#define HOPELESS_FACTOR 8.0
#define QUICK_SOLVE_SECONDS 0.08

/* A dear set-up counts in part, or a direct solver would put out those that win a first call. */
static inline double time_to_beat(double seconds, double setup_seconds) {
    return 4 * seconds < setup_seconds ? setup_seconds / 4 : seconds;
}

/*
 * Sorts the run's choices, the most promising first, and clears `wanted` for those that are
 * hopeless at n. They are listed in the document's "dropped".
 */
void screen_kernels(sweep *run, size_t n, bool *wanted);

#endif
