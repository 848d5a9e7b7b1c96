/*
 * The solver object: an equation on its way to an answer. It assembles, chooses a kernel and sets
 * it up, and keeps each result until it is told to forget it. For each right side it then loads,
 * iterates, tests and stores. hstar/solver.h wraps it, and the harness times calls through it.
 */
#ifndef HSTAR_SOLVER_CORE_H
#define HSTAR_SOLVER_CORE_H

#include "hstar/solver.h"
#include "methods/krylov/flexible.h"
#include "solver/monitor.h"
#include "solver/request.h"
#include "stop/criterion.h"
#include "tuning/auto.h"

typedef enum {
    PHASE_ASSEMBLE,
    PHASE_CHOOSE,
    PHASE_SET_UP,
    PHASE_LOAD,
    PHASE_ITERATE,
    PHASE_TEST,
    PHASE_STORE,
    CALL_PHASES
} call_phase;

typedef struct {
    size_t iterations;   /* of the last kernel that ran */
    double residual;     /* NaN for a fixed count */
    double error;        /* estimated, over the range of u; NaN if it was not */
    double removed_mean; /* of a singular problem's source */
    bool has_iterate;
    bool has_progress; /* its iterate is a better start, with the same measure of the residual */
    double seconds[CALL_PHASES];
    double abandoned_seconds; /* the part of those that went on kernels which auto gave up */
} call_report;

/* It points into itself, and so must not move once it has solved. */
typedef struct {
    /* The owner sets these, and has the solver forget what a change makes stale. */
    const hstar_equation *equation;
    kernel_request request;
    hstar_isa isa;
    hstar_goal goal;           /* without the kernel and the operator */
    const hstar_values *tuned; /* optional: what a search found, in place of the chosen values */
    double (*clock)(void);     /* optional: the time in seconds, in place of omp_get_wtime */
    call_monitor monitor;      /* optional */

    hstar_assembly *assembly;
    bool borrows_assembly, is_chosen;
    auto_pick pick; /* without a kernel unless auto chose */
    hstar_kernel_pair pair;
    hstar_config config;
    char kernel_name[64];
    hstar_plan plan;
    hstar_passes *passes;
    error_estimator *estimator;
    error_bound *bound; /* with convection, once a call has tested its error */
    size_t setups;

    call_report last;
    double phase_began; /* on the clock, when the last phase ended */
    failure why;
} solver_core;

/*
 * Drops the result of a phase and all that rests on it, from PHASE_ASSEMBLE to PHASE_LOAD. A plan
 * outlives a new choice that comes out the same.
 */
void hstar_core_forget(solver_core *solver, call_phase from);

/* Runs those of the first three phases whose results are not at hand. */
hstar_status hstar_core_prepare(solver_core *solver);

/*
 * One whole call. The arrays are by node of the mesh. u holds the start and the fixed values, and
 * changes only on success. A tolerance of 0 runs exactly `most_iterations`.
 */
hstar_status hstar_core_solve(solver_core *solver, call_rule rule, const double *source, double *u);

#endif
