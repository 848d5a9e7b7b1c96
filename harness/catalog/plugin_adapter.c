#include "catalog/plugin_adapter.h"

#include "base/arena.h"
#include "base/phase.h"
#include "catalog/peer_watch.h"
#include "catalog/supervisor.h"
#include "compat/plugin_views.h"
#include "grid/guard.h"
#include "kernel/settings.h"
#include "parallel/loop.h"
#include "tuning/search.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A guess at the memory behind a kernel's own `setup`, in mesh-sized arrays. */
enum { ARRAYS_OF_A_STATE = 4 };

/* u, and the data that the harness varies. */
enum { ARRAYS_OF_THE_ADAPTER = 3 };

typedef struct {
    hstar_kernel kernel; /* first, so that a pointer to it is one to the whole */
    hstar_plugin_kernel2 offered;
    bool is_version_1;
    suspect who;
} adapted_kernel;

typedef struct {
    hstar_method method; /* first, as above */
    hstar_tuning tuning;
    const hstar_plugin_kernel2 *chooser; /* the kernel that brought the method */
} adapted_method;

typedef struct {
    const adapted_kernel *owner;
    hstar_plugin_task task;
    hstar_plugin_operator op;
    hstar_shifts shifts;
    hstar_values values;
    guarded_array u, scratch;
} adapted_state;

static void enter(const adapted_state *state, const char *function) {
    omp_set_num_threads((int)state->task.threads);
    supervisor_enter(state->owner->who, function);
}

static bool choose(const hstar_goal *goal, hstar_values *values) {
    const hstar_method *method = goal->kernel->method;
    const hstar_plugin_kernel2 *chooser = ((const adapted_method *)method)->chooser;
    const hstar_plugin_operator op = hstar_operator_view(goal->op);
    const hstar_plugin_goal view = {sizeof view,        &op,       goal->reduction,
                                    goal->team.threads, goal->rhs, chooser->context};
    const hstar_values given = *values;
    supervisor_enter(((const adapted_kernel *)goal->kernel)->who, "choose");
    if (!chooser->choose(&view, values))
        supervisor_accuse("its choose failed");
    for (size_t index = 0; index < method->parameter_count; index++) {
        if (!isnan(given.at[index]))
            values->at[index] = given.at[index];
        failure why;
        if (!hstar_parameter_allows(&method->parameters[index], values->at[index])) {
            hstar_fail(&why, "its choose left %s at %g, outside its range,",
                       method->parameters[index].name, values->at[index]);
            supervisor_accuse(why.text);
        }
    }
    supervisor_leave();
    return true;
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    adapted_state *state = hstar_arena_new(sizeof *state);
    if (!state)
        return NULL;
    const adapted_kernel *owner = state->owner = (const adapted_kernel *)config->kernel;
    const hstar_method *method = owner->kernel.method;
    if (!owner->offered.load)
        state->u = hstar_guarded_new(state, &config->op->grid, 1);
    if (owner->offered.scratch_arrays > 0)
        state->scratch = hstar_guarded_new(state, &config->op->grid, owner->offered.scratch_arrays);
    state->op = hstar_operator_view(config->op);
    state->values = hstar_values_with_defaults(&owner->kernel, &config->values);
    state->task = (hstar_plugin_task){.size = sizeof state->task,
                                      .op = &state->op,
                                      .values = &state->values,
                                      .threads = config->team.threads,
                                      .scratch = state->scratch.at,
                                      .shifts = &state->shifts,
                                      .context = owner->offered.context,
                                      .phase = phase_begin,
                                      .variant_values = state->values.at + method->parameter_count};
    if (hstar_arena_failed(state) ||
        (method->list_shifts &&
         !method->list_shifts(&state->shifts, state, config->op, &config->values)))
        return hstar_arena_abandon(state);
    if (owner->offered.setup) {
        enter(state, "setup");
        if (!(state->task.state = owner->offered.setup(&state->task)))
            supervisor_accuse("its setup returned NULL");
        supervisor_leave();
    }
    *report = (hstar_setup_report){config->team.threads, owner->offered.bytes};
    return state;
}

static void set_rhs(void *opaque, const double *rhs) {
    adapted_state *state = opaque;
    const adapted_kernel *owner = state->owner;
    state->task.rhs = rhs;
    if (!owner->offered.set_rhs)
        return;
    enter(state, owner->is_version_1 ? "setup" : "set_rhs");
    if (!owner->offered.set_rhs(&state->task))
        supervisor_accuse(owner->is_version_1 ? "its setup returned NULL" : "its set_rhs failed");
    supervisor_leave();
}

