/* What leaves a solution's region through each part of the boundary, and what that balances. */
#ifndef HSTAR_DISCRETIZE_FLUX_H
#define HSTAR_DISCRETIZE_FLUX_H

#include "discretize/rhs.h"

/* The fluxes out add up to source - absorbed - convected. */
typedef struct {
    double out[BOUNDARY_PARTS];
    double source, absorbed, convected; /* the integrals of s, g u and v · grad u */
} flux_balance;

/*
 * The forcing is balanced, and its values are the whole solution. The boxes of the fixed nodes on
 * the sides count too, so the samplers and the source are also asked about those. `through_cut` is
 * NULL, or gets by node of the mesh what leaves through the cut edge there, and NaN elsewhere.
 */
flux_balance hstar_flux_balance(const hstar_equation *equation, const hstar_assembly *assembly,
                                const hstar_forcing *forcing, double *through_cut);

#endif
