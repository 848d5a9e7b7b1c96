/* Where the problem that is solved may not be the one that the user meant. */
#ifndef HSTAR_PROBLEMS_SAMPLING_CAUTIONS_H
#define HSTAR_PROBLEMS_SAMPLING_CAUTIONS_H

#include "problems/sampling/mesh_problem.h"

/* The shape and range of each array, and what holds on every mesh. */
void caution_about_file(problem_file *file);

/* Each returns whether it had something to say. */
bool caution_about_thin_features(const mesh_problem *mesh);
bool caution_about_balance(const mesh_problem *mesh);

#endif
