/*
 * Recognises an operator with constant coefficients on a uniform mesh, which operator.h describes
 * by a few numbers. ADI and SOR then read no arrays of coefficients, and multigrid can keep its
 * point smoother.
 */
#ifndef HSTAR_DISCRETIZE_CONSTANT_H
#define HSTAR_DISCRETIZE_CONSTANT_H

#include "discretize/assembly.h"

/* Returns the reaction over the coupling, for Laplace's operator or a form with `is_helmholtz`. */
static inline double operator_shift(const hstar_operator *op) {
    return op->constant.is_helmholtz ? op->constant.reaction / operator_unit(op) : 0;
}

/* Returns whether it is a multiple of Laplace's operator on its region, plus a constant g. */
static inline bool operator_is_shifted_laplace(const hstar_operator *op) {
    if (!operator_is_helmholtz(op) || !operator_is_constant(op))
        return false;
    const constant_form form = operator_constants(op);
    bool has_fixed_nodes = true;
    for (size_t side = 0; side < 2 * op->grid.axes; side++)
        has_fixed_nodes = has_fixed_nodes && form.ends[side / 2][side % 2].outflow == 1;
    return has_fixed_nodes;
}

/*
 * Fills the operator's constant form, if it has one. Only the first call on an assembly looks.
 * Returns whether the form can stand in for the operator's arrays, as it can for point multigrid.
 */
bool hstar_constant_adopt(hstar_assembly *assembly, const hstar_equation *of, hstar_team team);

/*
 * Copies an operator, and writes the couplings and row sums if a constant form stood in for them.
 * The arrays belong to the arena. Returns false if memory ran out.
 */
bool hstar_constant_with_arrays(hstar_operator *full, void *arena, const hstar_operator *op);

/*
 * Returns the distance in steps from an unknown to the fixed edge beside it, for an operator whose
 * form has `is_helmholtz`. All cut links of the unknown are taken to be alike.
 */
double hstar_distance_to_edge(const hstar_operator *op, size_t at);

#endif
