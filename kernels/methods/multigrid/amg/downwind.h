/*
 * An order of the nodes in which each follows those upstream of it, as far as closed streamlines
 * allow (Bey and Wittum 1997). One sweep in it carries an error all the way along an open flow.
 */
#ifndef HSTAR_METHODS_MULTIGRID_AMG_DOWNWIND_H
#define HSTAR_METHODS_MULTIGRID_AMG_DOWNWIND_H

#include "methods/multigrid/amg/graph.h"

typedef struct {
    size_t count; /* 0 where the flow is so weak that any order will do */
    node_index *nodes;
} node_order;

/* The array belongs to the arena. False if memory ran out. */
bool hstar_order_downwind(node_order *order, void *arena, const graph *of);

#endif
