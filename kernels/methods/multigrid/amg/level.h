/* A level below the finest: a graph with its smoother, and the vectors of its Krylov steps. */
#ifndef HSTAR_AMG_LEVEL_H
#define HSTAR_AMG_LEVEL_H

#include "kernel/krylov_step.h"
#include "methods/multigrid/amg/downwind.h"
#include "methods/multigrid/amg/slices.h"
#include "parallel/team.h"

/*
 * Nodes are cut into chunks, and chunks that touch get different colours. Neither depends on the
 * threads, and so no sweep or sum does.
 */
typedef struct {
    size_t size, count, colours;
    size_t reach; /* no two chunks that touch are further apart */
    size_t *colour;
} chunking;

typedef struct amg_level {
    graph nodes;
    grouping groups; /* for the next level */
    double *inverse; /* of the diagonal */
    chunking chunks;
    sliced_graph sliced; /* if it is symmetric; a flow gains from the natural order */
    size_t visits;
    bool is_symmetric, is_serial;
    bool takes_whole_steps; /* as a W-cycle does, in place of the K-cycle's Krylov steps */
    double *rhs, *product;
    node_order downwind;
    double *z, *p, *q, *correction;
    step_products *products; /* by chunk */
    double *p_q;             /* of the last two steps, in turn */
} amg_level;

/* Completes a level whose graph and visits are set. False if memory ran out. */
bool hstar_level_init(amg_level *level, void *arena, hstar_team team);

/* A team calls these together, and each ends with a barrier. The next level follows in memory. */

/* Smooths from 0, and gives the next level its right side. */
void hstar_level_descend(const amg_level *level, size_t sweeps, const hstar_worker *worker);

/* Adds the next level's correction times `weight`, smooths, and takes a step of flexible CG. */
void hstar_level_ascend(const amg_level *level, size_t step, size_t sweeps, double weight,
                        const hstar_worker *worker);

#endif
