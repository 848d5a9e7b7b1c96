/*
 * Levels that are graphs, down to a direct solve. They lie under the finest level of amg, and under
 * the levels of blocks of ccmg. Each takes up to two Krylov steps of its own, which is the K-cycle
 * of Notay and Vassilevski (2008).
 */
#ifndef HSTAR_METHODS_MULTIGRID_AMG_GRAPHS_H
#define HSTAR_METHODS_MULTIGRID_AMG_GRAPHS_H

#include "methods/multigrid/amg/bands.h"
#include "methods/multigrid/amg/coarsest.h"
#include "methods/multigrid/amg/level.h"
#include "methods/multigrid/cycle.h"

typedef struct {
    /* The owner sets these, and the first level's nodes. */
    size_t sweeps;
    double weight;
    bool is_symmetric;
    size_t first_steps; /* on the first level; 0 for as many as its size allows */
    size_t finest_unknowns;
    bool starts_in_eights;

    amg_level levels[MULTIGRID_MOST_LEVELS];
    band_factor coarsest;
    multigrid_cycle cycle;
} graph_hierarchy;

/* `bands` are those of the first level. Arrays belong to the arena. False if memory ran out. */
bool hstar_graphs_build(graph_hierarchy *graphs, void *arena, banding *bands, hstar_team team);

/* From the first level's `rhs` to its `correction`. A team calls it, and it ends with a barrier. */
void hstar_graphs_solve(const graph_hierarchy *graphs, const hstar_worker *worker);

#endif
