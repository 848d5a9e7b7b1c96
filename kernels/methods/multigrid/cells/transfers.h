/*
 * Restriction and correction in vectors. Both treat a row as if its blocks were whole, and then put
 * right the few nodes that are not of their block's place.
 */
#ifndef HSTAR_METHODS_MULTIGRID_CELLS_TRANSFERS_H
#define HSTAR_METHODS_MULTIGRID_CELLS_TRANSFERS_H

#include "methods/multigrid/cells/half_stencil.h"

/* `residual` is that of a half row's stencil. What goes to another place is taken out of it. */
static inline void restrict_listed(const block_level *level, size_t half_row, size_t own,
                                   real *residual) {
    const real *z = level->z, *rhs = level->rhs, *row_sum = level->row_sum;
    real *coarse = level[1].rhs;
    const level_link *link = level->links + level->first_link[half_row],
                     *end = level->links + level->first_link[half_row + 1];
    for (; link < end && link->node < level->places; link++)
        residual[link->node - own] -= (real)link->weight * (z[link->node] - z[link->other]);
    FOR_STRAYS_OF (stray, level, half_row) {
        if (stray->group)
            coarse[stray->group] += residual[stray->node - own];
        residual[stray->node - own] = 0;
    }
    const span extras = level_extras(level, half_row, 1);
    for (size_t at = extras.first; at < extras.end; at++) {
        real left = rhs[at] - row_sum[at] * z[at];
        for (; link->node == at; link++)
            left -= (real)link->weight * (z[at] - z[link->other]);
        if (level->group[at])
            coarse[level->group[at]] += left;
    }
}

ALWAYS_INLINE void add_reals(real *to, reals values) {
    reals_store(to, reals_load(to) + values);
}

/* `sums` is laid out as a row of the level, but has only the first half if its columns are paired.
 */
ALWAYS_INLINE void add_to_blocks(const block_level *level, real *restrict coarse,
                                 const real *restrict sums, size_t used) {
    const size_t half = level[1].half;
    if (level->columns == COLUMNS_PAIRED) {
        for (size_t k = 0; 2 * k < used; k += REALS) {
            const reals first = reals_load(sums + 2 * k), second = reals_load(sums + 2 * k + REALS);
            add_reals(coarse + k, reals_evens(first, second));
            add_reals(coarse + half + k, reals_odds(first, second));
        }
    } else if (level->columns == COLUMNS_KEPT) {
        for (size_t at = 0; at < 2 * half; at += REALS)
            add_reals(coarse + at, reals_load(sums + at));
    } else {
        const node_index *first = level->member_column[0], *second = level->member_column[1];
        for (size_t at = 0; at < 2 * half; at++)
            coarse[at] += sums[first[at]] + sums[second[at]];
    }
}

/* For the blocks whose last row this is. `room` holds three half rows. */
ALWAYS_INLINE void restrict_rows(const block_level *level, size_t last_j, size_t last_l, real *room,
                                 size_t axes) {
    const real *rhs = level->rhs, *row_sum = level->row_sum, *z = level->z;
    const size_t block_j = level->block[HSTAR_Y][last_j], block_l = level->block[HSTAR_Z][last_l],
                 used = level_used(level, REALS);
    const bool is_paired = level->columns == COLUMNS_PAIRED;
    const span extras = level_extras(level + 1, 2 * level_row(level + 1, block_j, block_l), 2);
    real *coarse = (real *)level[1].rhs + level_start(level + 1, block_j, block_l),
         *residual = room + 2 * level->half;
    memset(room, 0, (is_paired ? used + REALS : 2 * level->half) * sizeof *room);
    memset(coarse, 0, 2 * level[1].half * sizeof *coarse);
    for (size_t at = extras.first; at < extras.end; at++)
        ((real *)level[1].rhs)[at] = 0;
    for (size_t l = level->first[HSTAR_Z][block_l]; l <= last_l; l++)
        for (size_t j = level->first[HSTAR_Y][block_j]; j <= last_j; j++)
            for (size_t colour = 0; colour <= (level->link_count > 0); colour++) {
                const size_t parity = (j + l + colour) % 2,
                             half_row = 2 * level_row(level, j, l) + parity;
                const half_stencil a = level_half(level, level_start(level, j, l), parity);
                const bool has_lists = level_lists_any(level, half_row);
                real *sums = room + (is_paired ? 0 : parity * level->half);
                if (has_lists)
                    memset(residual, 0, used * sizeof *residual);
                for (size_t k = 0; k < used; k += REALS)
                    add_reals((has_lists ? residual : sums) + k,
                              reals_load(rhs + a.own + k) - half_product(&a, row_sum, z, k, axes));
                if (!has_lists)
                    continue;
                restrict_listed(level, half_row, a.own, residual);
                for (size_t k = 0; k < used; k += REALS)
                    add_reals(sums + k, reals_load(residual + k));
            }
    add_to_blocks(level, coarse, room, used);
}

ALWAYS_INLINE void add_from_blocks(const block_level *level, real *restrict z,
                                   const real *restrict coarse, size_t parity) {
    const size_t used = level_used(level, REALS), half = level[1].half;
    if (level->columns == COLUMNS_PAIRED) {
        for (size_t k = 0; k < used; k += 2 * (size_t)REALS) {
            const reals evens = reals_load(coarse + k / 2),
                        odds = reals_load(coarse + half + k / 2);
            add_reals(z + k, reals_zip_low(evens, odds));
            if (k + REALS < used)
                add_reals(z + k + REALS, reals_zip_high(evens, odds));
        }
    } else if (level->columns == COLUMNS_KEPT) {
        for (size_t k = 0; k < used; k += REALS)
            add_reals(z + k, reals_load(coarse + parity * half + k));
    } else {
        const node_index *column = level->block_column + parity * level->half;
        for (size_t k = 0; k < used; k++)
            z[k] += coarse[column[k]];
    }
}

/* Place 0, which stands for no group, holds 0. */
ALWAYS_INLINE void correct_row(const block_level *level, size_t j, size_t l, real *room) {
    const real *coarse = level[1].z;
    const size_t row = level_row(level, j, l),
                 coarse_start =
                     level_start(level + 1, level->block[HSTAR_Y][j], level->block[HSTAR_Z][l]);
    real *z = level->z;
    for (size_t colour = level->link_count == 0; colour < 2; colour++) {
        const size_t parity = (j + l + colour) % 2;
        real *corrected = room;
        FOR_STRAYS_OF (stray, level, 2 * row + parity)
            *corrected++ = z[stray->node] + coarse[stray->group];
        add_from_blocks(level, z + level_start(level, j, l) + parity * level->half,
                        coarse + coarse_start, parity);
        corrected = room;
        FOR_STRAYS_OF (stray, level, 2 * row + parity)
            z[stray->node] = *corrected++;
    }
    const span extras = level_extras(level, 2 * row, 2);
    for (size_t at = extras.first; at < extras.end; at++)
        z[at] += coarse[level->group[at]];
}

#endif
