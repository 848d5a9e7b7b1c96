/*
 * Kernels whose times on the virtual clock are known. They solve only the papers' problems, whose
 * solution is 0, by shrinking u. All take the same number of iterations, and hardly any real time.
 */
#include "hstar/plugin2.h"
#include "virtual_clock.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double shrinkage = 0x1p-7;

/* The time of an iteration of `steady`, for each unknown. */
static const double unit_seconds = 1e-6;

enum { CROSSING_N = 37, CLIFF_N = 40, DEFAULT_BLOCK = 4, BEST_BLOCK = 120 };

static void spend_and_shrink(const hstar_plugin_task *task, double *u, size_t count,
                             double relative_cost) {
    virtual_clock_spend(relative_cost * unit_seconds * (double)(task->op->unknowns * count));
    const double factor = pow(shrinkage, (double)count);
    for (size_t at = 0; at < task->op->nodes; at++)
        u[at] *= factor;
}

static double mesh_size(const hstar_plugin_task *task) {
    return (double)task->op->intervals[HSTAR_X];
}

static void steady(const hstar_plugin_task *task, double *u, size_t count) {
    spend_and_shrink(task, u, count, 1);
}

/* Takes SCRIPTED_CHANGE times as long as `steady`, and so stands for another build of it. */
static void changed(const hstar_plugin_task *task, double *u, size_t count) {
    const char *change = getenv("SCRIPTED_CHANGE");
    spend_and_shrink(task, u, count, change ? strtod(change, NULL) : 1);
}

/* Is quicker than `steady` below CROSSING_N, and slower above it. */
static void steep(const hstar_plugin_task *task, double *u, size_t count) {
    spend_and_shrink(task, u, count, mesh_size(task) / CROSSING_N);
}

/* Takes twice as long from CLIFF_N on. */
static void cliff(const hstar_plugin_task *task, double *u, size_t count) {
    spend_and_shrink(task, u, count, mesh_size(task) < CLIFF_N ? 1 : 2);
}

/* Is quickest with BEST_BLOCK, and loses 15% with half or twice that. */
static void blocked(const hstar_plugin_task *task, double *u, size_t count) {
    const double doublings = log2(task->values->at[0] / BEST_BLOCK);
    spend_and_shrink(task, u, count, 1 + 0.15 * doublings * doublings);
}

static bool choose_block(const hstar_plugin_goal *goal, hstar_values *values) {
    (void)goal;
    if (isnan(values->at[0]))
        values->at[0] = DEFAULT_BLOCK;
    return true;
}

/* Each function of `phased` has a time of its own. Its iterations are quicker than `steady`'s. */
static const double choose_seconds = 3e-3, setup_seconds = 50e-3, set_rhs_seconds = 20e-6,
                    load_seconds = 70e-6, store_seconds = 110e-6, phased_cost = 0.5;

static bool phased_choose(const hstar_plugin_goal *goal, hstar_values *values) {
    virtual_clock_spend(choose_seconds);
    return choose_block(goal, values);
}

static void *phased_setup(const hstar_plugin_task *task) {
    virtual_clock_spend(setup_seconds);
    return calloc(task->op->nodes, sizeof(double));
}

static bool phased_set_rhs(const hstar_plugin_task *task) {
    (void)task;
    virtual_clock_spend(set_rhs_seconds);
    return true;
}

static void phased_load(const hstar_plugin_task *task, const double *u) {
    virtual_clock_spend(load_seconds);
    memcpy(task->state, u, task->op->nodes * sizeof *u);
}

static void phased_iterate(const hstar_plugin_task *task, double *u, size_t count) {
    (void)u;
    spend_and_shrink(task, task->state, count, phased_cost);
}

static void phased_store(const hstar_plugin_task *task, double *u) {
    virtual_clock_spend(store_seconds);
    memcpy(u, task->state, task->op->nodes * sizeof *u);
}

static const hstar_parameter block = {"block", "rows in a block", HSTAR_INTEGER, 1, 4096, NULL};

#define KERNEL(...)                                                                                \
    &(const hstar_plugin_kernel2) {                                                                \
        .size = sizeof(hstar_plugin_kernel2), __VA_ARGS__, .flops = 7                              \
    }
#define WITH_BLOCK .parameters = &block, .parameter_count = 1

static const hstar_plugin_kernel2 *const kernels[] = {
    KERNEL(.name = "steady", steady),
    KERNEL(.name = "changed", changed),
    KERNEL(.name = "steep", steep),
    KERNEL(.name = "cliff", cliff),
    KERNEL(.name = "blocked", blocked, WITH_BLOCK, .choose = choose_block),
    KERNEL(.name = "indifferent", steady, WITH_BLOCK, .choose = choose_block),
    KERNEL(.name = "phased", phased_iterate, WITH_BLOCK, .choose = phased_choose,
           .setup = phased_setup, .free = free, .set_rhs = phased_set_rhs, .load = phased_load,
           .store = phased_store),
    NULL};

int hstar_plugin_version(void) {
    return 2;
}

const hstar_plugin_kernel2 *hstar_plugin_kernel2_at(size_t index) {
    return kernels[index];
}
