/* An operator as a graph, whose edges go both ways: (A u)_i = row_sum_i u_i + Σ w_ij (u_i - u_j).
 */
#ifndef HSTAR_AMG_GRAPH_H
#define HSTAR_AMG_GRAPH_H

#include "discretize/operator.h"

#include <stdint.h>

/* Half the width of size_t, since a sweep's speed is that at which it can read them. */
typedef uint32_t node_index;
#define NO_NODE UINT32_MAX

enum { MOST_STENCIL_EDGES = 10 };

typedef struct {
    size_t count;
    const double *row_sum;
    const node_index *start, *end, *to; /* node i has the edges start[i] to end[i] - 1 */
    const double *weight;
    const hstar_operator *stencil; /* in place of those four, for the finest level */
    size_t reach; /* no edge joins two nodes that are further apart, if the last is next to the
                     first */
} graph;

static inline graph graph_of_stencil(const hstar_operator *op) {
    const size_t last = op->grid.axes - 1;
    return (graph){op->grid.nodes, op->row_sum, .stencil = op,
                   .reach = op->grid.stride[last] * (op->grid.mesh[last].periodic ? 3 : 1) + 1};
}

static inline size_t most_stencil_edges(const hstar_operator *op) {
    return 2 * (op->grid.axes + (op->corner[0] ? 2 : 0));
}

static inline int graph_threads(const graph *of, hstar_team team) {
    return (int)min_size(hstar_team_size(team, of->count, GRAIN_FORKING), MOST_PARTS);
}

typedef struct {
    size_t count;
    const node_index *to;
    const double *weight;
} edge_list;

typedef struct {
    node_index to[MOST_STENCIL_EDGES];
    double weight[MOST_STENCIL_EDGES];
} edge_room;

ALWAYS_INLINE size_t add_stencil_edge(edge_room *room, size_t count, size_t to, double weight) {
    room->to[count] = (node_index)to;
    room->weight[count] = weight;
    return count + (weight != 0);
}

/* The list may point into `room`. */
ALWAYS_INLINE edge_list graph_edges(const graph *of, size_t node, edge_room *room) {
    const hstar_operator *op = of->stencil;
    if (!op)
        return (edge_list){of->end[node] - of->start[node], of->to + of->start[node],
                           of->weight + of->start[node]};
    size_t count = 0;
    for (size_t axis = 0; op->grid.unknown[node] && axis < op->grid.axes; axis++) {
        const size_t before = grid_neighbour(&op->grid, node, axis, false);
        count = add_stencil_edge(room, count, before, op->lower[axis][before]);
        count = add_stencil_edge(room, count, grid_neighbour(&op->grid, node, axis, true),
                                 op->upper[axis][node]);
    }
    for (size_t way = 0; op->corner[0] && op->grid.unknown[node] && way < 2; way++) {
        const size_t step = op->grid.nx + 2 - 2 * way;
        count = add_stencil_edge(room, count, node - step, op->corner[way][node - step]);
        count = add_stencil_edge(room, count, node + step, op->corner[way][node]);
    }
    return (edge_list){count, room->to, room->weight};
}

static inline double edges_total(edge_list edges) {
    double total = 0;
    for (size_t edge = 0; edge < edges.count; edge++)
        total += edges.weight[edge];
    return total;
}

/* Nodes in groups, each of which is one node of a coarser graph. */
typedef struct {
    size_t count;
    node_index *group;           /* of each node; NO_NODE for one that smoothing alone settles */
    node_index *start, *members; /* of each group */
} grouping;

/* Lists the members of each group. Arrays belong to the arena. False if memory ran out. */
bool hstar_grouping_list(grouping *groups, void *arena, size_t nodes, int threads);

/* PᵀAP, where P is constant on each group. It only ever adds, and so loses no digits. */
bool hstar_graph_contract(graph *coarse, void *arena, const graph *fine, const grouping *groups,
                          int threads);

#endif
