#include "methods/multigrid/amg/graph.h"

#include "base/arena.h"

#include <stdlib.h>

/* The groups that some nodes belong to lie within this. */
static span groups_among(const grouping *groups, span nodes) {
    node_index least = NO_NODE, end = 0;
    for (size_t node = nodes.first; node < nodes.end; node++) {
        const node_index group = groups->group[node];
        least = group < least ? group : least;
        end = group + 1 > end ? group + 1 : end; /* NO_NODE wraps to 0 */
    }
    return (span){least, end};
}

typedef struct {
    const grouping *groups;
    size_t nodes, parts;
    span among[MOST_PARTS]; /* by part of the nodes */
} listing;

/* Moves start[group + 1] on by one for each member of these groups. Returns their number. */
ALWAYS_INLINE size_t visit_members(const listing *work, span own, bool records) {
    const grouping groups = *work->groups;
    size_t count = 0;
    for (size_t part = 0; part < work->parts; part++) {
        if (work->among[part].first >= own.end || work->among[part].end <= own.first)
            continue;
        const span nodes = even_part(work->nodes, part, work->parts);
        for (size_t node = nodes.first; node < nodes.end; node++) {
            if (groups.group[node] - own.first >= own.end - own.first)
                continue;
            const node_index place = groups.start[groups.group[node] + 1]++;
            if (records)
                groups.members[place] = (node_index)node;
            count++;
        }
    }
    return count;
}

static void list_members(const listing *work, span own, size_t before) {
    for (size_t group = own.first; group < own.end; group++) {
        const size_t members = work->groups->start[group + 1];
        work->groups->start[group + 1] = (node_index)before;
        before += members;
    }
    visit_members(work, own, true);
}

/* Turns counts into the sums of those before each, and returns the total. */
static size_t accumulate(size_t *counts, size_t parts) {
    size_t total = 0;
    for (size_t part = 0; part < parts; part++) {
        total += counts[part];
        counts[part] = total - counts[part];
    }
    return total;
}

bool hstar_grouping_list(grouping *groups, void *arena, size_t nodes, int threads) {
    groups->start = hstar_arena_alloc(arena, groups->count + 1, sizeof *groups->start);
    groups->members = hstar_arena_alloc(arena, nodes, sizeof *groups->members);
    if (hstar_arena_failed(arena))
        return false;
    const size_t shares = (size_t)threads;
    listing work = {groups, nodes, shares > 1 ? MOST_PARTS : 1, {{0, groups->count}}};
    if (shares > 1)
        PARALLEL_FOR(threads, part, 0, work.parts, 1,
                     work.among[part] = groups_among(groups, even_part(nodes, part, work.parts)));
    size_t before[MOST_PARTS];
    PARALLEL_FOR(threads, share, 0, shares, 1,
                 before[share] =
                     visit_members(&work, even_part(groups->count, share, shares), false));
    accumulate(before, shares);
    PARALLEL_FOR(threads, share, 0, shares, 1,
                 list_members(&work, even_part(groups->count, share, shares), before[share]));
    return true;
}

typedef struct {
    const graph *fine;
    const grouping *groups;
    double *row_sum, *weight;
    node_index *start, *end, *to;
} contraction;

typedef struct {
    size_t count;      /* the place of the next edge */
    node_index *place; /* one past each group's latest edge */
    size_t reach;
} edge_builder;

/* Returns the group's row sum, to which edges to nodes without a group belong. */
static double contract_group(const contraction *work, edge_builder *edges, size_t group) {
    const graph *fine = work->fine;
    const grouping *groups = work->groups;
    const size_t first = edges->count;
    double row_sum = 0;
    for (size_t member = groups->start[group]; member < groups->start[group + 1]; member++) {
        edge_room room;
        const edge_list own = graph_edges(fine, groups->members[member], &room);
        row_sum += fine->row_sum[groups->members[member]];
        for (size_t edge = 0; edge < own.count; edge++) {
            const node_index other = groups->group[own.to[edge]];
            if (other == NO_NODE) {
                row_sum += own.weight[edge];
            } else if (other != group && edges->place[other] > first) {
                work->weight[edges->place[other] - 1] += own.weight[edge];
            } else if (other != group) {
                const size_t apart = other > group ? other - group : group - other;
                edges->reach = max_size(edges->reach, min_size(apart, groups->count - apart));
                work->to[edges->count] = other;
                work->weight[edges->count++] = own.weight[edge];
                edges->place[other] = (node_index)edges->count;
            }
        }
    }
    return row_sum;
}

/* Returns their reach, or SIZE_MAX if memory ran out. */
static size_t contract_groups(const contraction *work, span own, size_t first_edge) {
    edge_builder edges = {first_edge, calloc(work->groups->count + 1, sizeof(node_index)), 0};
    if (!edges.place)
        return SIZE_MAX;
    for (size_t group = own.first; group < own.end; group++) {
        work->start[group] = (node_index)edges.count;
        work->row_sum[group] = contract_group(work, &edges, group);
        work->end[group] = (node_index)edges.count;
    }
    free(edges.place);
    return edges.reach;
}

static size_t most_edges(const graph *fine, const grouping *groups, span own) {
    const span members = {groups->start[own.first], groups->start[own.end]};
    if (fine->stencil)
        return (members.end - members.first) * most_stencil_edges(fine->stencil);
    size_t count = 0;
    for (size_t member = members.first; member < members.end; member++)
        count += fine->end[groups->members[member]] - fine->start[groups->members[member]];
    return count;
}

bool hstar_graph_contract(graph *coarse, void *arena, const graph *fine, const grouping *groups,
                          int threads) {
    const size_t shares = (size_t)threads, count = groups->count;
    size_t first_edge[MOST_PARTS], reach[MOST_PARTS];
    PARALLEL_FOR(threads, share, 0, shares, 1,
                 first_edge[share] = most_edges(fine, groups, even_part(count, share, shares)));
    /* Each thread has room for all that it may need. What it never touches takes no memory. */
    const size_t room = accumulate(first_edge, shares);
    const contraction work = {fine,
                              groups,
                              hstar_arena_alloc(arena, count, sizeof(double)),
                              hstar_arena_alloc(arena, room, sizeof(double)),
                              hstar_arena_alloc(arena, count, sizeof(node_index)),
                              hstar_arena_alloc(arena, count, sizeof(node_index)),
                              hstar_arena_alloc(arena, room, sizeof(node_index))};
    if (hstar_arena_failed(arena) || room >= NO_NODE)
        return false;
    PARALLEL_FOR(threads, share, 0, shares, 1,
                 reach[share] =
                     contract_groups(&work, even_part(count, share, shares), first_edge[share]));
    *coarse = (graph){count, work.row_sum, work.start, work.end, work.to, work.weight, NULL, 0};
    for (size_t share = 0; share < shares; share++)
        coarse->reach = max_size(coarse->reach, reach[share]);
    return coarse->reach != SIZE_MAX;
}
