/* What leaves a solution's region through each part of the boundary, and what that balances. */
#ifndef HSTAR_DISCRETIZE_FLUX_H
#define HSTAR_DISCRETIZE_FLUX_H

#include "discretize/cut_pieces.h"
#include "discretize/rhs.h"

/* The fluxes out add up to source - absorbed - convected. */
typedef struct {
    double out[BOUNDARY_PARTS];
    double source, absorbed, convected; /* the integrals of s, g u and v · grad u */
} flux_balance;

/*
 * The forcing is balanced, and its values are the whole solution. The boxes of the fixed nodes on
 * the sides count too, so the samplers and the source are also asked about those. `patches` is
 * NULL, or gets each patch of the cut edge with what leaves through it.
 */
flux_balance hstar_flux_balance(const hstar_equation *equation, const hstar_assembly *assembly,
                                const hstar_forcing *forcing, cut_patches *patches);

#endif
