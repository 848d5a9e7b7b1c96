/*
 * A block's value stands at its centre. So the faces between two blocks are in series with half of
 * the faces inside each: that halves an even coupling, and keeps that of a wall between the blocks.
 * Most blocks stay whole, and need only a few sums. The others go edge by edge.
 */
#include "methods/multigrid/cells/coarsen.h"

#include "base/arena.h"
#include "methods/multigrid/cells/block.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    /* A block stays uneven if it is split, or some of its nodes have links or no group. */
    block_sums whole;
    const whole_block_passes *passes;
    const block_level *fine;
    block_level *coarse;
    /* By place. */
    unsigned char *others; /* its extras */
    bool *has_ungrouped, *needs_edges;
    void *extra_inner[HSTAR_AXES];
    node_index *next_stray; /* by half row of the fine level */
    link_list *lists;
    atomic_bool is_crowded;
} coarsening;

/* What the nodes of one group add up to. */
typedef struct {
    double row_sum, least_row_sum, nodes, inner[HSTAR_AXES];
} group_sums;

ALWAYS_INLINE double half_resistance(double coupling) {
    return coupling > 0 ? 0.5 / coupling : 0;
}

ALWAYS_INLINE double lesser(double one, double other) {
    return other < one ? other : one;
}

/* A weak face inside a block shows a mixed block, whose centre tells nothing. Hence the limit. */
ALWAYS_INLINE double in_series(double outer, double resistance, double other_resistance) {
    return outer / (1 + lesser(outer * resistance, 1) + lesser(outer * other_resistance, 1));
}

/* What all of a group's nodes share is g, which is no face. The rest is that of a side. */
ALWAYS_INLINE double coarse_row_sum(const group_sums *sums, size_t axes) {
    if (sums->row_sum == 0)
        return 0;
    const double shared = lesser(sums->row_sum, sums->nodes * sums->least_row_sum),
                 outer = sums->row_sum - shared;
    const double inner = (sums->inner[0] + sums->inner[1] + sums->inner[2]) / (double)axes;
    return shared + outer / (1 + lesser(outer * half_resistance(inner), 1));
}

ALWAYS_INLINE void add_node(group_sums *sums, double row_sum) {
    sums->least_row_sum = sums->nodes == 0 ? row_sum : lesser(sums->least_row_sum, row_sum);
    sums->row_sum += row_sum;
    sums->nodes++;
}

/* The blocks of a row that have a flag set, the even columns first. */
typedef struct {
    block_index block;
    size_t start, place, parity;
} flagged_block;

static flagged_block before_row(const block_level *coarse, size_t row) {
    const size_t j = row % coarse->count[HSTAR_Y], l = row / coarse->count[HSTAR_Y],
                 start = level_start(coarse, j, l);
    return (flagged_block){{{0, j, l}}, start, start - 1, 0};
}

static bool next_flagged(flagged_block *own, const block_level *coarse, const bool *flags) {
    const size_t from = own->place + 1;
    const bool *found = memchr(flags + from, true, own->start + 2 * coarse->half - from);
    if (!found)
        return false;
    own->place = (size_t)(found - flags);
    own->parity = own->place >= own->start + coarse->half;
    own->block.index[HSTAR_X] =
        2 * (own->place - own->start - own->parity * coarse->half) + own->parity;
    return true;
}

/* The sums know nothing of links and extras. */
static void flag_listed(const coarsening *work, flagged_block row) {
    const block_level *fine = work->fine;
    const node_index *y = fine->first[HSTAR_Y] + row.block.index[HSTAR_Y],
                     *z = fine->first[HSTAR_Z] + row.block.index[HSTAR_Z];
    bool *is_uneven = work->whole.is_uneven + row.start;
    for (size_t l = z[0]; l < z[1]; l++)
        for (size_t j = y[0]; j < y[1]; j++) {
            const size_t first_half = 2 * level_row(fine, j, l), start = level_start(fine, j, l);
            for (size_t link = fine->first_link[first_half];
                 link < fine->first_link[first_half + 2]; link++)
                if (fine->links[link].node < fine->places)
                    is_uneven[fine->block_column[fine->links[link].node - start]] = true;
            for (size_t extra = fine->first_extra[first_half];
                 extra < fine->first_extra[first_half + 2]; extra++)
                is_uneven[fine->block_column[fine->extra_place[extra] - start]] = true;
        }
}

