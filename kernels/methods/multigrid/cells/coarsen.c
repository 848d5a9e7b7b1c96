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
    const block_level *fine;
    block_level *coarse;
    unsigned char *others; /* by place: its extras */
    bool *is_uneven;       /* by place: it is split, or some of its nodes have links or no group */
    void *inner[HSTAR_AXES]; /* by node: half the resistance inside it */
    void *extra_inner[HSTAR_AXES];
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

static size_t place_of(const block_level *coarse, block_index block) {
    return level_start(coarse, block.index[HSTAR_Y], block.index[HSTAR_Z]) +
           level_column(coarse, block.index[HSTAR_X]);
}

static block_index row_block(const block_level *coarse, size_t row) {
    return (block_index){{0, row % coarse->count[HSTAR_Y], row / coarse->count[HSTAR_Y]}};
}

#include "methods/multigrid/cells/whole_blocks.h"

/* Counts the row's extras in the place of their first, and leaves clusters in the uneven blocks. */
static void cluster_row(coarsening *work, size_t row) {
    const block_level *fine = work->fine, *coarse = work->coarse;
    block_index block = row_block(coarse, row);
    sum_whole_blocks(work, block);
    bool is_in_pairs =
        coarse->count[HSTAR_X] == divide_up(fine->count[HSTAR_X], 2) && fine->link_count == 0 &&
        fine->first[HSTAR_X][coarse->count[HSTAR_X] - 1] % 2 == 0 && fine->extras == 0;
    for (; block.index[HSTAR_X] < coarse->count[HSTAR_X]; block.index[HSTAR_X]++) {
        const size_t place = place_of(coarse, block);
        if (!work->is_uneven[place])
            continue;
        block_members members;
        hstar_block_members(fine, block, &members);
        const size_t others = hstar_block_cluster(fine, &members);
        bool is_whole = true;
        for (size_t member = 0; member < members.count; member++) {
            const size_t node = members.node[member];
            is_whole &= fine->group[node] == 1 && node < fine->places;
            FOR_LINKS_OF(link, fine, node)
            is_whole = false;
        }
        for (size_t member = 0; is_whole && member < members.count; member++)
            fine->group[members.node[member]] = (node_index)place;
        is_in_pairs &= is_whole;
        work->is_uneven[place] = !is_whole;
        coarse->first_extra[2 * row + block.index[HSTAR_X] % 2 + 1] += work->others[place] =
            (unsigned char)others;
        if (others >= MOST_AT_A_PLACE)
            work->is_crowded = true;
    }
    fine->is_in_pairs[row] = is_in_pairs;
}

/* Turns the clusters of the uneven blocks into nodes. */
static void number_row(const coarsening *work, size_t row) {
    const block_level *fine = work->fine, *coarse = work->coarse;
    size_t next[2] = {coarse->first_extra[2 * row], coarse->first_extra[2 * row + 1]};
    for (block_index block = row_block(coarse, row); block.index[HSTAR_X] < coarse->count[HSTAR_X];
         block.index[HSTAR_X]++) {
        const size_t place = place_of(coarse, block);
        if (!work->is_uneven[place])
            continue;
        size_t *first = &next[block.index[HSTAR_X] % 2];
        block_members members;
        hstar_block_members(fine, block, &members);
        for (size_t member = 0; member < members.count; member++) {
            node_index *group = &fine->group[members.node[member]];
            *group = (node_index)(*group == 0   ? 0
                                  : *group == 1 ? place
                                                : coarse->places + *first + *group - 2);
        }
        if (work->others[place] > 0)
            coarse->extras_at[place] = (node_index)*first;
        for (size_t other = 0; other < work->others[place]; other++)
            coarse->extra_place[(*first)++] = (node_index)place;
    }
}

static size_t node_of(const coarsening *work, size_t place, size_t cluster) {
    return cluster == 0 ? place
                        : work->coarse->places + work->coarse->extras_at[place] + cluster - 1;
}

static double inner_of(const coarsening *work, size_t node, size_t axis) {
    const size_t places = work->coarse->places;
    return real_at(node < places ? work->inner[axis] : work->extra_inner[axis],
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
            FOR_EDGES_OF(link, fine, members.node[member], members.parity[member], {
                sums.inner[link->axis] += fine->group[link->other] == node ? link->weight / 2 : 0;
                row_sum += fine->group[link->other] == 0 ? link->weight : 0;
            });
            add_node(&sums, row_sum);
        }
        set_real(coarse->row_sum, node, coarse_row_sum(&sums, fine->axes), coarse->is_double);
        for (size_t axis = 0; axis < fine->axes; axis++)
            set_real(cluster == 0 ? work->inner[axis] : work->extra_inner[axis],
                     cluster == 0 ? node : node - coarse->places, half_resistance(sums.inner[axis]),
                     coarse->is_double);
    }
}

