/* Says when a call stops, and how large its error may be. It serves any kernel. */
#ifndef HSTAR_STOP_CRITERION_H
#define HSTAR_STOP_CRITERION_H

#include "stop/change_history.h"
#include "stop/error_bound.h"
#include "stop/estimator.h"
#include "stop/rule.h"

typedef struct {
    stop_rule stop;
    size_t most_iterations;
    bool heeds_start; /* see hstar_residual_scale */
} call_rule;

typedef struct {
    /* The outcome so far. A solve that ends with SOLVE_GOES_ON has reached `most_iterations`. */
    solve_verdict verdict;
    solve_reading now;
    bool out_of_memory;

    hstar_passes *passes;
    const hstar_operator *op;
    call_rule rule;
    error_estimator *estimator; /* NULL unless the error is tested */
    error_bound *bound;         /* NULL unless it is tested with convection */
    solve_monitor monitor;
    size_t period; /* of the method's parameters; 1 if they have no cycle */
    double rhs_norm, scale;
    double rounding_residual;     /* below it a residual may pass as rounding; infinite until it is
                                     known */
    extent start;                 /* stands for the solution's if there is no right side */
    double log_rate, rate_before; /* of the residual for a period, in the last two batches */
    size_t batch;                 /* the iterations between the last reading and the next */
    bool is_single, watches_change, owes_period;
    double change;       /* in the last period; NaN if it was not watched */
    double moved;        /* since the start, at most; NaN likewise */
    size_t single_steps; /* of the cycle that has been tested after each iteration */
    change_history history;
    double low_bound;       /* the bound from the residual when it last halved */
    size_t bound_halved_at; /* in iterations */
    size_t corrections;     /* that have been added to the iterate */
} stop_criterion;

/* Once the passes have taken the right side and the start. */
stop_criterion hstar_criterion_start(hstar_passes *passes, error_estimator *estimator,
                                     error_bound *bound, call_rule rule, taken_norms taken);

/* Reads the iterate, and returns the iterations to run before the next reading. 0 ends the solve.
 */
size_t hstar_criterion_next(stop_criterion *call);

/* The estimate of the largest error, over the range of u. NaN if none was made. */
static inline double criterion_relative_error(const stop_criterion *call) {
    const solve_reading now = call->now;
    return now.error == 0 ? 0 : now.error / extent_range(now.solution);
}

#endif
