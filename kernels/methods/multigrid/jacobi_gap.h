/* 1 less the spectral radius of a Jacobi iteration. Both give NaN if memory ran out. */
#ifndef HSTAR_MULTIGRID_JACOBI_GAP_H
#define HSTAR_MULTIGRID_JACOBI_GAP_H

#include "discretize/operator.h"
#include "parallel/team.h"

/* On points (lines = 0), or on blocks of 1 or 2 lines along `axis`. A null space is left out. */
double hstar_jacobi_gap(const hstar_operator *op, hstar_team team, hstar_axis axis, size_t lines);

/* On points, by a formula where there is one. */
double hstar_point_jacobi_gap(const hstar_operator *op, hstar_team team);

/* The same for an operator with arrays, in 3-D, with periodic sides or with convection. */
double hstar_general_jacobi_gap(const hstar_operator *op, hstar_team team);

#endif