/* Counts extras and strays in the place of their first, and leaves clusters in the uneven blocks.
 */
static void cluster_row(coarsening *work, size_t row) {
    const block_level *fine = work->fine, *coarse = work->coarse;
    flagged_block own = before_row(coarse, row);
    work->passes->sum_row(&work->whole, own.block.index[HSTAR_Y], own.block.index[HSTAR_Z]);
    flag_listed(work, own);
    while (next_flagged(&own, coarse, work->whole.is_uneven)) {
        block_members members;
        hstar_block_members(fine, own.block, &members);
        const size_t others = hstar_block_cluster(fine, &members);
        bool is_whole = true;
        for (size_t member = 0; member < members.count; member++) {
            const size_t node = members.node[member];
            is_whole &= fine->group[node] == 1 && node < fine->places;
            FOR_LINKS_OF (link, fine, node)
                is_whole = false;
            work->has_ungrouped[own.place] |= fine->group[node] == 0;
            fine->first_stray[members.half_row[member] + 1] +=
                fine->group[node] != 1 && node < fine->places;
        }
        for (size_t member = 0; is_whole && member < members.count; member++)
            fine->group[members.node[member]] = (node_index)own.place;
        work->whole.is_uneven[own.place] = !is_whole;
        coarse->first_extra[2 * row + own.parity + 1] += work->others[own.place] =
            (unsigned char)others;
        if (others >= MOST_AT_A_PLACE)
            work->is_crowded = true;
    }
}

/* Turns the clusters of the uneven blocks into nodes. */
static void number_row(const coarsening *work, size_t row) {
    const block_level *fine = work->fine, *coarse = work->coarse;
    size_t next[2] = {coarse->first_extra[2 * row], coarse->first_extra[2 * row + 1]};
    for (flagged_block own = before_row(coarse, row);
         next_flagged(&own, coarse, work->whole.is_uneven);) {
        size_t *first = &next[own.parity];
        block_members members;
        hstar_block_members(fine, own.block, &members);
        for (size_t member = 0; member < members.count; member++) {
            const node_index node = members.node[member], cluster = fine->group[node],
                             half_row = members.half_row[member];
            fine->group[node] =
                (node_index)(cluster == 0   ? 0
                             : cluster == 1 ? own.place
                                            : coarse->places + *first + cluster - 2);
            if (cluster != 1 && node < fine->places)
                fine->strays[work->next_stray[half_row]++] = (level_stray){node, fine->group[node]};
        }
        if (work->others[own.place] > 0)
            coarse->extras_at[own.place] = (node_index)*first;
        for (size_t other = 0; other < work->others[own.place]; other++)
            coarse->extra_place[(*first)++] = (node_index)own.place;
    }
}

static size_t node_of(const coarsening *work, size_t place, size_t cluster) {
    return cluster == 0 ? place
                        : work->coarse->places + work->coarse->extras_at[place] + cluster - 1;
}

static double inner_of(const coarsening *work, size_t node, size_t axis) {
    const size_t places = work->coarse->places;
    return real_at(node < places ? work->whole.inner[axis] : work->extra_inner[axis],
                   node < places ? node : node - places, work->coarse->is_double);
}

