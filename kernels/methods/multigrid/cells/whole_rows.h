/* The passes of whole_blocks.h, in vectors of either precision. coarsen.c explains the formulas. */
#ifndef HSTAR_METHODS_MULTIGRID_CELLS_WHOLE_ROWS_H
#define HSTAR_METHODS_MULTIGRID_CELLS_WHOLE_ROWS_H

#include "machine/reals.h"
#include "methods/multigrid/cells/block.h"
#include "methods/multigrid/cells/whole_blocks.h"

/* A vector of blocks. A row that they lack is the level's first, which holds zeros. */
typedef struct {
    const block_level *fine;
    size_t rows[4]; /* where each starts */
    size_t parity, k;
} block_lanes;

static reals gather_members(const real *row, const node_index *columns) {
    reals members;
    for (size_t lane = 0; lane < REALS; lane++)
        members[lane] = row[columns[lane]];
    return members;
}

/* The bits of `member` tell whether it is the second along x, y and z. */
ALWAYS_INLINE reals members_in(const void *array, const block_lanes *blocks, size_t member) {
    const block_level *fine = blocks->fine;
    const real *row = (const real *)array + blocks->rows[member / 2];
    if (fine->columns != COLUMNS_PAIRED)
        return gather_members(row, fine->member_column[member % 2] + blocks->parity * fine[1].half +
                                       blocks->k);
    const real *half = row + member % 2 * fine->half + 2 * blocks->k;
    const reals first = reals_load(half),
                next = 2 * blocks->k + REALS < fine->half ? reals_load(half + REALS) : (reals){0};
    return blocks->parity == 0 ? reals_evens(first, next) : reals_odds(first, next);
}

static reals_mask has_two_columns(const block_lanes *blocks) {
    const block_level *fine = blocks->fine;
    const node_index *second = fine->member_column[1] + blocks->parity * fine[1].half + blocks->k;
    reals_mask has_two;
    for (size_t lane = 0; lane < REALS; lane++)
        has_two[lane] = second[lane] == level_zero_column(fine) ? 0 : -1;
    return has_two;
}

/* 0 where the divisor is not positive. */
ALWAYS_INLINE reals over_positive(real value, reals divisor) {
    return reals_keep(value / reals_pick(divisor > 0, divisor, 1 + (reals){0}), divisor > 0);
}

ALWAYS_INLINE reals at_most_one(reals values) {
    return reals_pick(values < 1, values, 1 + (reals){0});
}

/* Along one axis, of the members that the earlier axes have left in `mass`. Returns what is inside.
 */
ALWAYS_INLINE reals join_along(const block_lanes *blocks, size_t axis, size_t axes, reals mass[8],
                               reals *outer, reals_mask *is_even) {
    const size_t step = (size_t)1 << axis, members = (size_t)1 << axes;
    const void *coupling = blocks->fine->coupling[axis];
    reals inner = {0};
    UNROLLED
    for (size_t member = 0; member < members; member += 2 * step) {
        reals between = {0};
        UNROLLED
        for (size_t face = member; face < member + step; face++) {
            between += members_in(coupling, blocks, face);
            *outer += members_in(coupling, blocks, face + step);
        }
        *is_even &= SETS_CAN_JOIN(mass[member], mass[member + step], between);
        mass[member] += mass[member + step];
        inner += between;
    }
    return inner;
}

