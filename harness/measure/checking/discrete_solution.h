/* The solution of the system itself, against which every kernel's error is counted. */
#ifndef HSTAR_MEASURE_CHECKING_DISCRETE_SOLUTION_H
#define HSTAR_MEASURE_CHECKING_DISCRETE_SOLUTION_H

#include "discretize/problem.h"

/* The mesh-sized arrays that finding it takes, beside the one that holds it. */
double discrete_solution_arrays(unsigned traits);

/*
 * On the grid, for the caller to free, and far more accurate than the tolerance asks of a kernel.
 * NULL if it could not be found, or on an interrupt.
 */
double *discrete_solution(const hstar_problem *problem, double tolerance, size_t threads);

#endif
