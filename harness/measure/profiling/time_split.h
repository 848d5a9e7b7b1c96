/*
 * Splits the time of a solve into the core's time, the time lost to data, and waiting.
 *
 * The core's time is what the same work takes while its data lies in L1 and L2. It is timed on the
 * core mesh, which is a mesh of the same problem that fits one core's L2. The waiting is sampled.
 * Whatever else the real mesh takes is lost to data.
 */
#ifndef HSTAR_MEASURE_PROFILING_TIME_SPLIT_H
#define HSTAR_MEASURE_PROFILING_TIME_SPLIT_H

#include "measure/sweep.h"

/*
 * Returns the parts of `seconds`, of which the share `waiting` is known to be waiting. It returns
 * NULL if the problem has no smaller mesh that the kernel takes, or the size of L2 is not known.
 */
time_split_record *time_split_measure(sweep *run, const bench_case *one, double seconds,
                                      double waiting);

#endif
