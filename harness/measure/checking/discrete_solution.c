/*
 * Iterative refinement. A robust multigrid solves for each correction, and the residual is summed
 * as fluxes in extended precision, so the result does not rest on that solver's own accuracy.
 */
#include "measure/checking/discrete_solution.h"

#include "base/progress.h"
#include "catalog/catalog.h"
#include "host/threads.h"
#include "kernel/plan.h"
#include "stop/change_history.h"
#include "stop/error_bound.h"
#include "stop/rule.h"
#include "tuning/tuning.h"

#include <string.h>

enum { MOST_ROUNDS = 12, PATIENCE = 100, MOST_STEPS = 5000, PLAIN_CYCLES = 4 };

/* What one round gains at most, well short of where rounding would stop it. */
static const double round_gain = 1e-7;

typedef struct {
    const hstar_problem *problem;
    double tolerance;
    size_t threads;
    hstar_plan plan;
    double *u, *residual, *correction;
} refinement;

static const hstar_kernel *solver_for(unsigned traits) {
    const hstar_values open = hstar_values_open();
    return hstar_kernel_for(hstar_kernel_find(traits ? "amg" : "multigrid", "simd", catalog_isa()),
                            traits, &open);
}

double discrete_solution_arrays(unsigned traits) {
    const double own_arrays = traits & HSTAR_NONSYMMETRIC ? BOUND_ARRAYS : 2;
    return own_arrays + kernel_arrays(solver_for(traits), traits);
}

static long double outflow(double coupling, const double *u, size_t at, size_t other) {
    return coupling * ((long double)u[at] - u[other]);
}

static double residual_of(const hstar_problem *problem, const double *u, size_t at) {
    const hstar_operator *op = &problem->op;
    long double sum = problem->rhs[at] - (op->row_sum ? (long double)op->row_sum[at] * u[at] : 0);
    for (size_t axis = 0; axis < op->grid.axes; axis++) {
        const size_t before = grid_neighbour(&op->grid, at, axis, false);
        sum -= outflow(op->row_sum ? op->lower[axis][before] : 1, u, at, before) +
               outflow(op->row_sum ? op->upper[axis][at] : 1, u, at,
                       grid_neighbour(&op->grid, at, axis, true));
    }
    for (size_t way = 0; op->corner[0] && way < 2; way++) {
        const size_t step = op->grid.nx + 2 - 2 * way;
        sum -= outflow(op->corner[way][at - step], u, at, at - step) +
               outflow(op->corner[way][at], u, at, at + step);
    }
    return (double)sum;
}

static void find_residual(const refinement *work) {
    const hstar_grid *grid = &work->problem->op.grid;
    threads_prepare(work->threads, NULL);
#pragma omp parallel for num_threads((int)work->threads) schedule(static)
    for (size_t at = 0; at < grid->nodes; at++) {
        work->residual[at] = grid->unknown[at] ? residual_of(work->problem, work->u, at) : 0;
        work->correction[at] = 0;
    }
}

/* The error that is left is to be negligible even beside that of a good kernel. */
static double goal_for(const refinement *work, extent solution) {
    return fmax(hstar_allowed_error(fmin(1e-13, work->tolerance / 100), solution) / 16,
                DBL_EPSILON * extent_largest(solution));
}

/* Returns an estimate of the correction's error. */
static double solve_for_correction(const refinement *work, double goal) {
    const hstar_plan *plan = &work->plan;
    change_history history = {0};
    double lowest = INFINITY;
    for (size_t fell_at = 0;;) {
        progress_tick();
        hstar_plan_iterate(plan, 1);
        const hstar_progress now = plan->kernel->progress(plan->state);
        const double left = error_after(&history, now);
        if (left < lowest / 2) {
            lowest = left;
            fell_at = history.count;
        }
        if (!(left > fmax(goal, round_gain * extent_largest(now.u))) || interrupted() ||
            history.count > fell_at + PATIENCE || history.count == MOST_STEPS)
            return left;
    }
}

