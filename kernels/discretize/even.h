/*
 * An even operator is Laplace's on a region of the plane, times a constant, but for the diagonals
 * next to its edge. These stand for a fixed edge that is at most a step away, as a fitted one is.
 */
#ifndef HSTAR_DISCRETIZE_EVEN_H
#define HSTAR_DISCRETIZE_EVEN_H

#include "discretize/assembly.h"

/* Marks an operator that has no arrays yet, if it is even. True if it can then do without them. */
bool hstar_even_adopt(hstar_assembly *assembly, const hstar_equation *of, hstar_team team);

/* The same operator, with the couplings and row sums that an even one may lack. */
bool hstar_even_with_arrays(hstar_operator *full, void *arena, const hstar_operator *op);

/* From an unknown next to the edge, in steps. Its cut links are taken to be alike. */
double hstar_even_way_to_edge(const hstar_operator *op, size_t at);

#endif
