/* A well-conditioned problem on the same grid, on which a kernel runs the same code. */
#ifndef HSTAR_MEASURE_CHECKING_WELL_CONDITIONED_H
#define HSTAR_MEASURE_CHECKING_WELL_CONDITIONED_H

#include "discretize/problem.h"

/* Of a problem with variable coefficients, which must outlive it. Quits if memory runs out. */
hstar_problem *well_conditioned_like(const hstar_problem *problem);
void well_conditioned_free(hstar_problem *sibling);

#endif
