#include "methods/multigrid/cells/level.h"

#include "base/arena.h"

#include <stdlib.h>
#include <string.h>

bool hstar_block_level_init(block_level *level, void *arena, hstar_team team) {
    const size_t *count = level->count, axes = level->axes, rows = level_rows(level);
    level->half = (divide_up(count[HSTAR_X], 2) / HALF_ROW_UNIT + 1) * HALF_ROW_UNIT;
    level->stride[HSTAR_Y] = 2 * level->half;
    level->stride[HSTAR_Z] = (count[HSTAR_Y] + 2) * level->stride[HSTAR_Y];
    level->origin = level->stride[HSTAR_Y] + (axes == 3 ? level->stride[HSTAR_Z] : 0);
    level->places = (count[HSTAR_Z] + (axes == 3 ? 2 : 0)) * level->stride[HSTAR_Z];
    level->first_extra = hstar_arena_alloc(arena, 2 * rows + 1, sizeof(node_index));
    level->first_link = hstar_arena_alloc(arena, 2 * rows + 1, sizeof(node_index));
    const hstar_grid grid = hstar_grid_of(count[0] + 1, count[1] + 1, axes == 3 ? count[2] + 1 : 0);
    const size_t threads =
        hstar_team_size(team, rows * count[HSTAR_X], axes == 3 ? GRAIN_CCMG_3D : GRAIN_CCMG_2D);
    if (level->places >= NO_NODE / 2 ||
        !hstar_partition(&level->grid_blocks, arena, &grid, NULL, threads))
        return false;
    level->blocks = (hstar_blocks){level->grid_blocks.layers, level->grid_blocks.across, 0,
                                   axes == 3 ? count[HSTAR_Y] : 1};
    return true;
}

bool hstar_block_level_allocate(block_level *level, void *arena) {
    const size_t size = level->is_double ? sizeof(double) : sizeof(float);
    for (size_t axis = 0; axis < level->axes; axis++)
        if (!level->coupling[axis])
            level->coupling[axis] = hstar_arena_alloc(arena, level->places, size);
    void **arrays[] = {&level->row_sum, &level->inverse, &level->rhs, &level->z};
    for (size_t index = 0; index < COUNT_OF(arrays); index++)
        *arrays[index] = hstar_arena_alloc(arena, level->places + level->extras, size);
    level->extra_place = hstar_arena_alloc(arena, level->extras + 1, sizeof(node_index));
    if (level->extras > 0)
        level->extras_at = hstar_arena_alloc(arena, level->places, sizeof(node_index));
    return !hstar_arena_failed(arena);
}

void hstar_link_list_add(link_list *list, level_link link) {
    if (list->count == list->room) {
        level_link *more = realloc(list->of, (2 * list->room + 32) * sizeof *more);
        list->failed |= !more;
        if (!more)
            return;
        list->of = more;
        list->room = 2 * list->room + 32;
    }
    list->of[list->count++] = link;
}

/* A place of 0 is never a node, and so ends the last node's links. */
static void place_links(const block_level *level, size_t half_row, const link_list *list) {
    size_t next = level->first_link[half_row];
    for (size_t of_extras = 0; of_extras < 2; of_extras++)
        for (const level_link *link = list->of; link < list->of + list->count; link++) {
            if ((link->node >= level->places) != of_extras)
                continue;
            if (link == list->of || link[-1].node != link->node)
                level->links_of[link->node] = (node_index)next;
            level->links[next++] = *link;
        }
}

ALWAYS_INLINE void invert_span(void *values, span nodes, bool is_double) {
#pragma omp simd
    for (size_t at = nodes.first; at < nodes.end; at++) {
        const double value = real_at(values, at, is_double), is_node = value > 0 ? 1 : 0;
        set_real(values, at, is_node / (value + (1 - is_node)), is_double);
    }
}

ALWAYS_INLINE void invert_half(const block_level *level, size_t half_row, size_t axes,
                               bool is_double) {
    const size_t parity = half_row % 2,
                 start = level_row_start(level, half_row / 2) + parity * level->half;
    const span extras = level_extras(level, half_row, 1), links = level_links(level, half_row);
    void *restrict inverse = level->inverse;
    const void *restrict row_sum = level->row_sum;
    const void *own[HSTAR_AXES] = {level->coupling[0], level->coupling[1], level->coupling[2]};
    size_t back[HSTAR_AXES];
    for (size_t axis = 0; axis < axes; axis++)
        back[axis] = level_neighbour(level, start, parity, axis, false) - start;
    const size_t end = start + level->half;
#pragma omp simd
    for (size_t at = start; at < end; at++) {
        double diagonal = real_at(row_sum, at, is_double);
        for (size_t axis = 0; axis < axes; axis++)
            diagonal +=
                real_at(own[axis], at, is_double) + real_at(own[axis], at + back[axis], is_double);
        set_real(inverse, at, diagonal, is_double);
    }
    for (size_t at = extras.first; at < extras.end; at++)
        set_real(inverse, at, real_at(row_sum, at, is_double), is_double);
    for (const level_link *link = level->links + links.first; link < level->links + links.end;
         link++)
        set_real(inverse, link->node, real_at(inverse, link->node, is_double) + link->weight,
                 is_double);
    invert_span(inverse, (span){start, end}, is_double);
    invert_span(inverse, extras, is_double);
}

static void finish_half(const block_level *level, size_t half_row, const link_list *list) {
    place_links(level, half_row, list);
    if (level->is_double && level->axes == 2)
        invert_half(level, half_row, 2, true);
    else if (level->is_double)
        invert_half(level, half_row, 3, true);
    else if (level->axes == 2)
        invert_half(level, half_row, 2, false);
    else
        invert_half(level, half_row, 3, false);
}

bool hstar_block_level_finish(block_level *level, void *arena, link_list *lists) {
    const size_t halves = 2 * level_rows(level);
    bool fits = true;
    for (size_t half_row = 0; half_row < halves; half_row++) {
        level->link_count += lists[half_row].count;
        level->most_links = max_size(level->most_links, lists[half_row].count);
        level->first_link[half_row + 1] = (node_index)level->link_count;
        fits &= !lists[half_row].failed && level->link_count < NO_NODE;
    }
    level->links = hstar_arena_alloc(arena, level->link_count + 1, sizeof *level->links);
    if (level->link_count > 0)
        level->links_of =
            hstar_arena_alloc(arena, level->places + level->extras, sizeof(node_index));
    fits &= !hstar_arena_failed(arena);
    PARALLEL_ROWS(
        &level->blocks, INNER_ROWS, row,
        for (size_t half_row = 2 * row; half_row < 2 * row + 2; half_row++) {
            if (fits)
                finish_half(level, half_row, &lists[half_row]);
            free(lists[half_row].of);
        });
    return fits;
}
