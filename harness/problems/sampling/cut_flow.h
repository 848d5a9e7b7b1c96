/*
 * Convection in cut boxes. Along each axis, the faces of a box give v du/dx times the mean of their
 * open areas times the box's length. That is the box's volume only if the box is whole. Where the
 * flow follows the edge, the errors of neighbouring boxes cancel. Where it crosses the edge they
 * add up, and the solution is of first order.
 *
 * Each cut box's own couplings are therefore scaled until its equation is exact for a linear u.
 * They stay positive, so that the solution still never overshoots.
 */
#ifndef HSTAR_PROBLEMS_SAMPLING_CUT_FLOW_H
#define HSTAR_PROBLEMS_SAMPLING_CUT_FLOW_H

#include "problems/sampling/sampler.h"

/* Means over the whole of a face, as the samplers of equation.h give them. */
typedef struct {
    double diffusion, velocity;
} link_coefficients;

typedef struct cut_flow cut_flow;

/* The sampler has classified its nodes, and has cut boxes and a velocity. */
cut_flow *cut_flow_new(sampler *work);
void cut_flow_free(cut_flow *flow);

/* What gives the scaled couplings on the link after a node; NULL if it is no link of a cut box. */
const link_coefficients *cut_flow_link(const sampler *work, size_t axis, hstar_node node);

#endif
