/* The conditions of a problem file, as the samplers of equation.h. The context is a sampler. */
#ifndef HSTAR_PROBLEMS_SAMPLING_BOUNDARY_H
#define HSTAR_PROBLEMS_SAMPLING_BOUNDARY_H

#include "problems/sampling/sampler.h"

hstar_face_condition sample_side(void *context, size_t side, hstar_node here);
hstar_face_condition sample_cut(void *context, size_t side, hstar_node here);

/* The value at which a side holds a node; NaN if none does. */
double value_on_side(sampler *work, hstar_node here);

/* Whether a node is where the region only touches a Dirichlet side, and no other side holds it. */
bool is_point_of_contact(sampler *work, hstar_node here);

/* The value of a node beyond a Dirichlet cut edge. */
double value_beyond_cut(sampler *work, hstar_node here);

/* Whether a node lies in the region or on its edge; and if it is outside, a point next to it that
 * is too. */
bool touches_region(sampler *work, hstar_node here, position *outside);

#endif