/* Adds one correction. Returns its size, and sets an estimate of the error after it. */
static double refine(const refinement *work, double goal, double *left) {
    const hstar_operator *op = &work->problem->op;
    find_residual(work);
    threads_prepare(work->plan.threads, NULL);
    hstar_plan_set_rhs(&work->plan, work->residual);
    hstar_plan_load(&work->plan, work->correction);
    if (work->plan.kernel->progress)
        *left = solve_for_correction(work, goal);
    else
        hstar_plan_iterate(&work->plan, PLAIN_CYCLES);
    hstar_plan_store(&work->plan, work->correction);
    const extent added = hstar_grid_extent(&op->grid, work->correction);
    const double constant = op->singular ? (added.low + added.high) / 2 : 0;
    for (size_t at = 0; at < op->grid.nodes; at++)
        work->u[at] += op->grid.unknown[at] * (work->correction[at] - constant);
    const double size = op->singular ? extent_range(added) : extent_largest(added);
    if (!work->plan.kernel->progress)
        *left = 1e-3 * size;
    return size;
}

/* Only a small correction, which a fresh residual called for, is proof. */
static bool converges(const refinement *work) {
    double goal = 0;
    double last_size = INFINITY;
    for (size_t round = 0; round < MOST_ROUNDS && !interrupted(); round++) {
        double left = 0;
        const double size = refine(work, goal, &left);
        const extent solution = hstar_grid_extent(&work->problem->op.grid, work->u);
        goal = goal_for(work, solution);
        const double allowed =
            fmax(hstar_allowed_error(fmin(1e-8, work->tolerance), solution), 16 * goal);
        if (size <= fmax(allowed, 1e3 * goal) && left <= goal)
            return true;
        if (!(size < last_size / 2))
            return size + left <= allowed / 8;
        last_size = size;
    }
    return false;
}

/*
 * With convection, even a fresh correction may miss an error that leaves almost no residual. The
 * solution must then have a bound well within what kernels are allowed, as far as rounding permits.
 */
static bool is_confirmed(const refinement *work) {
    const hstar_operator *op = &work->problem->op;
    if (operator_is_symmetric(op))
        return true;
    const double tightest_tolerance = 1e-12;
    const double share_of_allowed = 0.125;
    const extent solution = hstar_grid_extent(&op->grid, work->u);
    const double allowed =
        share_of_allowed * hstar_allowed_error(fmax(work->tolerance, tightest_tolerance), solution);
    const double rounding = 64 * DBL_EPSILON * extent_largest(solution);
    threads_prepare(work->threads, NULL);
    return hstar_bound_confirms(op, (hstar_team){.threads = work->threads}, work->problem->rhs,
                                work->u, fmax(allowed, rounding));
}

double *discrete_solution(const hstar_problem *problem, double tolerance, size_t threads) {
    const hstar_operator *op = &problem->op;
    refinement work = {problem,
                       tolerance,
                       threads,
                       .u = allocate(op->grid.nodes, sizeof(double)),
                       .residual = allocate(op->grid.nodes, sizeof(double)),
                       .correction = allocate(op->grid.nodes, sizeof(double))};
    hstar_config config = {op, hstar_values_open(), .team = {.threads = threads},
                           .kernel = solver_for(hstar_operator_traits(op))};
    progress("%zu unknowns: finding the discrete solution", op->grid.unknowns);
    threads_prepare(threads, NULL);
    const bool found =
        hstar_choose(&(hstar_goal){config.kernel, op, round_gain, .team = config.team},
                     &config.values) &&
        hstar_plan_init(&work.plan, &config) && converges(&work) && !interrupted();
    hstar_plan_free(&work.plan);
    free(work.residual);
    free(work.correction);
    if (found && is_confirmed(&work))
        return work.u;
    free(work.u);
    return NULL;
}