ALWAYS_INLINE void sum_blocks(const block_sums *sums, const block_lanes *blocks, size_t place,
                              size_t axes) {
    const block_level *fine = sums->fine, *coarse = fine + 1;
    const size_t members = (size_t)1 << axes;
    reals mass[8], total = {0}, least = {0}, nodes = {0}, inside = {0};
    reals_mask is_even = ~(reals_mask){0};
    UNROLLED
    for (size_t member = 0; member < members; member++) {
        const reals inverse = members_in(fine->inverse, blocks, member),
                    row_sum = reals_keep(members_in(fine->row_sum, blocks, member), inverse > 0);
        mass[member] = over_positive(1, inverse);
        least = reals_pick((inverse > 0) & ((nodes == 0) | (row_sum < least)), row_sum, least);
        total += row_sum;
        nodes += reals_keep(1 + (reals){0}, inverse > 0);
        is_even &= row_sum * inverse < (real)MOSTLY_ROW_SUM;
    }
    UNROLLED
    for (size_t axis = 0; axis < axes; axis++) {
        const reals_mask is_paired = axis == HSTAR_X          ? has_two_columns(blocks)
                                     : blocks->rows[axis] > 0 ? ~(reals_mask){0}
                                                              : (reals_mask){0};
        reals outer = {0};
        const reals inner = join_along(blocks, axis, axes, mass, &outer, &is_even);
        reals_store((real *)coarse->coupling[axis] + place, reals_pick(is_paired, outer, inner));
        reals_store((real *)sums->inner[axis] + place,
                    over_positive(0.5F, reals_keep(inner, is_paired)));
        inside += reals_keep(inner, is_paired);
    }
    const reals shared = reals_pick(nodes * least < total, nodes * least, total),
                of_sides = total - shared, resistance = over_positive(0.5F, inside / (real)axes);
    reals_store((real *)coarse->row_sum + place,
                shared + of_sides / (1 + at_most_one(of_sides * resistance)));
    typedef signed char flags __attribute__((vector_size(REALS)));
    const flags is_uneven = __builtin_convertvector(~is_even & 1, flags);
    memcpy(sums->is_uneven + place, &is_uneven, sizeof is_uneven);
}

static void set_groups(const block_level *fine, size_t start, size_t coarse_start) {
    const real *restrict inverse = (const real *)fine->inverse + start;
    const node_index *restrict column = fine->block_column;
    node_index *restrict group = fine->group + start;
    for (size_t at = 0, width = 2 * fine->half; at < width; at++)
        group[at] = ((node_index)coarse_start + column[at]) * (inverse[at] > 0);
}

static void sum_whole_row(const block_sums *sums, size_t j, size_t l) {
    const block_level *fine = sums->fine, *coarse = fine + 1;
    const node_index *y = fine->first[HSTAR_Y] + j, *z = fine->first[HSTAR_Z] + l;
    const size_t start = level_start(coarse, j, l), used = level_used(coarse, REALS);
    block_lanes blocks = {.fine = fine};
    for (size_t row = 0; row < COUNT_OF(blocks.rows); row++)
        if (y[0] + row % 2 < y[1] && z[0] + row / 2 < z[1])
            set_groups(fine, blocks.rows[row] = level_start(fine, y[0] + row % 2, z[0] + row / 2),
                       start);
    for (blocks.k = 0; blocks.k < used; blocks.k += REALS)
        for (blocks.parity = 0; blocks.parity < 2; blocks.parity++) {
            const size_t place = start + blocks.parity * coarse->half + blocks.k;
            fine->axes == 2 ? sum_blocks(sums, &blocks, place, 2)
                            : sum_blocks(sums, &blocks, place, 3);
        }
}

static void couple_whole_row(const block_sums *sums, size_t j, size_t l) {
    const block_level *coarse = sums->fine + 1;
    for (size_t parity = 0; parity < 2; parity++)
        for (size_t axis = 0; axis < coarse->axes; axis++) {
            const size_t own = level_start(coarse, j, l) + parity * coarse->half;
            const real *inner = sums->inner[axis],
                       *beyond = inner + level_neighbour(coarse, own, parity, axis, true);
            real *coupling = (real *)coarse->coupling[axis] + own;
            for (size_t k = 0, used = level_used(coarse, REALS); k < used; k += REALS) {
                const reals outer = reals_load(coupling + k);
                reals_store(coupling + k,
                            outer / (1 + at_most_one(outer * reals_load(inner + own + k)) +
                                     at_most_one(outer * reals_load(beyond + k))));
            }
        }
}

#endif
