/* One kernel on one mesh with one thread count, from set-up to its result. */
#ifndef HSTAR_MEASURE_CASE_H
#define HSTAR_MEASURE_CASE_H

#include "base/options.h"
#include "catalog/choice.h"
#include "measure/checking/count.h"
#include "measure/checking/fingerprint.h"
#include "measure/searching/chosen.h"
#include "measure/timing/sampler.h"
#include "results/case_id.h"
#include "solver/core.h"

typedef struct {
    const kernel_choice *choice;
    hstar_config config;
    const char *setting; /* the values that a crash is blamed on; NULL for the defaults */
    bool is_trial;       /* of a search */
    count_rule rule;
    solver_core solver; /* its plan serves the iterations alone as well as whole calls */
    count_result counted;
    failure reason;
    failure suspicion; /* why its time cannot be believed; empty if it can */
    double *varied;    /* a plug-in's right side and start, times `scale` */
    double scale;      /* of the data of its last solve */
    size_t solves;
    fingerprint counted_print; /* of the untimed run's result */
    sample_list samples, setups;
    double pace;    /* of the machine while the samples were taken; see sampler.c */
    size_t batch;   /* solves in a sample */
    size_t checked; /* samples up to the last whose result was checked */
    int *cpus;

    const chosen_values *chosen; /* NULL if no calls are to be timed */
    double choose_seconds;

    sample_list calls, first_calls;
    sample_list first_phases; /* CALL_PHASES for each first call */
    size_t call_iterations;
    bool skips_side_calls, call_failed;
} bench_case;

static inline case_id choice_case(const kernel_choice *choice, size_t n, size_t threads) {
    return (case_id){choice->label, choice->varied, n, threads};
}

static inline bool case_is_timed(const bench_case *one) {
    return one->counted.status == STATUS_CONVERGED || one->counted.status == STATUS_FIXED;
}

static inline const sample_list *case_samples(const bench_case *one, time_kind kind) {
    return kind == TIME_CALL         ? &one->calls
           : kind == TIME_FIRST_CALL ? &one->first_calls
                                     : &one->samples;
}

/* Tells the supervisor that the next calls of a plug-in or a peer are this case's. */
void case_announce(const bench_case *one);

/* Returns whether the kernel has crashed or hung with the case's setting, and sets the reason. */
bool case_is_barred(bench_case *one);

/* Sets the kernel up afresh, and times that. Quits if memory runs out. */
void case_set_up(bench_case *one, const workbench *bench);
double case_setup_seconds(const bench_case *one);

/* Gives the plan the problem's own right side again. */
void case_take_rhs(bench_case *one, const workbench *bench);

void case_tear_down(bench_case *one);
void case_free(bench_case *one);

/* Tells the solver object what to solve, and with which kernel. */
void case_instruct_solver(bench_case *one, const workbench *bench);

/* A variant must give its method's iterates: these are compared. */
enum { REFERENCE_ITERATIONS = 2 };

bool case_is_reference(const bench_case *one);

/* What the naive variant gives from the start. Its sums are NULL if there is no such variant. */
fingerprint reference_fingerprint(const bench_case *like, workbench *bench);

/* Sets up, checks the kernel against the reference and the solution, and counts. */
void case_count(bench_case *one, workbench *bench, fingerprint reference);

/* A right side, with its start after it, that differs from the last. */
const double *case_next_data(bench_case *one, workbench *bench);

/* Loads the start. A plug-in gets other data each time, so that no kept result will serve. */
void case_load_start(bench_case *one, workbench *bench);

/* Stores the iterate in the workbench, as it would be for the problem's own data. */
void case_store_result(const bench_case *one, workbench *bench);

/* Checks the result of the timed run that has just ended. A wrong case loses its samples. */
void case_check_timed(bench_case *one, workbench *bench);

#endif
