/* The untimed run that finds how many iterations a solve takes, or why it never ends. */
#ifndef HSTAR_MEASURE_CHECKING_COUNT_H
#define HSTAR_MEASURE_CHECKING_COUNT_H

#include "kernel/plan.h"
#include "measure/checking/check.h"
#include "results/records/solution.h"

typedef enum {
    STATUS_CONVERGED,
    STATUS_FIXED,
    STATUS_DIVERGED,
    STATUS_STALLED,
    STATUS_OVER_BUDGET,
    STATUS_UNSUPPORTED,
    STATUS_WRONG,
    STATUS_UNVERIFIED, /* the residual is small, but the discrete solution is not known */
    STATUS_UNFINISHED  /* interrupted, or cut off by `most`; never recorded */
} run_status;

extern const char *const status_names[];

/* Loads the start, with the plan's team ready. */
void plan_restart(const hstar_plan *plan, workbench *bench);

/* Stores the plan's iterate in the workbench. */
void plan_store_result(const hstar_plan *plan, workbench *bench);

typedef struct {
    double tolerance;
    size_t fixed;          /* run exactly this many; 0 to converge */
    size_t most;           /* give up after this many; 0 for no limit */
    double budget;         /* in seconds of iterating */
    history_list *history; /* If this is not NULL, it receives a row for each full check. */
} count_rule;

typedef struct {
    run_status status;
    size_t iterations;
    quality judged; /* of the last iterate, which stays in the workbench */
    double seconds; /* of iterating */
    const char *reason;
} count_result;

count_result count_iterations(const hstar_plan *plan, workbench *bench, count_rule rule);

/* Without a discrete solution, the residual is all that can be tested. */
stop_rule stop_rule_of(const workbench *bench, count_rule rule);

#endif
