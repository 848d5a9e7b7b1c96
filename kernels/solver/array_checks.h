/* What is wrong with a caller's arrays, in words. */
#ifndef HSTAR_SOLVER_ARRAY_CHECKS_H
#define HSTAR_SOLVER_ARRAY_CHECKS_H

#include "solver/arrays.h"

bool hstar_arrays_are_valid(const array_equation *arrays, failure *why);

/* The part of that test for the boundary's arrays. */
bool hstar_boundary_arrays_are_valid(const array_equation *arrays, failure *why);

/* Says why a source and a u have norms that are not finite. */
void hstar_arrays_explain_input(const hstar_assembly *assembly, const double *source,
                                const double *u, failure *why);

#endif
