/*
 * Boxes that end at the true edge of the region, and not at a staircase: the scheme of Papac, Gibou
 * and Ratsch (2010). Every node whose box is partly inside is then an unknown.
 */
#ifndef HSTAR_PROBLEMS_SAMPLING_CUT_BOXES_H
#define HSTAR_PROBLEMS_SAMPLING_CUT_BOXES_H

#include "problems/sampling/sampler.h"

/*
 * Sets `region` if the mesh needs such boxes. It does if something flows through an edge that
 * comparisons describe, or if nodes lie on the edge of a mask's pixels, where a staircase is
 * biased.
 */
void cut_boxes_choose(sampler *work);

/* Whether some of a box is in the region itself, and not just beyond a Dirichlet part of the edge.
 */
bool cut_box_meets_region(sampler *work, hstar_node node);

/* The share of a box that is inside; 0 if no face leads into that part. */
double cut_box_fill(sampler *work, hstar_node node);

/* The share of the face towards a side that is inside. */
double cut_box_opening(sampler *work, hstar_node node, size_t side);

/* The same as the sampler of equation.h, in which a Dirichlet body closes the faces towards it. */
double sample_opening(void *context, size_t side, hstar_node node);

/* The condition on all of the edge within the box, times its area. */
hstar_face_condition cut_box_edge(sampler *work, hstar_node node);

#endif
