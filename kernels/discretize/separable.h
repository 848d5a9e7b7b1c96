/*
 * A separable operator on a full rectangle: A = My ⊗ Tx + Ty ⊗ Mx, with diagonal masses M and
 * tridiagonal T. Constant coefficients give one on any tensor mesh, with any uniform sides.
 */
#ifndef HSTAR_DISCRETIZE_SEPARABLE_H
#define HSTAR_DISCRETIZE_SEPARABLE_H

#include "discretize/operator.h"

/* M and T along one axis, by node of the grid. All three are 0 at its two ends. */
typedef struct {
    double *mass;
    double *coupling; /* to the next node */
    double *row_sum;  /* T's row sum over the mass */
} axis_factor;

/* To rounding. False too if memory ran out. */
bool hstar_operator_is_separable(const hstar_operator *op, hstar_team team);

/* Of a separable operator. Arrays belong to the arena. False if memory ran out. */
bool hstar_separate(axis_factor factors[2], void *arena, const hstar_operator *op);

#endif
