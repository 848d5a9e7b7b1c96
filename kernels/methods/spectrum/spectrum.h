/* The lowest eigenvalue of a region's matrix, from which relaxation parameters follow. */
#ifndef HSTAR_SPECTRUM_SPECTRUM_H
#define HSTAR_SPECTRUM_SPECTRUM_H

#include "discretize/operator.h"
#include "methods/spectrum/lanczos.h"

/* Up to this many intervals an eigenvalue is computed on the mesh itself. */
enum { SPECTRUM_EXACT_INTERVALS = 96 };

/* Of M⁻¹A, by Lanczos on the mesh itself. NaN if memory ran out. */
double hstar_lowest_preconditioned(const hstar_operator *op, linear_map m);

/* Of A: exact on a rectangle, and otherwise scaled from a mesh that is cheap to analyse. */
double hstar_lowest_eigenvalue(const hstar_operator *op, hstar_team team);

#endif
