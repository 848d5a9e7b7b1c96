/* Sorts the nodes of a mesh into unknown, fixed and outside, and gives its equation its samplers.
 */
#ifndef HSTAR_PROBLEMS_SAMPLING_CLASSIFY_H
#define HSTAR_PROBLEMS_SAMPLING_CLASSIFY_H

#include "problems/sampling/sampler.h"

/* The mesh is laid. `values` gets the fixed values on the sides, and NaN elsewhere. */
void sampler_classify(sampler *work, double *values);

/* For a copy of a sampler, so that the equation's samplers work on the copy. */
void sampler_connect(sampler *work);

void sampler_free(sampler *work);

#endif
