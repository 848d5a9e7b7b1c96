#include "stop/estimator.h"

#include "base/arena.h"
#include "discretize/constant.h"
#include "stop/change_history.h"
#include "tuning/auto.h"
#include "tuning/tuning.h"

#include <string.h>

enum { MOST_SAMPLED_ROWS = 32, LEAST_ROW_STEP = 7, PLAIN_CYCLES = 2, MOST_SOLVER_STEPS = 40 };

struct error_estimator {
    hstar_passes *passes;
    const hstar_operator *op;
    bool knows_method, cuts_evenly;
    double contraction; /* of a period, by theory; or NaN */
    size_t row_step;
    double *samples;        /* of every row_step-th row */
    hstar_operator written; /* as the solver needs it */
    hstar_plan solver;
    double *residual, *error;
};

error_estimator *hstar_estimator_new(hstar_passes *passes) {
    error_estimator *estimator = hstar_arena_new(sizeof *estimator);
    if (!estimator)
        return NULL;
    const hstar_operator *op = &passes->assembly->op;
    /* An odd step meets the rows of every level of a multigrid. */
    *estimator = (error_estimator){passes, op,
                                   .row_step = max_size(op->grid.rows < 64 ? 1 : LEAST_ROW_STEP,
                                                        op->grid.rows / MOST_SAMPLED_ROWS) |
                                               1};
    estimator->samples = hstar_arena_alloc(
        estimator, (op->grid.rows / estimator->row_step + 1) * op->grid.nx, sizeof(double));
    return estimator->samples ? estimator : hstar_arena_abandon(estimator);
}

void hstar_estimator_free(error_estimator *estimator) {
    if (estimator)
        hstar_plan_free(&estimator->solver);
    hstar_arena_free(estimator);
}

extent hstar_estimator_extent(error_estimator *estimator, bool all_rows) {
    const size_t step = all_rows ? 1 : estimator->row_step;
    double low = INFINITY;
    double high = -INFINITY;
    for (size_t row = 1 + step / 2; row + 1 < estimator->op->grid.rows; row += step) {
        const double *u = hstar_passes_row(estimator->passes, row);
        FOR_EACH_RUN (run, &estimator->passes->assembly->runs, row) {
#ifndef __clang__ /* it vectorizes a least or a greatest only with fast math */
#pragma omp simd reduction(min : low) reduction(max : high)
#endif
            for (size_t i = run->first; i < run->end; i++) {
                low = u[i] < low ? u[i] : low;
                high = u[i] > high ? u[i] : high;
            }
        }
    }
    return (extent){low, high};
}

/*
 * |e(i)| ≤ ‖row i of A⁻¹‖ ‖r‖. That norm is greatest in the middle of a full box, where the sum
 * over the modes gives less than 0.15 n in 2-D, and 0.15 √n in 3-D. A fitted edge only lessens it,
 * and so does a reaction, which also bounds the least eigenvalue from below.
 */
double hstar_estimator_bound(const error_estimator *estimator, double residual_norm) {
    const hstar_grid *grid = &estimator->op->grid;
    const hstar_plan *plan = estimator->passes->plan;
    if (!operator_is_helmholtz(estimator->op))
        return plan->kernel->error_per_residual
                   ? residual_norm * plan->kernel->error_per_residual(plan->state)
                   : INFINITY;
    const double side = (double)min_size(grid->nx, grid->ny);
    const double of_laplace = grid->axes == 2 ? 0.15 * side : 0.15 * sqrt(side);
    const double shift = operator_shift(estimator->op);
    const double row_norm = shift * of_laplace > 1 ? 1 / shift : of_laplace;
    return residual_norm / operator_unit(estimator->op) * row_norm;
}

bool hstar_estimator_trusts_changes(error_estimator *estimator) {
    if (!estimator->knows_method) {
        const hstar_method *method = estimator->passes->plan->kernel->method;
        const hstar_tuning *tuning = hstar_tuning_of(method);
        estimator->cuts_evenly =
            method->cuts_evenly &&
            (estimator->op->constant.is_helmholtz ||
             hstar_operator_is_well_conditioned(estimator->op, estimator->passes->config->team));
        estimator->contraction =
            tuning->contraction
                ? tuning->contraction(estimator->op, &estimator->passes->config->values)
                : NAN;
        estimator->knows_method = true;
    }
    return estimator->cuts_evenly || estimator->contraction < FAST_RATE;
}

