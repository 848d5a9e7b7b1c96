/*
 * The limit of one number on ever finer meshes, with its uncertainty. The fit follows Eça and
 * Hoekstra (2014), and the safety factor is that of Roache's grid convergence index (1994).
 */
#ifndef HSTAR_ANALYSIS_GRID_CONVERGENCE_H
#define HSTAR_ANALYSIS_GRID_CONVERGENCE_H

#include "results/records/accuracy.h"

/* Below this order the changes are so small a part of the error that they do not tell its size. */
#define LEAST_ORDER 0.4

typedef struct {
    double n, value;
} mesh_sample;

/* The first sample is that of the finest mesh. */
typedef LIST_OF(mesh_sample) sample_list;

/*
 * Returns the finest value with no uncertainty where the samples do not tell the limit. `noise` is
 * the error of a sample that comes from rounding. The order of u must have been set.
 */
flux_estimate grid_limit(sample_list samples, double noise, const accuracy_record *accuracy);

#endif