/* By rows and in parallel, so that each thread is the first to touch its pages. NULL gives 0. */
static void fill_rows(const hstar_plugin_task *task, double *to, const double *from) {
    const size_t width = task->op->stride[HSTAR_Y];
    const size_t rows = task->op->nodes / width;
    PARALLEL_FOR((int)task->threads, row, 0, rows, 1, {
        if (from)
            memcpy(to + row * width, from + row * width, width * sizeof *to);
        else
            memset(to + row * width, 0, width * sizeof *to);
    });
}

static void load(void *opaque, const double *u) {
    adapted_state *state = opaque;
    const hstar_plugin_kernel2 *offered = &state->owner->offered;
    state->task.done = 0;
    for (size_t array = 0; array < offered->scratch_arrays; array++)
        fill_rows(&state->task, state->scratch.at + array * state->task.op->nodes, NULL);
    if (!offered->load) {
        fill_rows(&state->task, state->u.at, u);
        return;
    }
    enter(state, "load");
    offered->load(&state->task, u);
    supervisor_leave();
}

static void iterate(void *opaque, size_t count) {
    adapted_state *state = opaque;
    enter(state, "iterate");
    state->owner->offered.iterate(&state->task, state->u.at, count);
    if (state->owner->offered.finish)
        state->owner->offered.finish(&state->task);
    supervisor_leave();
    state->task.done += count;
}

static void store(void *opaque, double *u) {
    const adapted_state *state = opaque;
    if (state->u.at) {
        fill_rows(&state->task, u, state->u.at);
        return;
    }
    enter(state, "store");
    state->owner->offered.store(&state->task, u);
    supervisor_leave();
}

static double peek(const void *opaque, size_t i, size_t j) {
    const adapted_state *state = opaque;
    return state->u.at[j * (state->task.op->stride[HSTAR_Y]) + i];
}

static bool audit(const void *opaque, failure *why) {
    const adapted_state *state = opaque;
    return hstar_guarded_is_intact(&state->u, "u", why) &&
           hstar_guarded_is_intact(&state->scratch, "scratch", why);
}

static void release(void *opaque) {
    adapted_state *state = opaque;
    if (state->task.state && state->owner->offered.free) {
        enter(state, "free");
        state->owner->offered.free(state->task.state);
        supervisor_leave();
    }
    hstar_arena_free(state);
}

static const hstar_method *adapt_method(const hstar_plugin_kernel2 *offered, const char *name) {
    adapted_method *made = allocate(1, sizeof *made);
    *made =
        (adapted_method){.method = {.name = text_of("%s", name),
                                    .summary = "from a plug-in",
                                    .parameters = offered->parameters,
                                    .parameter_count = offered->parameter_count,
                                    .solves_nothing = offered->flags & HSTAR_NO_SOLVER,
                                    .constant_flops = offered->flops,
                                    .tuning = &made->tuning},
                         .tuning = {offered->choose ? choose : NULL, .search = hstar_search_each},
                         .chooser = offered};
    return &made->method;
}

const hstar_kernel *adapt_kernel(const plugin_offer *offer, const hstar_method *method,
                                 const char *method_name, const char *variant) {
    const hstar_plugin_kernel2 *offered = &offer->kernel;
    adapted_kernel *made = allocate(1, sizeof *made);
    made->offered = *offered;
    made->is_version_1 = offer->is_version_1;
    made->who = supervisor_register(short_of("%s/%s", method_name, variant).text, SUSPECT_KERNEL);
    made->kernel =
        (hstar_kernel){.method = method ? method : adapt_method(&made->offered, method_name),
                       .variant = variant,
                       .summary = offered->summary ? offered->summary : "",
                       .own = {offered->variant_parameters, offered->variant_parameter_count,
                               .defaults = offered->variant_defaults},
                       .note = "from a plug-in",
                       .features = offered->traits,
                       .arrays = ARRAYS_OF_THE_ADAPTER + (double)offered->scratch_arrays +
                                 (offer->has_state ? ARRAYS_OF_A_STATE : 0),
                       .borrows_rhs = true,
                       .is_foreign = true,
                       .is_asynchronous = offered->finish,
                       .depends_on_threads = offered->flags & HSTAR_DEPENDS_ON_THREADS,
                       .sets_up_for_each_rhs = offer->is_version_1,
                       .setup = setup,
                       .set_rhs = set_rhs,
                       .load = load,
                       .iterate = iterate,
                       .store = store,
                       .peek = offered->load ? NULL : peek,
                       .audit = audit,
                       .free = release};
    return &made->kernel;
}

bool kernel_is_barred(const hstar_kernel *kernel, failure *why) {
    if (kernel->method->inner)
        kernel = kernel->method->inner;
    return kernel->setup == setup ? supervisor_bars(((const adapted_kernel *)kernel)->who, why)
                                  : peer_is_barred(kernel, why);
}
