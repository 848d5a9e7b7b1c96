/*
 * Two rounds of pairing, after Notay (2010), with the measure of quality of Napov and Notay (2012).
 * An error that smoothing leaves is nearly constant on a good pair. So two conductors are never
 * joined across an insulator, and pairs follow the strong direction of an anisotropy.
 */
#include "methods/multigrid/amg/aggregate.h"

#include "base/arena.h"

#include <math.h>
#include <string.h>

#define UNPAIRED (NO_NODE - 1)

static const double worst_quality = 10;
/* A free partner may be this much worse than one that is taken. */
static const double second_best = 3;
/* The first of two partners wins unless the other is this much better, which keeps groups regular.
 */
static const double clearly_better = 0.75;
/* A pair that is left alone joins a group only this readily, or groups would grow too long. */
static const double worst_second_join = 4;
/* Smoothing alone settles a node with this share of its diagonal in its row sum. */
static const double mostly_row_sum = 0.8;

typedef struct {
    const graph *nodes;
    const double *mass; /* the sum of the diagonals that a node stands for */
    grouping *pairs;
    banding *bands;
} pairing;

/* The two-grid condition number that the pair would cause, roughly; 2 on a uniform square. */
static double quality(double mass, double other_mass, double weight) {
    return other_mass / (mass + other_mass) * (mass / weight);
}

/* The neighbour to pair with, or NO_NODE. An earlier one is left to its own band. */
static node_index free_partner(const pairing *round, size_t node) {
    edge_room room;
    const edge_list edges = graph_edges(round->nodes, node, &room);
    node_index partner = NO_NODE;
    double own = INFINITY;
    double best = INFINITY;
    for (size_t edge = 0; edge < edges.count; edge++) {
        const node_index other = edges.to[edge];
        if (edges.weight[edge] <= 0 || round->pairs->group[other] == NO_NODE)
            continue;
        const double found = quality(round->mass[node], round->mass[other], edges.weight[edge]);
        best = found < best ? found : best;
        if (round->pairs->group[other] == UNPAIRED && other > node &&
            found < clearly_better * own) {
            own = found;
            partner = other;
        }
    }
    return own <= worst_quality && own <= second_best * best ? partner : NO_NODE;
}

/* The group of the strongest neighbour, if the node is light beside that edge; or NO_NODE. */
static node_index group_to_join(const pairing *round, size_t node, double limit) {
    edge_room room;
    const edge_list edges = graph_edges(round->nodes, node, &room);
    node_index group = NO_NODE;
    double strongest = round->mass[node] / limit;
    for (size_t edge = 0; edge < edges.count; edge++)
        if (edges.weight[edge] > strongest && round->pairs->group[edges.to[edge]] < UNPAIRED) {
            strongest = edges.weight[edge];
            group = round->pairs->group[edges.to[edge]];
        }
    return group;
}

/* Returns the number of new groups, which are numbered from that of the first node. */
static size_t pair_band(const pairing *round, span nodes, double join_limit) {
    node_index *group = round->pairs->group;
    node_index next = (node_index)nodes.first;
    for (size_t node = nodes.first; node < nodes.end; node++) {
        if (group[node] != UNPAIRED)
            continue;
        const node_index partner = free_partner(round, node);
        const node_index joined =
            partner == NO_NODE ? group_to_join(round, node, join_limit) : NO_NODE;
        group[node] = joined != NO_NODE ? joined : next++;
        if (partner != NO_NODE)
            group[partner] = group[node];
    }
    return next - nodes.first;
}

static void renumber(node_index *group, span nodes, const banding *bands, const size_t *before) {
    for (size_t node = nodes.first, band = 0; node < nodes.end; node++)
        if (group[node] != NO_NODE) {
            band = band_of(bands, group[node], band);
            group[node] -= (node_index)(bands->first[band] - before[band]);
        }
}

/*
 * The even bands go first, and then the odd ones, so that those at work share no neighbour. Groups
 * are numbered in the order of the nodes, which keeps neighbours close in memory. The bands are
 * then those of the groups.
 */
static void pair_up(const pairing *round, double join_limit, int threads) {
    banding *bands = round->bands;
    hstar_bands_widen(bands, round->nodes);
    const size_t count = round->nodes->count, *first = bands->first;
    size_t before[MOST_PARTS + 1] = {0};
    for (size_t phase = 0; phase < 2; phase++)
        PARALLEL_FOR(bands->count > 1 ? threads : 1, band, phase, bands->count, 2,
                     before[band + 1] =
                         pair_band(round, (span){first[band], first[band + 1]}, join_limit));
    for (size_t band = 0; band < bands->count; band++)
        before[band + 1] += before[band];
    round->pairs->count = before[bands->count];
    if (bands->count > 1)
        PARALLEL_FOR(
            threads, part, 0, (size_t)threads, 1,
            renumber(round->pairs->group, even_part(count, part, (size_t)threads), bands, before));
    memcpy(bands->first, before, sizeof before);
}