/*
 * The error is q / (1 - q) times the last change, for a convergence factor q. The margins of 6 and
 * 16 are empirical: the error may fall more slowly than the residual, or peak in a row that is not
 * read. Changes do not show the error of a kernel's own rounding, which an offset in u magnifies.
 */
double hstar_estimator_after_change(const error_estimator *estimator, double change, double rate,
                                    extent solution) {
    const double rounding = hstar_rounding_allowance(&estimator->op->grid);
    if (!estimator->cuts_evenly)
        return change * fmin(0.9, 16 * estimator->contraction) +
               rounding * extent_largest(solution);
    if (!(rate < FAST_RATE))
        return NAN;
    const double offset = fmax(0, extent_largest(solution) - extent_range(solution));
    return change * fmin(0.9, fmax(0.2, 6 * rate)) + rounding * offset;
}

double hstar_estimator_change(error_estimator *estimator) {
    const hstar_grid *grid = &estimator->op->grid;
    double *kept = estimator->samples;
    double largest = 0;
    for (size_t row = 1 + estimator->row_step / 2; row + 1 < grid->rows;
         row += estimator->row_step, kept += grid->nx) {
        const double *u = hstar_passes_row(estimator->passes, row);
#ifndef __clang__
#pragma omp simd reduction(max : largest)
#endif
        for (size_t i = 0; i < grid->nx; i++) {
            const double change = fabs(u[i] - kept[i]);
            largest = change > largest ? change : largest;
            kept[i] = u[i];
        }
    }
    return largest;
}

double hstar_estimator_arrays(unsigned traits) {
    const double residual_and_error = 2;
    return residual_and_error +
           kernel_arrays(hstar_auto_reliable(traits, hstar_isa_best()), traits);
}

/*
 * A direct solver finds the error from the residual as it found u from the right side, and at a
 * small part of a multigrid's cost. Its first iteration is then followed by a step of refinement.
 */
static const hstar_kernel *solver_for_error(const error_estimator *estimator, unsigned traits) {
    const hstar_kernel *running = estimator->passes->plan->kernel;
    const bool is_direct = running->error_per_residual && !running->is_peer;
    return is_direct ? running : hstar_auto_reliable(traits, hstar_isa_best());
}

static bool set_solver_up(error_estimator *estimator) {
    const hstar_operator *op = &estimator->written;
    if (!hstar_constant_with_arrays(&estimator->written, estimator, estimator->op))
        return false;
    const unsigned traits = hstar_operator_traits(op);
    hstar_config config = {op, hstar_values_open(), .team = estimator->passes->config->team};
    config.kernel = solver_for_error(estimator, traits);
    if (!estimator->residual) {
        estimator->residual = hstar_arena_alloc(estimator, op->grid.nodes, sizeof(double));
        estimator->error = hstar_arena_alloc(estimator, op->grid.nodes, sizeof(double));
    }
    return !hstar_arena_failed(estimator) &&
           hstar_choose(&(hstar_goal){config.kernel, op, 0.1, .team = config.team},
                        &config.values) &&
           hstar_plan_init(&estimator->solver, &config);
}

double hstar_estimator_solve(error_estimator *estimator) {
    const hstar_plan *solver = &estimator->solver;
    if (!solver->state && !set_solver_up(estimator))
        return NAN;
    hstar_passes_fields(estimator->passes, &estimator->written, estimator->error,
                        estimator->residual);
    memset(estimator->error, 0, estimator->op->grid.nodes * sizeof(double));
    hstar_plan_set_rhs(solver, estimator->residual);
    hstar_plan_load(solver, estimator->error);
    if (!solver->kernel->progress) {
        hstar_plan_iterate(solver, PLAIN_CYCLES);
        hstar_plan_store(solver, estimator->error);
        /* Two cycles find all but a few hundredths of it, and a fifth is allowed for. */
        return 1.25 * extent_largest(hstar_grid_extent(&estimator->op->grid, estimator->error));
    }
    change_history history = {0};
    for (;;) {
        hstar_plan_iterate(solver, 1);
        const hstar_progress now = solver->kernel->progress(solver->state);
        const double size = estimator->op->singular ? extent_range(now.u) : extent_largest(now.u);
        const double left = error_after(&history, now);
        if (!(left > 2 * size) || history.count == MOST_SOLVER_STEPS)
            return isnan(size + left) ? INFINITY : size + left;
    }
}
