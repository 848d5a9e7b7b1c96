/* The terms of a problem file's equation, as the samplers of equation.h. The context is a sampler.
 */
#ifndef HSTAR_PROBLEMS_SAMPLING_COEFFICIENTS_H
#define HSTAR_PROBLEMS_SAMPLING_COEFFICIENTS_H

#include "problems/sampling/sampler.h"

face_sampler sample_diffusion, sample_velocity;
void sample_reaction(void *context, hstar_node here, size_t count, double *values);
double sample_mixed(void *context, hstar_node corner);

/* Between a cell's centre and one of its faces. */
double half_cell_diffusion(sampler *work, size_t axis, hstar_node here, bool far);

#endif