static void first_round(grouping *pairs, banding *bands, double *mass, const graph *fine,
                        int threads) {
    PARALLEL_FOR(threads, node, 0, fine->count, 1, {
        edge_room room;
        mass[node] = fine->row_sum[node] + edges_total(graph_edges(fine, node, &room));
        pairs->group[node] =
            fine->row_sum[node] >= mostly_row_sum * mass[node] ? NO_NODE : UNPAIRED;
    });
    pair_up(&(pairing){fine, mass, pairs, bands}, worst_quality, threads);
}

static double mass_of(const grouping *groups, size_t group, const double *mass) {
    double sum = 0;
    for (size_t member = groups->start[group]; member < groups->start[group + 1]; member++)
        sum += mass[groups->members[member]];
    return sum;
}

/* Pairs the groups so far. */
static bool further_round(grouping *groups, banding *bands, const double *mass, const graph *fine,
                          int threads) {
    graph *between = hstar_arena_new(sizeof *between);
    if (!between)
        return false;
    grouping fours = {.group = hstar_arena_alloc(between, groups->count, sizeof(node_index))};
    double *pair_mass = hstar_arena_alloc(between, groups->count, sizeof *pair_mass);
    const bool fits = hstar_grouping_list(groups, between, fine->count, threads) &&
                      hstar_graph_contract(between, between, fine, groups, threads);
    if (fits) {
        PARALLEL_FOR(threads, pair, 0, groups->count, 1, {
            pair_mass[pair] = mass_of(groups, pair, mass);
            fours.group[pair] = UNPAIRED;
        });
        pair_up(&(pairing){between, pair_mass, &fours, bands}, worst_second_join, threads);
        PARALLEL_FOR(threads, node, 0, fine->count, 1, {
            if (groups->group[node] != NO_NODE)
                groups->group[node] = fours.group[groups->group[node]];
        });
        groups->count = fours.count;
    }
    hstar_arena_free(between);
    return fits;
}

/* Returns the place after the node's last edge. */
static size_t symmetrize_node(const graph *fine, size_t node, size_t at, node_index *to,
                              double *weight) {
    edge_room rooms[2];
    const edge_list edges = graph_edges(fine, node, rooms);
    for (size_t edge = 0; edge < edges.count; edge++, at++) {
        const edge_list back = graph_edges(fine, to[at] = edges.to[edge], rooms + 1);
        weight[at] = edges.weight[edge] / 2;
        for (size_t other = 0; other < back.count; other++)
            weight[at] += back.to[other] == node ? back.weight[other] / 2 : 0;
    }
    return at;
}

/* A flow couples a node only to those upstream, but either way along it makes a good pair. */
static bool symmetrize(graph *even, void *arena, const graph *fine, int threads) {
    const size_t most = fine->stencil ? most_stencil_edges(fine->stencil) : 0;
    const size_t room = fine->stencil ? most * fine->count : fine->end[fine->count - 1];
    node_index *start = hstar_arena_alloc(arena, fine->count, sizeof *start);
    node_index *end = hstar_arena_alloc(arena, fine->count, sizeof *end);
    node_index *to = hstar_arena_alloc(arena, room, sizeof *to);
    double *weight = hstar_arena_alloc(arena, room, sizeof *weight);
    if (!weight || room >= NO_NODE)
        return false;
    PARALLEL_FOR(threads, node, 0, fine->count, 1, {
        start[node] = fine->stencil ? (node_index)(most * node) : fine->start[node];
        end[node] = (node_index)symmetrize_node(fine, node, start[node], to, weight);
    });
    *even = (graph){fine->count, fine->row_sum, start, end, to, weight, NULL, fine->reach};
    return true;
}

bool hstar_aggregate(graph *coarse, grouping *groups, banding *bands, void *arena,
                     const graph *fine, aggregation how, hstar_team team) {
    const int threads = graph_threads(fine, team);

    graph *even = hstar_arena_new(sizeof *even);
    if (!even)
        return false;
    *even = *fine;
    double *mass = hstar_arena_alloc(even, fine->count, sizeof *mass);
    bool grouped = mass && groups->group && fine->count < UNPAIRED &&
                   (how.is_symmetric || symmetrize(even, even, fine, threads));
    if (grouped)
        first_round(groups, bands, mass, even, threads);
    grouped = grouped && further_round(groups, bands, mass, even, threads) &&
              (!how.in_eights || further_round(groups, bands, mass, even, threads));
    hstar_arena_free(even);
    return grouped && hstar_grouping_list(groups, arena, fine->count, threads) &&
           hstar_graph_contract(coarse, arena, fine, groups, threads);
}