static bool touches_uneven(const coarsening *work, size_t place, size_t parity) {
    bool touches = work->is_uneven[place];
    for (size_t side = 0; side < 2 * work->coarse->axes; side++)
        touches |=
            work->is_uneven[level_neighbour(work->coarse, place, parity, side / 2, side % 2)];
    return touches;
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
            FOR_EDGES_OF(link, fine, members->node[member], members->parity[member], {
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
    const block_level *coarse = work->coarse;
    for (block_index block = row_block(coarse, row); block.index[HSTAR_X] < coarse->count[HSTAR_X];
         block.index[HSTAR_X]++)
        if (touches_uneven(work, place_of(coarse, block), block.index[HSTAR_X] % 2))
            sum_uneven_block(work, block, place_of(coarse, block));
}

static void couple_row(const coarsening *work, size_t row) {
    const block_level *coarse = work->coarse;
    for (block_index block = row_block(coarse, row); block.index[HSTAR_X] < coarse->count[HSTAR_X];
         block.index[HSTAR_X]++) {
        const size_t place = place_of(coarse, block), parity = block.index[HSTAR_X] % 2;
        if (touches_uneven(work, place, parity)) {
            block_members members;
            hstar_block_members(work->fine, block, &members);
            for (size_t cluster = 0; cluster <= work->others[place]; cluster++)
                find_edges(work, &members, node_of(work, place, cluster), parity,
                           &work->lists[2 * row + parity]);
            continue;
        }
        for (size_t axis = 0; axis < coarse->axes; axis++)
            set_real(
                coarse->coupling[axis], place,
                in_series(real_at(coarse->coupling[axis], place, coarse->is_double),
                          inner_of(work, place, axis),
                          inner_of(work, level_neighbour(coarse, place, parity, axis, true), axis)),
                coarse->is_double);
    }
}

static bool build(coarsening *work, void *arena) {
    block_level *coarse = work->coarse;
    const size_t size = coarse->is_double ? sizeof(double) : sizeof(float),
                 halves = 2 * level_rows(coarse);
    work->others = hstar_arena_alloc(work, coarse->places, 1);
    work->is_uneven = hstar_arena_alloc(work, coarse->places, sizeof(bool));
    work->lists = hstar_arena_alloc(work, halves, sizeof *work->lists);
    for (size_t axis = 0; axis < coarse->axes; axis++) {
        work->inner[axis] = hstar_arena_alloc(work, coarse->places, size);
        coarse->coupling[axis] = hstar_arena_alloc(arena, coarse->places, size);
    }
    void *whole_row_sums = coarse->row_sum = hstar_arena_alloc(work, coarse->places, size);
    if (hstar_arena_failed(work) || hstar_arena_failed(arena))
        return false;
    PARALLEL_ROWS(&coarse->blocks, INNER_ROWS, row, cluster_row(work, row));
    for (size_t half_row = 1; half_row <= halves; half_row++)
        coarse->extras = coarse->first_extra[half_row] += coarse->first_extra[half_row - 1];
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

bool hstar_coarsen_blocks(block_level *fine, void *arena, line_widths *widths, hstar_team team,
                          bool *is_crowded) {
    block_level *coarse = fine + 1;
    *coarse = (block_level){fine->axes, .is_double = fine->is_double,
                            .wraps = {fine->wraps[0], fine->wraps[1], fine->wraps[2]}};
    if (!hstar_pair_lines(fine, arena, widths) || !hstar_block_level_init(coarse, arena, team))
        return false;
    fine->group = hstar_arena_alloc(arena, fine->places + fine->extras, sizeof(node_index));
    fine->is_in_pairs = hstar_arena_alloc(arena, level_rows(coarse), sizeof(bool));
    coarsening *work = hstar_arena_new(sizeof *work);
    if (!work)
        return false;
    work->fine = fine;
    work->coarse = coarse;
    const bool fits = build(work, arena);
    *is_crowded = work->is_crowded;
    hstar_arena_free(work);
    return fits;
}
