/* What the conditions of an equation give on the faces of its unknowns. */
#ifndef HSTAR_DISCRETIZE_BOUNDARY_TERMS_H
#define HSTAR_DISCRETIZE_BOUNDARY_TERMS_H

#include "discretize/faces.h"

#include <stdint.h>

/* What the boundary adds to one unknown's right side: `weight` times a fixed value. */
typedef struct {
    size_t column; /* of the unknown, in its row of the grid */
    size_t fixed;  /* the value's place in the mesh, or PRESCRIBED_FLUX for the value 1 */
    double weight;
    double
        outflow;   /* through the face, for each unit of u above the fixed value, or else above 0 */
    size_t side;   /* that the face looks towards, or CUT_EDGE if it is on none */
    double excess; /* as in the condition */
    size_t face;   /* the side that it looks towards; CUT_EDGE for a corner, or within a box */
} hstar_boundary_term;

#define PRESCRIBED_FLUX SIZE_MAX

static inline double term_diagonal(const hstar_boundary_term *term) {
    return term->fixed == PRESCRIBED_FLUX ? term->outflow : term->weight;
}

/* A fitted edge is at least this share of a link from its node, which bounds the coupling. */
#define LEAST_FITTED_SHARE 1e-4

/* For a face that has no unknown beyond it. If its `fixed` is a node, the rest is left to the
 * caller. */
hstar_boundary_term hstar_boundary_term_at(const hstar_equation *of, const box_widths widths,
                                           size_t side, hstar_node node);

/* alpha u + beta (the flux out, over `unit`) is given at a distance from a node, along the normal.
 */
typedef struct {
    double alpha, beta, unit;
    double distance, diffusion,
        outflow; /* on the way there; the first is below 0 for a node beyond the edge */
} boundary_law;

/* Divide alpha and the given value by `scale` for the node's equation. `gain` times that diffuses
 * through the boundary. */
typedef struct {
    double scale, gain;
} boundary_factors;

boundary_factors hstar_boundary_factors(boundary_law law);

#endif
