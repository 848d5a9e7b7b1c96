#include "methods/multigrid/cells/block.h"

static void add_member(const block_level *level, block_members *members, size_t node,
                       size_t half_row) {
    members->node[members->count] = (node_index)node;
    members->half_row[members->count] = (node_index)half_row;
    members->count += real_at(level->inverse, node, level->is_double) > 0;
}

void hstar_block_members(const block_level *level, block_index block, block_members *members) {
    const node_index *x = level->first[HSTAR_X] + block.index[HSTAR_X],
                     *y = level->first[HSTAR_Y] + block.index[HSTAR_Y],
                     *z = level->first[HSTAR_Z] + block.index[HSTAR_Z];
    members->count = 0;
    for (size_t l = z[0]; l < z[1]; l++)
        for (size_t j = y[0]; j < y[1]; j++)
            for (size_t i = x[0]; i < x[1]; i++) {
                const size_t place = level_start(level, j, l) + level_column(level, i),
                             half_row = 2 * level_row(level, j, l) + i % 2;
                add_member(level, members, place, half_row);
                for (size_t extra = level->extras ? level->extras_at[place] : 0;
                     level->extra_place[extra] == place; extra++)
                    add_member(level, members, level->places + extra, half_row);
            }
}

typedef struct {
    unsigned char ends[2];
    double weight;
} inner_edge;

typedef struct {
    double mass[MOST_MEMBERS]; /* 0 for a member that has no cluster, or has joined another's */
    unsigned char root[MOST_MEMBERS];
    size_t edge_count;
    inner_edge edges[MOST_MEMBERS * (MOST_MEMBERS - 1) / 2];
} clustering;

/* The lower end comes first, and each pair has one edge. */
static void add_edge(clustering *work, size_t one, size_t other, double weight, size_t from) {
    const inner_edge edge = {
        {(unsigned char)min_size(one, other), (unsigned char)max_size(one, other)}, weight};
    for (inner_edge *old = work->edges + from; old < work->edges + work->edge_count; old++)
        if (old->ends[0] == edge.ends[0] && old->ends[1] == edge.ends[1]) {
            old->weight += weight;
            return;
        }
    work->edges[work->edge_count++] = edge;
}

/*
 * What joins two neighbours by way of the two beside them. The nodes along a conductor's face hang
 * on it, and so belong together however weak their own edge is.
 */
static double bypass(const block_level *level, const level_link *edge, size_t parity) {
    const size_t other_parity = parity ^ (edge->axis == HSTAR_X);
    double sum = 0;
    for (size_t side = 0; side < 2 * level->axes; side++) {
        const void *across = level->coupling[side / 2];
        const size_t own = level_neighbour(level, edge->node, parity, side / 2, side % 2);
        const size_t other = level_neighbour(level, edge->other, other_parity, side / 2, side % 2);
        const double out = real_at(across, side % 2 ? edge->node : own, level->is_double);
        const double back = real_at(across, side % 2 ? edge->other : other, level->is_double);
        const double along = real_at(level->coupling[edge->axis], other, level->is_double);
        if (side / 2 != edge->axis && out > 0 && back > 0 && along > 0)
            sum += 1 / (1 / out + 1 / along + 1 / back);
    }
    return sum;
}

static void find_edges(clustering *work, const block_level *level, const block_members *members) {
    for (size_t member = 0; member < members->count; member++) {
        const double inverse = real_at(level->inverse, members->node[member], level->is_double);
        const bool is_settled =
            real_at(level->row_sum, members->node[member], level->is_double) * inverse >=
            MOSTLY_ROW_SUM;
        work->mass[member] = is_settled ? 0 : 1 / inverse;
        work->root[member] = (unsigned char)member;
        const size_t first = work->edge_count;
        FOR_EDGES_OF(link, level, members->node[member], members->half_row[member] % 2, {
            for (size_t earlier = 0; earlier < member && !is_settled; earlier++) {
                if (members->node[earlier] != link->other || work->mass[earlier] == 0)
                    continue;
                const size_t parity = members->half_row[member] % 2;
                const bool is_weak =
                    link->node < level->places &&
                    link->other == level_neighbour(level, link->node, parity, link->axis, false) &&
                    !SETS_CAN_JOIN(work->mass[earlier], work->mass[member], link->weight);
                add_edge(work, earlier, member,
                         link->weight + (is_weak ? bypass(level, link, parity) : 0), first);
            }
        });
    }
}

/* Joins the two clusters that suit each other best. False if no two can join. */
static bool join_best(clustering *work, size_t count) {
    const inner_edge *best = NULL;
    double best_fit = 0;
    for (const inner_edge *edge = work->edges; edge < work->edges + work->edge_count; edge++) {
        const double one = work->mass[edge->ends[0]], other = work->mass[edge->ends[1]];
        const double fit = edge->weight * (one + other) / (one * other);
        best = fit > best_fit ? edge : best;
        best_fit = fit > best_fit ? fit : best_fit;
    }
    if (!best || !SETS_CAN_JOIN(work->mass[best->ends[0]], work->mass[best->ends[1]], best->weight))
        return false;
    const unsigned char kept = best->ends[0], gone = best->ends[1];
    work->mass[kept] += work->mass[gone];
    work->mass[gone] = 0;
    for (size_t member = 0; member < count; member++)
        work->root[member] = work->root[member] == gone ? kept : work->root[member];
    /* The joined cluster's edges are gathered by their other end. */
    double towards[MOST_MEMBERS];
    for (size_t member = 0; member < count; member++)
        towards[member] = 0;
    size_t left = 0;
    for (const inner_edge *edge = work->edges; edge < work->edges + work->edge_count; edge++) {
        const size_t one = work->root[edge->ends[0]], other = work->root[edge->ends[1]];
        const bool is_joined = one == kept || other == kept;
        towards[is_joined ? one + other - kept : kept] += edge->weight;
        work->edges[left] = *edge;
        left += !is_joined;
    }
    towards[kept] = 0;
    for (size_t member = 0; member < count; member++) {
        work->edges[left] = (inner_edge){
            {(unsigned char)min_size(kept, member), (unsigned char)max_size(kept, member)},
            towards[member]};
        left += towards[member] > 0;
    }
    work->edge_count = left;
    return true;
}

size_t hstar_block_cluster(const block_level *level, const block_members *members) {
    clustering work;
    work.edge_count = 0;
    find_edges(&work, level, members);
    while (join_best(&work, members->count))
        continue;
    size_t heaviest = 0, others = 0;
    for (size_t member = 1; member < members->count; member++)
        heaviest = work.mass[member] > work.mass[heaviest] ? member : heaviest;
    for (size_t member = 0; member < members->count; member++) {
        const size_t root = work.root[member];
        level->group[members->node[member]] = root != member ? level->group[members->node[root]]
                                              : work.mass[member] == 0 ? 0
                                              : member == heaviest     ? 1
                                                                       : (node_index)(2 + others++);
    }
    return others;
}
