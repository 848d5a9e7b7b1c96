#include "catalog/peer_watch.h"

#include "catalog/supervisor.h"
#include "kernel/plan.h"
#include "methods/registry.h"
#include "peers/peer.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    hstar_kernel kernel; /* first, so that a configuration leads here */
    hstar_kernel loaded;
    suspect who;
} watched_peer;

typedef struct {
    hstar_plan plan;
    suspect who;
} watched_state;

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    const watched_peer *peer = (const watched_peer *)config->kernel;
    watched_state *state = allocate(1, sizeof *state);
    hstar_config own = *config;
    own.kernel = &peer->loaded;
    supervisor_enter(state->who = peer->who, "setup");
    const bool good = hstar_plan_init(&state->plan, &own);
    supervisor_leave();
    *report = (hstar_setup_report){state->plan.threads, state->plan.bytes};
    if (!good)
        free(state);
    return good ? state : NULL;
}

static hstar_plan *enter(void *context, const char *function) {
    watched_state *state = context;
    supervisor_enter(state->who, function);
    return &state->plan;
}

static void set_rhs(void *state, const double *rhs) {
    hstar_plan_set_rhs(enter(state, "set_rhs"), rhs);
    supervisor_leave();
}

static void load(void *state, const double *u) {
    hstar_plan_load(enter(state, "load"), u);
    supervisor_leave();
}

static void iterate(void *state, size_t count) {
    hstar_plan_iterate(enter(state, "iterate"), count);
    supervisor_leave();
}

static void store(void *state, double *u) {
    hstar_plan_store(enter(state, "store"), u);
    supervisor_leave();
}

static void release(void *state) {
    hstar_plan_free(enter(state, "free"));
    supervisor_leave();
    free(state);
}

static double *own_u(void *state) {
    const hstar_plan *plan = state;
    return plan->kernel->own_u(plan->state);
}

static bool call(void *state, direct_call *whole) {
    const hstar_plan *plan = enter(state, "call");
    const bool is_solved = plan->kernel->call(plan->state, whole);
    supervisor_leave();
    return is_solved;
}

static double peek(const void *state, size_t i, size_t j) {
    const hstar_plan *plan = state;
    return plan->kernel->peek(plan->state, i, j);
}

static hstar_progress report_progress(const void *state) {
    const hstar_plan *plan = state;
    return plan->kernel->progress(plan->state);
}

const hstar_kernel *peer_watched(hstar_kernel loaded) {
    watched_peer *peer = allocate(1, sizeof *peer);
    *peer = (watched_peer){
        loaded, loaded,
        supervisor_register(short_of("%s/%s", loaded.method->name, loaded.variant).text,
                            SUSPECT_PEER)};
    hstar_kernel *kernel = &peer->kernel;
    kernel->setup = setup;
    kernel->set_rhs = set_rhs;
    kernel->load = load;
    kernel->iterate = iterate;
    kernel->store = store;
    kernel->free = release;
    kernel->own_u = loaded.own_u ? own_u : NULL;
    kernel->call = loaded.call ? call : NULL;
    kernel->error_per_residual = NULL;
    kernel->peek = loaded.peek ? peek : NULL;
    kernel->progress = loaded.progress ? report_progress : NULL;
    return kernel;
}

bool peer_is_barred(const hstar_kernel *kernel, failure *why) {
    return kernel->setup == setup && supervisor_bars(((const watched_peer *)kernel)->who, why);
}

bool peer_may_be_named(const char *text) {
    const hstar_peer *peer = NULL;
    for (size_t index = 0; (peer = hstar_peer_at(index)); index++)
        if (strstr(text, peer->variant) ||
            (strstr(text, peer->method->name) &&
             !hstar_kernel_find(peer->method->name, "naive", HSTAR_GENERIC)))
            return true;
    return false;
}