/* An edge to a node without a group leads to a value of 0, as a row sum does. */
static void sum_uneven_block(const coarsening *work, block_index block, size_t place) {
    const block_level *fine = work->fine, *coarse = work->coarse;
    block_members members;
    hstar_block_members(fine, block, &members);
    for (size_t cluster = 0; cluster <= work->others[place]; cluster++) {
        const size_t node = node_of(work, place, cluster);
        group_sums sums = {0};
        for (size_t member = 0; member < members.count; member++) {
            if (fine->group[members.node[member]] != node)
                continue;
            double row_sum = real_at(fine->row_sum, members.node[member], fine->is_double);
            FOR_EDGES_OF(link, fine, members.node[member], members.half_row[member] % 2, {
                sums.inner[link->axis] += fine->group[link->other] == node ? link->weight / 2 : 0;
                row_sum += fine->group[link->other] == 0 ? link->weight : 0;
            });
            add_node(&sums, row_sum);
        }
        set_real(coarse->row_sum, node, coarse_row_sum(&sums, fine->axes), coarse->is_double);
        for (size_t axis = 0; axis < fine->axes; axis++)
            set_real(cluster == 0 ? work->whole.inner[axis] : work->extra_inner[axis],
                     cluster == 0 ? node : node - coarse->places, half_resistance(sums.inner[axis]),
                     coarse->is_double);
    }
}

/* Flags the uneven blocks of a row, and those next to one that has `beside` set. */
static void flag_with_neighbours(const coarsening *work, size_t start, const bool *beside) {
    const block_level *coarse = work->coarse;
    for (size_t parity = 0; parity < 2; parity++) {
        const size_t own = start + parity * coarse->half,
                     count = (coarse->count[HSTAR_X] + 1 - parity) / 2;
        unsigned char *restrict flags =
            memcpy(work->needs_edges + own, work->whole.is_uneven + own, count);
        for (size_t side = 0; side < 2 * coarse->axes; side++) {
            const unsigned char *restrict beyond =
                (const unsigned char *)beside +
                level_neighbour(coarse, own, parity, side / 2, side % 2);
            for (size_t k = 0; k < count; k++)
                flags[k] |= beyond[k];
        }
    }
}

static void add_to_link(link_list *list, size_t first, level_link link) {
    for (level_link *old = list->of + first; old < list->of + list->count; old++)
        if (old->other == link.other && old->axis == link.axis) {
            old->weight += link.weight;
            return;
        }
    hstar_link_list_add(list, link);
}

/* Of one node. An edge to the place before is that place's to write. */
static void find_edges(const coarsening *work, const block_members *members, size_t node,
                       size_t parity, link_list *list) {
    const block_level *fine = work->fine, *coarse = work->coarse;
    const size_t first = list->count;
    size_t beside[HSTAR_AXES][2] = {{0}};
    double outer[HSTAR_AXES] = {0};
    for (size_t side = 0; node < coarse->places && side < 2 * coarse->axes; side++)
        beside[side / 2][side % 2] = level_neighbour(coarse, node, parity, side / 2, side % 2);
    for (size_t member = 0; member < members->count; member++)
        if (fine->group[members->node[member]] == node)
            FOR_EDGES_OF(link, fine, members->node[member], members->half_row[member] % 2, {
                const node_index other = fine->group[link->other];
                if (other != 0 && other == beside[link->axis][1])
                    outer[link->axis] += link->weight;
                else if (other != 0 && other != node && other != beside[link->axis][0])
                    add_to_link(list, first,
                                (level_link){(node_index)node, other, link->axis, link->weight});
            });
    for (level_link *link = list->of + first; link < list->of + list->count; link++)
        link->weight = in_series(link->weight, inner_of(work, node, link->axis),
                                 inner_of(work, link->other, link->axis));
    for (size_t axis = 0; node < coarse->places && axis < coarse->axes; axis++)
        set_real(coarse->coupling[axis], node,
                 in_series(outer[axis], inner_of(work, node, axis),
                           inner_of(work, beside[axis][1], axis)),
                 coarse->is_double);
}

static void sum_row(const coarsening *work, size_t row) {
    flagged_block own = before_row(work->coarse, row);
    flag_with_neighbours(work, own.start, work->has_ungrouped);
    while (next_flagged(&own, work->coarse, work->needs_edges))
        sum_uneven_block(work, own.block, own.place);
}

static void couple_row(const coarsening *work, size_t row) {
    flagged_block own = before_row(work->coarse, row);
    work->passes->couple_row(&work->whole, own.block.index[HSTAR_Y], own.block.index[HSTAR_Z]);
    flag_with_neighbours(work, own.start, work->whole.is_uneven);
    while (next_flagged(&own, work->coarse, work->needs_edges)) {
        block_members members;
        hstar_block_members(work->fine, own.block, &members);
        for (size_t cluster = 0; cluster <= work->others[own.place]; cluster++)
            find_edges(work, &members, node_of(work, own.place, cluster), own.parity,
                       &work->lists[2 * row + own.parity]);
    }
}

