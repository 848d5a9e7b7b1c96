/* The bytes that a kernel moves from each level of the memory, for an unknown and iteration. */
#ifndef HSTAR_MEASURE_PROFILING_TRAFFIC_H
#define HSTAR_MEASURE_PROFILING_TRAFFIC_H

#include "results/records/case.h"

/* Adds the counters of the kernel's own model, for a mesh that lies in the level `holding`. */
void traffic_add_model(case_result *result, size_t holding);

/*
 * Marks each count of the hardware that is far from the simulator's as doubtful, and warns of it.
 * Where the mesh was too large to simulate, the model stands in, since it is tested against that.
 */
void traffic_doubt_counts(case_result *result);

/* Sets `traffic`, from the most trusted source among the result's counters. */
void traffic_add(case_result *result, size_t holding);

/* Returns the most trusted counter of the traffic from a level, or NULL if none has a value. */
const counter_record *traffic_counter(counter_list counters, size_t level);

/* Returns the most trusted counter of that name which has a value and is not doubted, or NULL. */
const counter_record *trusted_counter(counter_list counters, const char *name);

#endif
