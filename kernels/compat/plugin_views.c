#include "compat/plugin_views.h"

#include <stdlib.h>

hstar_plugin_operator hstar_operator_view(const hstar_operator *op) {
    const hstar_grid *grid = &op->grid;
    hstar_plugin_operator view = {.size = sizeof view,
                                  .traits = hstar_operator_traits(op),
                                  .axes = grid->axes,
                                  .nodes = grid->nodes,
                                  .unknowns = grid->unknowns,
                                  .unknown = grid->unknown,
                                  .corner = {op->corner[0], op->corner[1]},
                                  .sink = op->row_sum,
                                  .volume = op->volume};
    for (size_t axis = 0; axis < HSTAR_AXES; axis++) {
        view.intervals[axis] = grid->intervals[axis];
        view.stride[axis] = grid->stride[axis];
        view.periodic[axis] = grid->mesh[axis].periodic;
        view.upper[axis] = op->upper[axis];
        view.lower[axis] = op->lower[axis];
        view.diagonal[axis] = op->diagonal[axis];
    }
    return view;
}

static hstar_system system_view(const hstar_plugin_operator *op, const double *rhs) {
    return (hstar_system){.nx = op->intervals[HSTAR_X],
                          .ny = op->intervals[HSTAR_Y],
                          .nz = op->intervals[HSTAR_Z],
                          .unknowns = op->unknowns,
                          .unknown = op->unknown,
                          .rhs = rhs,
                          .coupling = {op->upper[0], op->upper[1], op->upper[2]},
                          .diagonal = {op->diagonal[0], op->diagonal[1], op->diagonal[2]},
                          .cell_size = op->volume,
                          .corner = {op->corner[0], op->corner[1]},
                          .singular = op->traits & HSTAR_SINGULAR};
}

typedef struct {
    const hstar_plugin_kernel *kernel;
    hstar_system system;
    hstar_task task;
} old_state;

static bool choose(const hstar_plugin_goal *goal, hstar_values *values) {
    const hstar_system system = system_view(goal->op, goal->rhs);
    return ((const hstar_plugin_kernel *)goal->context)->choose(&system, goal->reduction, values);
}

static void *setup(const hstar_plugin_task *task) {
    old_state *old = calloc(1, sizeof *old);
    if (old) {
        old->kernel = task->context;
        old->task = (hstar_task){&old->system, task->values, task->threads,
                                 .scratch = task->scratch, .shifts = *task->shifts};
    }
    return old;
}

static void end_setup(old_state *old) {
    if (old->task.state && old->kernel->free)
        old->kernel->free(old->task.state);
    old->task.state = NULL;
}

static void release(void *state) {
    end_setup(state);
    free(state);
}

static bool set_rhs(const hstar_plugin_task *task) {
    old_state *old = task->state;
    end_setup(old);
    old->system = system_view(task->op, task->rhs);
    old->task.done = 0;
    return !old->kernel->setup || (old->task.state = old->kernel->setup(&old->task));
}

static const old_state *up_to_date(const hstar_plugin_task *task) {
    old_state *old = task->state;
    old->task.done = task->done;
    return old;
}

static void load(const hstar_plugin_task *task, const double *u) {
    const old_state *old = up_to_date(task);
    old->kernel->load(&old->task, u);
}

static void iterate(const hstar_plugin_task *task, double *u, size_t count) {
    const old_state *old = up_to_date(task);
    old->kernel->iterate(&old->task, u, count);
}

static void store(const hstar_plugin_task *task, double *u) {
    const old_state *old = up_to_date(task);
    old->kernel->store(&old->task, u);
}

hstar_plugin_kernel2 hstar_adapt_version_1(const hstar_plugin_kernel *old) {
    return (hstar_plugin_kernel2){.size = sizeof(hstar_plugin_kernel2),
                                  .name = old->name,
                                  .iterate = old->iterate ? iterate : NULL,
                                  .summary = old->summary,
                                  .traits = old->features & VERSION_1_TRAITS,
                                  .scratch_arrays = old->scratch_arrays,
                                  .flops = old->flops,
                                  .bytes = old->bytes,
                                  .context = old,
                                  .parameters = old->parameters,
                                  .parameter_count = old->parameter_count,
                                  .choose = old->choose ? choose : NULL,
                                  .setup = setup,
                                  .free = release,
                                  .set_rhs = set_rhs,
                                  .load = old->load ? load : NULL,
                                  .store = old->store ? store : NULL};
}
