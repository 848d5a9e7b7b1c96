/* A kernel that is set up for one operator. It serves any number of right sides. */
#ifndef HSTAR_KERNEL_PLAN_H
#define HSTAR_KERNEL_PLAN_H

#include "kernel/kernel.h"

typedef struct {
    const hstar_kernel *kernel;
    void *state;    /* NULL while there is no plan */
    size_t threads; /* that it really uses */
    double bytes;   /* as in hstar_setup_report */
} hstar_plan;

/* False if memory ran out. */
static inline bool hstar_plan_init(hstar_plan *plan, const hstar_config *config) {
    hstar_setup_report report = {0};
    const hstar_kernel *kernel = kernel_on(config->kernel, config->op, &config->values);
    void *state = kernel->setup(config, &report);
    *plan = (hstar_plan){kernel, state, report.threads, report.bytes};
    return state;
}

/* A start must be loaded after it. A kernel that borrows the array needs it to last. */
static inline void hstar_plan_set_rhs(const hstar_plan *plan, const double *rhs) {
    plan->kernel->set_rhs(plan->state, rhs);
}

static inline void hstar_plan_load(const hstar_plan *plan, const double *u) {
    plan->kernel->load(plan->state, u);
}

static inline void hstar_plan_iterate(const hstar_plan *plan, size_t count) {
    plan->kernel->iterate(plan->state, count);
}

static inline void hstar_plan_store(const hstar_plan *plan, double *u) {
    plan->kernel->store(plan->state, u);
}

static inline void hstar_plan_free(hstar_plan *plan) {
    if (plan->state)
        plan->kernel->free(plan->state);
    plan->state = NULL;
}

#endif
