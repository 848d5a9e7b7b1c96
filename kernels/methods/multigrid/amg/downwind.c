#include "methods/multigrid/amg/downwind.h"

#include "base/arena.h"

/* The mean share of a node's diagonal that the flow must have. It is about a cell Péclet number of
 * 0.3. */
static const double strong_flow = 0.08;

enum { RANKS = 16 };

/* Nodes wait in circular lists, by the share of their inflow that comes from nodes still waiting.
 */
typedef struct {
    const graph *of;
    double *inflow, *awaited;
    node_index *next, *before; /* by node, and then the head of each list */
    unsigned char *rank;       /* RANKS once the node has its place */
} sorter;

static double weight_to(const graph *of, size_t node, size_t other) {
    edge_room room;
    const edge_list edges = graph_edges(of, node, &room);
    double weight = 0;
    for (size_t edge = 0; edge < edges.count; edge++)
        weight += edges.to[edge] == other ? edges.weight[edge] : 0;
    return weight;
}

static void link_after(const sorter *work, size_t node, size_t earlier) {
    work->next[node] = work->next[earlier];
    work->before[node] = (node_index)earlier;
    work->before[work->next[node]] = work->next[earlier] = (node_index)node;
}

static void unlink_node(const sorter *work, size_t node) {
    work->next[work->before[node]] = work->next[node];
    work->before[work->next[node]] = work->before[node];
}

/* The node that is next in memory goes to the front, so that a sweep stays in its cache lines. */
static void enlist(const sorter *work, size_t node, bool is_next) {
    const double share = work->inflow[node] > 0 ? work->awaited[node] / work->inflow[node] : 0;
    work->rank[node] = (unsigned char)(share < 1e-3 ? 0 : 1 + fmin(1, share) * (RANKS - 2));
    const size_t head = work->of->count + work->rank[node];
    link_after(work, node, is_next || work->rank[node] > 0 ? head : work->before[head]);
}

/* Returns the mean share of the flow in the diagonal, and sets the count of unknowns. */
static double find_inflows(const sorter *work, size_t *unknowns) {
    double shares = 0;
    for (size_t node = 0; node < work->of->count; node++) {
        edge_room room;
        const edge_list edges = graph_edges(work->of, node, &room);
        for (size_t edge = 0; edge < edges.count; edge++)
            work->inflow[node] +=
                fmax(0, edges.weight[edge] - weight_to(work->of, edges.to[edge], node));
        const double diagonal = work->of->row_sum[node] + edges_total(edges);
        work->rank[node] = diagonal > 0 ? 0 : RANKS;
        *unknowns += diagonal > 0;
        shares += diagonal > 0 ? work->inflow[node] / diagonal : 0;
    }
    return *unknowns > 0 ? shares / (double)*unknowns : 0;
}

static void release_neighbours(const sorter *work, size_t node) {
    edge_room room;
    const edge_list edges = graph_edges(work->of, node, &room);
    for (size_t edge = 0; edge < edges.count; edge++) {
        const size_t other = edges.to[edge];
        const double flow =
            work->rank[other] == RANKS ? 0 : weight_to(work->of, other, node) - edges.weight[edge];
        if (!(flow > 0))
            continue;
        work->awaited[other] -= flow;
        unlink_node(work, other);
        enlist(work, other, other == node + 1 || other + 1 == node);
    }
}

static void sort_nodes(const sorter *work, node_order *order) {
    const size_t count = work->of->count;
    for (size_t head = count; head < count + RANKS; head++)
        work->next[head] = work->before[head] = (node_index)head;
    for (size_t node = 0; node < count; node++) {
        work->awaited[node] = work->inflow[node];
        if (work->rank[node] < RANKS)
            enlist(work, node, false);
    }
    for (size_t place = 0; place < order->count; place++) {
        size_t head = count;
        while (work->next[head] == head)
            head++;
        const node_index node = order->nodes[place] = work->next[head];
        unlink_node(work, node);
        work->rank[node] = RANKS;
        release_neighbours(work, node);
    }
}

bool hstar_order_downwind(node_order *order, void *arena, const graph *of) {
    sorter *work = hstar_arena_new(sizeof *work);
    if (!work)
        return false;
    *work = (sorter){of,
                     hstar_arena_alloc(work, of->count, sizeof(double)),
                     hstar_arena_alloc(work, of->count, sizeof(double)),
                     hstar_arena_alloc(work, of->count + RANKS, sizeof(node_index)),
                     hstar_arena_alloc(work, of->count + RANKS, sizeof(node_index)),
                     hstar_arena_alloc(work, of->count, 1)};
    size_t unknowns = 0;
    bool fits = !hstar_arena_failed(work);
    if (fits && find_inflows(work, &unknowns) > strong_flow) {
        *order = (node_order){unknowns, hstar_arena_alloc(arena, unknowns, sizeof(node_index))};
        if ((fits = order->nodes))
            sort_nodes(work, order);
    }
    hstar_arena_free(work);
    return fits;
}
