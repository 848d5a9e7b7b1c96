/* Decides what the simulator runs for a case: all of it on request, or what a few seconds allow. */
#ifndef HSTAR_MEASURE_PROFILING_SIMULATION_H
#define HSTAR_MEASURE_PROFILING_SIMULATION_H

#include "measure/case.h"
#include "measure/counters/child.h"
#include "results/records/case.h"

/* Returns the iterations for a simulation in full. */
size_t simulation_iterations(const options *given, const case_result *result);

/* Simulates the job as it is, and adds the counters to the result. */
bool simulate_in_full(case_result *result, const bench_case *one, child_job job,
                      bool uses_own_caches, failure *why);

/*
 * Simulates a few iterations with this machine's caches, and adds the counters to the result. If
 * the mesh is too large for that, the core mesh of the result's `time_split` stands in. The result
 * then gets no traffic, and this returns all the counters of the core mesh.
 */
counter_list simulate_quickly(case_result *result, const bench_case *one, child_job job);

#endif
