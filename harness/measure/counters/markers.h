/* LIKWID's marker regions. Outside `likwid-perfctr -m` the library is not even loaded. */
#ifndef HSTAR_MEASURE_COUNTERS_MARKERS_H
#define HSTAR_MEASURE_COUNTERS_MARKERS_H

#include "measure/case.h"

/* A marker can cost far more than an iteration on a small mesh. */
enum { MOST_ITERATIONS_IN_PARTS = 256 };

bool markers_active(void);

/*
 * Runs that many iterations from the start inside the region TAG.all, and then, if the kernel has
 * phases, once more with a region TAG.PHASE for each. Neither run is timed or checked.
 */
void markers_run(bench_case *one, workbench *bench, size_t n, size_t iterations);

#endif
