/* The nodes of a level that lie in one block, and their edges. */
#ifndef HSTAR_METHODS_MULTIGRID_CELLS_BLOCK_H
#define HSTAR_METHODS_MULTIGRID_CELLS_BLOCK_H

#include "methods/multigrid/cells/level.h"

/* A level ends the blocks before one of them could hold more. */
enum { MOST_AT_A_PLACE = 8, MOST_MEMBERS = 8 * MOST_AT_A_PLACE };

/* A block by its indices on the next level. */
typedef struct {
    size_t index[HSTAR_AXES];
} block_index;

typedef struct {
    size_t count;
    node_index node[MOST_MEMBERS];
    node_index half_row[MOST_MEMBERS]; /* whose parity is that of its column */
} block_members;

void hstar_block_members(const block_level *level, block_index block, block_members *members);

// NOLINTBEGIN(bugprone-macro-parentheses): `link` is a name to declare
/* Runs the statement for each edge of a node, whether of the stencil or not. */
#define FOR_EDGES_OF(link, level, at, parity, ...)                                                 \
    do {                                                                                           \
        const size_t own_node = at;                                                                \
        for (size_t side = 0; own_node < (level)->places && side < 2 * (level)->axes; side++) {    \
            const size_t beyond = level_neighbour(level, own_node, parity, side / 2, side % 2);    \
            const level_link *link =                                                               \
                &(level_link){(node_index)own_node, (node_index)beyond, (uint32_t)(side / 2),      \
                              real_at((level)->coupling[side / 2], side % 2 ? own_node : beyond,   \
                                      (level)->is_double)};                                        \
            if (link->weight > 0)                                                                  \
                __VA_ARGS__;                                                                       \
        }                                                                                          \
        FOR_LINKS_OF (link, level, own_node)                                                       \
            __VA_ARGS__;                                                                           \
    } while (0)
// NOLINTEND(bugprone-macro-parentheses)

/*
 * Whether an error that smoothing leaves is nearly the same on two sets of nodes, given the sums of
 * their diagonals and of the couplings between them. It is the quality of Napov and Notay (2012),
 * which is 2 on a uniform square. The limit is theirs too, and splits a block across an anisotropy
 * beyond 10.
 */
#define SETS_CAN_JOIN(mass, other_mass, coupling)                                                  \
    ((mass) * (other_mass) <= 10 * (coupling) * ((mass) + (other_mass)))

/* Smoothing alone settles a node with this share of its diagonal in its row sum. */
#define MOSTLY_ROW_SUM 0.8

/*
 * Gives each member its cluster in the level's groups: 1 for the heaviest, 2 and on for the others,
 * and 0 for none. Returns the number of those others.
 */
size_t hstar_block_cluster(const block_level *level, const block_members *members);

#endif
