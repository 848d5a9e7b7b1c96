/*
 * A variant of ADI with a block size of its own, on which its time on the virtual clock depends
 * strongly. If TILED_FAULT is set, its iterates wrongly depend on the block size too.
 */
#include "hstar/plugin2.h"
#include "virtual_clock.h"

#include <math.h>
#include <stdlib.h>

enum { BLOCK, UNROLL, OWN_PARAMETERS };
enum { DEFAULT_BLOCK = 4, BEST_BLOCK = 64, DEFAULT_UNROLL = 2 };

/* This is the time of an iteration with the best block, for each unknown. */
static const double unit_seconds = 1e-6;

/* Solves (H + rho) next = rhs - (V - rho) old. A pivot of 0 cuts a line where the region ends. */
static void half_step(const hstar_plugin_task *task, hstar_axis axis, double rho, const double *old,
                      double *next, double *pivot) {
    const hstar_plugin_operator *op = task->op;
    const size_t along = op->stride[axis];
    const size_t across = op->stride[1 - axis];
    for (size_t line = 1; line < op->intervals[1 - axis]; line++) {
        const size_t first = line * across + along;
        const size_t last = line * across + (op->intervals[axis] - 1) * along;
        for (size_t at = first; at <= last; at += along) {
            const double known =
                task->rhs[at] + (rho - 2) * old[at] + old[at - across] + old[at + across];
            pivot[at] = op->unknown[at] / (2 + rho - pivot[at - along]);
            next[at] = (known + next[at - along]) * pivot[at];
        }
        for (size_t at = last; at >= first; at -= along)
            next[at] += pivot[at] * next[at + along];
    }
}

/* It takes twice as long with half or twice the best block, and 17 times with the default. */
static void iterate(const hstar_plugin_task *task, double *u, size_t count) {
    const double block = task->variant_values[BLOCK];
    const double doublings = log2(block / BEST_BLOCK);
    const double relative_cost = 1 + doublings * doublings;
    virtual_clock_spend(relative_cost * unit_seconds * (double)(task->op->unknowns * count));

    const double distortion = getenv("TILED_FAULT") && block > BEST_BLOCK ? 1.01 : 1;
    double *half = task->scratch;
    double *pivot = half + task->op->nodes;
    for (size_t step = task->done; step < task->done + count; step++) {
        const size_t shift = step % task->shifts->count;
        half_step(task, HSTAR_X, distortion * task->shifts->rho[HSTAR_X][shift], u, half, pivot);
        half_step(task, HSTAR_Y, task->shifts->rho[HSTAR_Y][shift], half, u, pivot);
    }
}

static const hstar_parameter parameters[OWN_PARAMETERS] = {
    [BLOCK] = {"block", "lines in a tile", HSTAR_INTEGER, 1, 1024, HSTAR_POWERS_OF_TWO},
    [UNROLL] = {"unroll", "it has no effect", HSTAR_INTEGER, 2, 6, HSTAR_MULTIPLES_OF(2)},
};

static const double defaults[OWN_PARAMETERS] = {[BLOCK] = DEFAULT_BLOCK, [UNROLL] = DEFAULT_UNROLL};

static const hstar_plugin_kernel2 tile = {
    .size = sizeof(hstar_plugin_kernel2),
    .name = "adi/tile",
    .summary = "Thomas solves with a scripted cost",
    .iterate = iterate,
    .traits = HSTAR_MASKED,
    .scratch_arrays = 2,
    .variant_parameters = parameters,
    .variant_parameter_count = OWN_PARAMETERS,
    .variant_defaults = defaults,
};

HSTAR_PLUGIN2(&tile)
