/* The levels of blocks, and the graphs under the last of them. */
#ifndef HSTAR_METHODS_MULTIGRID_CELLS_HIERARCHY_H
#define HSTAR_METHODS_MULTIGRID_CELLS_HIERARCHY_H

#include "methods/multigrid/amg/graphs.h"
#include "methods/multigrid/cells/ccmg.h"
#include "methods/multigrid/cells/whole_blocks.h"

typedef struct {
    block_level level[MULTIGRID_MOST_LEVELS];
    size_t last;
    double scale; /* of the operator: a power of 2 that brings it into a float's range */
    graph_hierarchy graphs;
    node_index *last_nodes; /* on the last level, by node of the first graph */
    size_t graph_threads;
} block_hierarchy;

/* The passes are for floats and for doubles. Arrays belong to the arena. False if memory ran out.
 */
bool hstar_blocks_build(block_hierarchy *hierarchy, void *arena, const hstar_config *config,
                        const whole_block_passes *const passes[2]);

/* From the last level's right side to its z. */
void hstar_blocks_solve_last(const block_hierarchy *hierarchy);

#endif
