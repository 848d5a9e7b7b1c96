/* Times a case as a caller of the library would: through the solver object, from plain arrays. */
#ifndef HSTAR_MEASURE_TIMING_CALLS_H
#define HSTAR_MEASURE_TIMING_CALLS_H

#include "measure/case.h"

/* In seconds; NaN if the call did not converge. */
typedef struct {
    double call;       /* without any assembly, choosing and set-up */
    double iterations; /* the part of it that they took */
} call_timing;

/* False for a yardstick, and once a call has failed. */
static inline bool calls_apply(const bench_case *one) {
    return one->chosen && !one->choice->kernel->method->solves_nothing && !one->call_failed;
}

/* Each adds a sample, and leaves the plan with the call's right side. A first call starts afresh.
 */
call_timing calls_time_first(bench_case *one, workbench *bench);
call_timing calls_time_later(bench_case *one, workbench *bench);
void calls_warm_up(bench_case *one, workbench *bench);

/* Frees the memory of the calls, and gives the plan the problem's right side again. */
void calls_end(bench_case *one, const workbench *bench);

/*
 * Puts the kernel with which a call ends into a choice of auto. Returns the time that went on
 * choosing it, and on any kernels that were given up.
 */
double calls_settle_auto(kernel_choice *choice, workbench *bench, count_rule rule, hstar_goal goal);

#endif
