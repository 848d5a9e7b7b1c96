#include "discretize/floating.h"

#include "base/arena.h"

#include <stdlib.h>

#define UNVISITED UINT32_MAX

typedef struct {
    const hstar_operator *op;
    uint32_t *part;
    uint32_t *queue;
} flood;

/* Gives the label to all that the first `count` nodes of the queue reach. Returns its strongest. */
static size_t spread(const flood *work, size_t count, uint32_t label) {
    const hstar_operator *op = work->op;
    size_t strongest = work->queue[0];
    for (size_t next = 0; next < count; next++) {
        const size_t at = work->queue[next];
        strongest = operator_diagonal_entry(op, at) > operator_diagonal_entry(op, strongest)
                        ? at
                        : strongest;
        for (size_t side = 0; side < 2 * op->grid.axes; side++) {
            const size_t other = grid_neighbour(&op->grid, at, side / 2, side % 2);
            if (work->part[other] == UNVISITED && op->upper[side / 2][side % 2 ? at : other] != 0) {
                work->part[other] = label;
                work->queue[count++] = (uint32_t)other;
            }
        }
    }
    return strongest;
}

static void clear_anchored(const flood *work) {
    const hstar_operator *op = work->op;
    size_t count = 0;
    for (size_t at = 0; at < op->grid.nodes; at++) {
        work->part[at] = op->grid.unknown[at] && op->row_sum[at] == 0 ? UNVISITED : 0;
        if (op->row_sum[at] != 0)
            work->queue[count++] = (uint32_t)at;
    }
    if (count > 0)
        spread(work, count, 0);
}

/* A node on its own gets a row sum as strong as the rest, so as not to spoil their condition. */
static double usual_centre(const hstar_operator *op) {
    double sum = 0;
    for (size_t at = 0; at < op->grid.nodes; at++)
        sum += operator_diagonal_entry(op, at);
    return sum > 0 ? sum / (double)op->grid.unknowns : 1;
}

bool hstar_ground_floating_parts(floating_parts *parts, void *arena, const hstar_operator *op,
                                 double *row_sum, double *const diagonal[HSTAR_AXES]) {
    const size_t nodes = op->grid.nodes;
    const flood work = {op, hstar_arena_alloc(arena, nodes, sizeof(uint32_t)),
                        nodes < UNVISITED ? calloc(nodes, sizeof(uint32_t)) : NULL};
    if (!work.part || !work.queue) {
        free(work.queue);
        return false;
    }
    clear_anchored(&work);
    const double usual = usual_centre(op);
    *parts = (floating_parts){0};
    for (size_t at = 0; at < nodes; at++) {
        if (work.part[at] != UNVISITED)
            continue;
        work.queue[0] = (uint32_t)at;
        const size_t ground = spread(&work, 1, work.part[at] = (uint32_t)++parts->count);
        row_sum[ground] =
            operator_diagonal_entry(op, ground) > 0 ? operator_diagonal_entry(op, ground) : usual;
        for (size_t axis = 0; axis < op->grid.axes; axis++)
            diagonal[axis][ground] += row_sum[ground] / (double)op->grid.axes;
    }
    free(work.queue);
    double *volume = hstar_arena_alloc(arena, parts->count + 1, sizeof *volume);
    for (size_t at = 0; volume && at < nodes; at++)
        volume[work.part[at]] += op->volume[at];
    *parts = (floating_parts){parts->count, parts->count > 0 ? work.part : NULL, volume};
    return volume;
}
