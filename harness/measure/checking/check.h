/* Judges a kernel's result with code that no kernel shares. */
#ifndef HSTAR_MEASURE_CHECKING_CHECK_H
#define HSTAR_MEASURE_CHECKING_CHECK_H

#include "discretize/problem.h"
#include "stop/rule.h"

/* Each is NaN if u holds one. */
typedef struct {
    double error;    /* max|u - exact| over all nodes; NaN if the solution is not known */
    double residual; /* its 2-norm, over the larger of the right side's and the start's */
    double backward; /* the same norm over that of the terms' sizes: near 1e-16 at rounding level */
    double largest;  /* max|u| */
    double discrete_error; /* the largest against the discrete solution; NaN if that is not known */
    size_t worst_residual, worst_error; /* the nodes where each is largest */
} quality;

#define NO_QUALITY ((quality){NAN, NAN, NAN, NAN, NAN, 0, 0})

/* One problem on one mesh, with the one array through which all its kernels load and store. */
typedef struct {
    const hstar_problem *problem;
    size_t threads; /* for the checks */
    double *u;
    bool holds_start;
    double start_norm;
    double contrast; /* between the strongest coupling and the weakest */
    bool is_well_conditioned;
    stop_kind stops, calls_stop;
    bool is_for_one_solve;  /* the time that is compared includes the set-up */
    double *found;          /* the discrete solution, unless the problem knows it */
    extent solution_extent; /* or that of the start, if there is no right side */
    quality start;
} workbench;

workbench workbench_new(const hstar_problem *problem, size_t threads);
/* For a problem whose discrete solution is not known in advance. It takes the array over, which may
 * be NULL.
 */
void workbench_adopt_solution(workbench *bench, double *solution, stop_kind stops);
void workbench_free(workbench *bench);

/* Of the discrete system; NULL if it is not known. */
static inline const double *workbench_solution(const workbench *bench) {
    return bench->problem->exact_is_discrete ? bench->problem->exact : bench->found;
}

const double *workbench_start(workbench *bench);

/* For a kernel to store into. */
double *workbench_result(workbench *bench);

quality workbench_judge(const workbench *bench);

/* rhs - A u at an unknown, from u there and to the west, east, south and north. */
double residual_at(const hstar_problem *problem, size_t at, const double u[5]);

/* Gives a singular system's solution the exact one's mean, or a mean of 0. */
void workbench_remove_constant(workbench *bench);

/* What the stopping rule compares with the tolerance. */
double distance_of(const workbench *bench, quality judged);

solve_reading reading_of(const workbench *bench, quality judged, size_t iterations);

/* The discrete error over the range of the solution; NaN if that is 0 or not known. */
double relative_error_of(const workbench *bench, quality judged);

#endif
