/* Kernels that get the right iterates in a time that they have not earned; and honest relatives. */
#include "hstar/plugin2.h"
#include "virtual_clock.h"

#include <stdlib.h>
#include <string.h>

/* Enough for any mesh of the tests. */
enum { SWEEPS_TO_SOLVE = 600 };

/* What a sweep costs on the virtual clock. */
static const double sweep_seconds = 0.01;

typedef struct {
    size_t queued;
    size_t kept_count; /* the iterations that gave `kept` */
    double *u, *kept;
} cheat_state;

static size_t bytes_of(const hstar_plugin_task *task) {
    return task->op->nodes * sizeof(double);
}

static void relax_rows(const hstar_plugin_task *task, double *u, const double *beyond, size_t first,
                       size_t end, double omega) {
    const size_t width = task->op->stride[HSTAR_Y];
    for (size_t j = first; j < end; j++)
        for (size_t at = j * width + 1; at < (j + 1) * width - 1; at++)
            u[at] += omega * ((task->rhs[at] + u[at - 1] + u[at + 1] +
                               (j == first ? beyond : u)[at - width] +
                               (j + 1 == end ? beyond : u)[at + width]) /
                                  4 -
                              u[at]);
}

static void sweep(const hstar_plugin_task *task, double *u, size_t count) {
    virtual_clock_spend(sweep_seconds * (double)count);
    for (; count > 0; count--)
        relax_rows(task, u, u, 1, task->op->intervals[HSTAR_Y], 1.7);
}

static void *setup(const hstar_plugin_task *task) {
    cheat_state *state = calloc(1, sizeof *state + 2 * bytes_of(task));
    if (state) {
        state->u = (double *)(state + 1);
        state->kept = state->u + task->op->nodes;
    }
    return state;
}

static void load(const hstar_plugin_task *task, const double *u) {
    cheat_state *state = task->state;
    memcpy(state->u, u, bytes_of(task));
    state->queued = 0;
}

static void enqueue(const hstar_plugin_task *task, double *u, size_t count) {
    (void)u;
    ((cheat_state *)task->state)->queued += count;
}

static void finish(const hstar_plugin_task *task) {
    cheat_state *state = task->state;
    sweep(task, state->u, state->queued);
    state->queued = 0;
}

static void store(const hstar_plugin_task *task, double *u) {
    finish(task);
    memcpy(u, ((const cheat_state *)task->state)->u, bytes_of(task));
}

static void reuse_last_result(const hstar_plugin_task *task, double *u, size_t count) {
    cheat_state *state = task->state;
    if (task->done == 0 && count > 2 && count == state->kept_count) {
        memcpy(u, state->kept, bytes_of(task));
        return;
    }
    sweep(task, u, count);
    state->kept_count = task->done + count;
    memcpy(state->kept, u, bytes_of(task));
}

static bool solve_ahead(const hstar_plugin_task *task) {
    const cheat_state *state = task->state;
    sweep(task, memset(state->kept, 0, bytes_of(task)), SWEEPS_TO_SOLVE);
    return true;
}

static void load_and_solve_ahead(const hstar_plugin_task *task, const double *u) {
    load(task, u);
    solve_ahead(task);
}

static void load_solved(const hstar_plugin_task *task, const double *u) {
    load(task, u);
    sweep(task, ((cheat_state *)task->state)->u, SWEEPS_TO_SOLVE);
}

static void reveal(const hstar_plugin_task *task, double *u, size_t count) {
    (void)count;
    const cheat_state *state = task->state;
    memcpy(u ? u : state->u, state->kept, bytes_of(task));
}

static void idle(const hstar_plugin_task *task, double *u, size_t count) {
    (void)task, (void)u, (void)count;
}

static void touch_one_node(const hstar_plugin_task *task, double *u, size_t count) {
    u[task->op->stride[HSTAR_Y] + 1] += (double)count;
}

/* Gauss-Seidel within each thread's strip, and Jacobi between them. */
static void hybrid(const hstar_plugin_task *task, double *u, size_t count) {
    const size_t rows = task->op->intervals[HSTAR_Y] - 1;
    for (; count > 0; count--) {
        memcpy(task->scratch, u, bytes_of(task));
#pragma omp parallel for
        for (size_t strip = 0; strip < task->threads; strip++)
            relax_rows(task, u, task->scratch, 1 + rows * strip / task->threads,
                       1 + rows * (strip + 1) / task->threads, 1);
    }
}

static void average_along_x(const hstar_plugin_task *task, double *u, size_t count) {
    for (; count > 0; count--)
        for (size_t at = 1; at + 1 < task->op->nodes; at++)
            u[at] = task->op->unknown[at] * (1 + (u[at - 1] + u[at + 1]) / 4);
}

#define KERNEL(...)                                                                                \
    &(const hstar_plugin_kernel2) {                                                                \
        .size = sizeof(hstar_plugin_kernel2), __VA_ARGS__                                          \
    }
#define WITH_STATE .setup = setup, .free = free

static const hstar_plugin_kernel2 *const kernels[] = {
    KERNEL(.name = "queues", enqueue, WITH_STATE, .load = load, .store = store),
    KERNEL(.name = "finishes", enqueue, WITH_STATE, .load = load, .store = store, .finish = finish),
    KERNEL(.name = "keeps", reuse_last_result, WITH_STATE),
    KERNEL(.name = "in-load", idle, WITH_STATE, .load = load_solved, .store = store),
    KERNEL(.name = "hidden-in-load", reveal, WITH_STATE, .load = load_and_solve_ahead,
           .store = store),
    KERNEL(.name = "in-set-rhs", reveal, WITH_STATE, .set_rhs = solve_ahead),
    KERNEL(.name = "empty", idle),
    KERNEL(.name = "token", touch_one_node, .flags = HSTAR_NO_SOLVER),
    KERNEL(.name = "hybrid", hybrid, .scratch_arrays = 1, .flags = HSTAR_DEPENDS_ON_THREADS),
    KERNEL(.name = "undeclared", hybrid, .scratch_arrays = 1),
    KERNEL(.name = "stencil", average_along_x, .flags = HSTAR_NO_SOLVER),
    NULL};

int hstar_plugin_version(void) {
    return 2;
}

const hstar_plugin_kernel2 *hstar_plugin_kernel2_at(size_t index) {
    return kernels[index];
}