static size_t sum_counts(node_index *first, size_t lists) {
    for (size_t list = 1; list <= lists; list++)
        first[list] += first[list - 1];
    return first[lists];
}

static bool build(coarsening *work, block_level *fine, void *arena) {
    block_level *coarse = work->coarse;
    const size_t size = coarse->is_double ? sizeof(double) : sizeof(float),
                 halves = 2 * level_rows(coarse), fine_halves = 2 * level_rows(fine);
    work->others = hstar_arena_alloc(work, coarse->places, 1);
    work->whole.is_uneven = hstar_arena_alloc(work, coarse->places, sizeof(bool));
    work->has_ungrouped = hstar_arena_alloc(work, coarse->places, sizeof(bool));
    work->needs_edges = hstar_arena_alloc(work, coarse->places, sizeof(bool));
    work->next_stray = hstar_arena_alloc(work, fine_halves, sizeof(node_index));
    fine->first_stray = hstar_arena_alloc(arena, fine_halves + 1, sizeof(node_index));
    work->lists = hstar_arena_alloc(work, halves, sizeof *work->lists);
    for (size_t axis = 0; axis < coarse->axes; axis++) {
        work->whole.inner[axis] = hstar_arena_alloc(work, coarse->places, size);
        coarse->coupling[axis] = hstar_arena_alloc(arena, coarse->places, size);
    }
    void *whole_row_sums = coarse->row_sum = hstar_arena_alloc(work, coarse->places, size);
    if (hstar_arena_failed(work) || hstar_arena_failed(arena))
        return false;
    PARALLEL_ROWS(&coarse->blocks, INNER_ROWS, row, cluster_row(work, row));
    coarse->extras = sum_counts(coarse->first_extra, halves);
    fine->strays =
        hstar_arena_alloc(arena, sum_counts(fine->first_stray, fine_halves), sizeof *fine->strays);
    memcpy(work->next_stray, fine->first_stray, fine_halves * sizeof(node_index));
    for (size_t axis = 0; axis < coarse->axes; axis++)
        work->extra_inner[axis] = hstar_arena_alloc(work, coarse->extras, size);
    if (hstar_arena_failed(work) || !hstar_block_level_allocate(coarse, arena))
        return false;
    PARALLEL_ROWS(&coarse->blocks, INNER_ROWS, row, {
        const size_t start = level_row_start(coarse, row) * size;
        memcpy((char *)coarse->row_sum + start, (char *)whole_row_sums + start,
               2 * coarse->half * size);
        number_row(work, row);
    });
    PARALLEL_ROWS(&coarse->blocks, INNER_ROWS, row, sum_row(work, row));
    PARALLEL_ROWS(&coarse->blocks, INNER_ROWS, row, couple_row(work, row));
    return hstar_block_level_finish(coarse, arena, work->lists);
}

bool hstar_coarsen_blocks(block_level *fine, void *arena, line_widths *widths,
                          const whole_block_passes *passes, hstar_team team, bool *is_crowded) {
    block_level *coarse = fine + 1;
    *coarse = (block_level){fine->axes, .is_double = fine->is_double,
                            .wraps = {fine->wraps[0], fine->wraps[1], fine->wraps[2]}};
    if (!hstar_pair_lines(fine, arena, widths) || !hstar_block_level_init(coarse, arena, team) ||
        !hstar_map_columns(fine, arena))
        return false;
    fine->group = hstar_arena_alloc(arena, fine->places + fine->extras, sizeof(node_index));
    coarsening *work = hstar_arena_new(sizeof *work);
    if (!work)
        return false;
    work->passes = passes;
    work->fine = work->whole.fine = fine;
    work->coarse = coarse;
    const bool fits = build(work, fine, arena);
    *is_crowded = work->is_crowded;
    hstar_arena_free(work);
    return fits;
}
