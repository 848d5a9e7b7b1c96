/* Where the problem that is solved may not be the one that the user meant. */
#ifndef HSTAR_PROBLEMS_SAMPLING_CAUTIONS_H
#define HSTAR_PROBLEMS_SAMPLING_CAUTIONS_H

#include "problems/sampling/line_findings.h"
#include "problems/sampling/mesh_problem.h"

/* The shape and range of each array, and what holds on every mesh. */
void caution_about_file(problem_file *file);

/*
 * Each line of the file that acts nowhere on this mesh, or that the mesh loses a part of. Without
 * fine samples, it misses the thin layers that no comparison describes.
 */
line_findings what_mesh_loses(const mesh_problem *mesh, bool samples_finely);

/* Returns whether it had something to say. */
bool caution_about_balance(const mesh_problem *mesh);

#endif
