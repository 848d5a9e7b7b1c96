/* Finds a part of the domain that a comparison marks off, and that lies between the nodes. */
#ifndef HSTAR_MEASURE_SOLUTION_SPECKS_H
#define HSTAR_MEASURE_SOLUTION_SPECKS_H

#include "problems/sampling/sampler.h"

/* Returns whether a comparison of the field comes out alike at all nodes, but not at `place`. */
bool find_speck(const sampler *mesh, const field *of, position *place);

#endif
