/* On nodes, the values of the Dirichlet sides lie in the caller's u while a call runs. */
#ifndef HSTAR_SOLVER_LIBRARY_SIDES_H
#define HSTAR_SOLVER_LIBRARY_SIDES_H

#include "solver/arrays.h"

/* Returns the number of nodes on the Dirichlet sides. A corner counts for each of its sides. */
size_t hstar_sides_count(const array_equation *arrays);

/* Writes the sides' values into u. Unless `replaced` is NULL, it gets the values that u had. */
void hstar_sides_put(const array_equation *arrays, double *u, double *replaced);

/* Gives u back the values that hstar_sides_put replaced. */
void hstar_sides_take_back(const array_equation *arrays, double *u, const double *replaced);

#endif
