/* Two kernels in one plug-in: a variant of ADI, and a method with a parameter and a layout. */
#include "hstar/plugin2.h"

#include <math.h>
#include <stdlib.h>

/*
 * (H + rho) next = rhs - (V - rho) old, on lines whose nodes lie `along` apart. A pivot of 0 at a
 * node that is no unknown cuts the line there.
 */
static void half_step(const hstar_plugin_task *task, hstar_axis axis, double rho, const double *old,
                      double *next, double *pivot) {
    const hstar_plugin_operator *op = task->op;
    const size_t along = op->stride[axis];
    const size_t across = op->stride[1 - axis];
    const size_t length = op->intervals[axis];
    const size_t lines = op->intervals[1 - axis];
#pragma omp parallel for
    for (size_t line = 1; line < lines; line++) {
        const size_t first = line * across + along;
        const size_t last = line * across + (length - 1) * along;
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

static void adi_iterate(const hstar_plugin_task *task, double *u, size_t count) {
    double *half = task->scratch;
    double *pivot = half + task->op->nodes;
    for (size_t step = task->done; step < task->done + count; step++) {
        const size_t shift = step % task->shifts->count;
        half_step(task, HSTAR_X, task->shifts->rho[HSTAR_X][shift], u, half, pivot);
        half_step(task, HSTAR_Y, task->shifts->rho[HSTAR_Y][shift], half, u, pivot);
    }
}

/* Its name makes it a variant: it gets adi's parameters, and must give adi's iterates. */
static const hstar_plugin_kernel2 adi = {
    .size = sizeof(hstar_plugin_kernel2),
    .name = "adi/example",
    .summary = "Thomas solves through the mask",
    .iterate = adi_iterate,
    .traits = HSTAR_MASKED,
    .scratch_arrays = 2,
};

/* Symmetric SOR, with each node's value and right side next to each other. */
typedef struct {
    double u, rhs;
} pair;

static void *ssor_setup(const hstar_plugin_task *task) {
    return calloc(task->op->nodes, sizeof(pair));
}

static bool ssor_set_rhs(const hstar_plugin_task *task) {
    for (size_t at = 0; at < task->op->nodes; at++)
        ((pair *)task->state)[at].rhs = task->rhs[at];
    return true;
}

static void ssor_load(const hstar_plugin_task *task, const double *u) {
    for (size_t at = 0; at < task->op->nodes; at++)
        ((pair *)task->state)[at].u = u[at];
}

static void ssor_store(const hstar_plugin_task *task, double *u) {
    for (size_t at = 0; at < task->op->nodes; at++)
        u[at] = ((const pair *)task->state)[at].u;
}

static void ssor_iterate(const hstar_plugin_task *task, double *unused, size_t count) {
    (void)unused;
    const size_t width = task->op->stride[HSTAR_Y];
    const size_t nodes = task->op->nodes;
    const double omega = task->values->at[0];
    pair *mesh = task->state;
    for (size_t sweep = 0; sweep < 2 * count; sweep++)
        for (size_t step = 0; step < nodes; step++) {
            const size_t at = sweep % 2 == 0 ? step : nodes - 1 - step;
            if (!task->op->unknown[at])
                continue;
            const double sum =
                mesh[at - 1].u + mesh[at + 1].u + mesh[at - width].u + mesh[at + width].u;
            mesh[at].u += omega * ((mesh[at].rhs + sum) / 4 - mesh[at].u);
        }
}

static const hstar_parameter ssor_parameters[] = {
    {"omega", "relaxation factor", HSTAR_REAL, 0, 2, NULL},
};

/* A first guess. `hstar crossover` searches on from it. */
static bool ssor_choose(const hstar_plugin_goal *goal, hstar_values *values) {
    if (isnan(values->at[0]))
        values->at[0] = 2 / (1 + 3.0 / (double)goal->op->intervals[HSTAR_X]);
    return true;
}

static const hstar_plugin_kernel2 ssor = {
    .size = sizeof(hstar_plugin_kernel2),
    .name = "ssor/pairs",
    .summary = "a sweep forwards and a sweep backwards, on one thread",
    .iterate = ssor_iterate,
    .traits = HSTAR_MASKED,
    .flops = 2 * 7,
    .bytes = 2 * 33,
    .parameters = ssor_parameters,
    .parameter_count = 1,
    .choose = ssor_choose,
    .setup = ssor_setup,
    .free = free,
    .set_rhs = ssor_set_rhs,
    .load = ssor_load,
    .store = ssor_store,
};

HSTAR_PLUGIN2(&adi, &ssor)
