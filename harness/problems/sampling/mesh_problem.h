/* A problem on one mesh, with the memory behind it. */
#ifndef HSTAR_PROBLEMS_SAMPLING_MESH_PROBLEM_H
#define HSTAR_PROBLEMS_SAMPLING_MESH_PROBLEM_H

#include "discretize/flux.h"
#include "discretize/problem.h"
#include "problems/reading/tabulated.h"
#include "problems/sampling/sampler.h"

typedef struct {
    hstar_problem problem;
    double removed_mean; /* of an incompatible source; otherwise 0 */
    sampler samplers;    /* its file is NULL for a built-in problem */
    tabulated *table;
    void *owned[16];
    size_t owned_count;
    hstar_problem *builtin;
} mesh_problem;

/* The coupling for n = 1, if the file gives Laplace's equation on an even mesh; or 0. */
double problem_file_plain_coupling(const problem_file *file);

/* By box integration. NULL, naming the line and the point, if a value is not allowed. */
mesh_problem *discretize(const problem_file *file, size_t n, hstar_team team, failure *why);

bool add_point_sources(const mesh_problem *mesh, double *source, failure *why);

/* Of a problem file's solution, which is on the grid. The caller frees the pieces of the cut. */
flux_balance mesh_fluxes(const mesh_problem *mesh, const double *u, cut_piece **pieces,
                         size_t *piece_count);

void mesh_problem_free(mesh_problem *mesh);

/* A built-in problem lies on the unit square. */
double mesh_coordinate(const mesh_problem *mesh, size_t axis, size_t index);

/* The solution at a node, with the boundary's values; NaN off the region. u is on the grid. */
double mesh_value(const mesh_problem *mesh, const double *u, hstar_node node);

#endif
