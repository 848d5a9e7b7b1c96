#include "stop/rule.h"

#include <float.h>

/* Within a cycle of ADI shifts the error may rise, but this much would cost half of all digits. */
static const double most_growth = 1e8;

enum {
    /* A solve has stalled after this many iterations, and half of those before, without a gain. */
    PATIENCE = 64,
    /* The default tolerance, 1e-8, then asks for six digits of u, as a float holds. */
    ERROR_OVER_TOLERANCE = 100,
    /* The first iterations remove the rough error, and so say little of the rate. */
    FIRST_JUDGED = 4
};

double hstar_residual_scale(double rhs_norm, double first_residual, bool heeds_start) {
    const double scale = heeds_start || rhs_norm == 0 ? fmax(rhs_norm, first_residual) : rhs_norm;
    return scale > 0 ? scale : 1;
}

/*
 * A double may hold fewer digits of a nearly constant solution's range than the tolerance asks for.
 * A solve then aims at a few units in the last place. A method whose own rounding stops it short of
 * that is still accepted within the second bound.
 */
static const double nearly_constant_range = 1e-3;
static const double aimed_rounding = 4 * DBL_EPSILON;
static const double accepted_rounding = 64 * DBL_EPSILON;

/* Returns the size of a nearly constant solution, and 0 for any other. */
static double offset_of(extent solution) {
    const double largest = extent_largest(solution);
    return extent_range(solution) < nearly_constant_range * largest ? largest : 0;
}

double hstar_allowed_error(double tolerance, extent solution) {
    return fmax(ERROR_OVER_TOLERANCE * tolerance * extent_range(solution),
                aimed_rounding * offset_of(solution));
}

/* Rounding u to doubles alone leaves a backward error near DBL_EPSILON (Oettli and Prager 1964). */
bool hstar_residual_passes(stop_rule rule, solve_reading now) {
    return now.residual <= rule.tolerance ||
           (rule.kind == STOP_WHEN_RIGHT && now.backward <= 2 * DBL_EPSILON);
}

bool hstar_near_rounding(const hstar_operator *op, solve_reading now) {
    return now.backward < hstar_rounding_allowance(&op->grid);
}

static bool error_passes(stop_rule rule, solve_reading now) {
    return now.error <= hstar_allowed_error(rule.tolerance, now.solution);
}

static bool is_met(stop_rule rule, solve_reading now) {
    if (rule.kind == STOP_BY_ABSOLUTE_ERROR)
        return now.error <= rule.tolerance;
    return hstar_residual_passes(rule, now) &&
           (rule.kind == STOP_BY_RESIDUAL || error_passes(rule, now));
}

static double distance_of(stop_rule rule, solve_reading now) {
    return rule.kind == STOP_BY_ABSOLUTE_ERROR ? now.error : now.residual;
}

double hstar_shortfall(stop_rule rule, solve_reading now) {
    const double plain = distance_of(rule, now) / rule.tolerance;
    if (rule.kind != STOP_WHEN_RIGHT)
        return plain;
    return fmax(fmin(plain, now.backward / (2 * DBL_EPSILON)),
                now.error / hstar_allowed_error(rule.tolerance, now.solution));
}

/* With convection, a kernel that reports its progress takes the steps of GCR. */
static bool lowers_residual(const hstar_kernel *kernel, const hstar_operator *op) {
    return kernel->method->lowers_residual || (kernel->progress && !operator_is_symmetric(op));
}

/* Without multigrid, GCR may gain little until its steps have crossed the mesh and come back. */
static size_t longest_plateau(const hstar_kernel *kernel, const hstar_grid *grid) {
    const bool may_creep = kernel->method->lowers_residual;
    return PATIENCE + (may_creep ? 2 * (grid->nx + grid->ny + grid->nz) : 0);
}

solve_monitor hstar_monitor_start(const hstar_kernel *kernel, const hstar_operator *op,
                                  stop_rule rule, solve_reading first) {
    /* A start near the solution is no measure of growth, so a relative residual may reach 1e8. */
    const double usual_start = rule.kind == STOP_BY_ABSOLUTE_ERROR ? 0 : 1;
    return (solve_monitor){.op = op,
                           .rule = rule,
                           .must_fall = lowers_residual(kernel, op),
                           .plateau = longest_plateau(kernel, &op->grid),
                           .blown_up = most_growth * fmax(usual_start, distance_of(rule, first)),
                           .first_residual = first.residual,
                           .last_residual = first.residual,
                           .marks = {first, first},
                           .low_residual = first.residual,
                           .low_error = isnan(first.error) ? INFINITY : first.error};
}

static void follow_low(solve_monitor *monitor, double *low, double value, size_t iterations) {
    if (value < 0.99 * *low) {
        *low = value;
        monitor->fell_at = iterations;
    }
}

bool hstar_error_is_rounding(const hstar_operator *op, solve_reading now) {
    const double rounding = hstar_rounding_allowance(&op->grid) * extent_largest(now.solution);
    return now.error <= accepted_rounding * offset_of(now.solution) ||
           (extent_range(now.solution) <= rounding && now.error <= rounding);
}

/* For a solve that has stopped improving, with a residual near rounding level. */
static solve_verdict judge_halt(const solve_monitor *monitor, solve_reading now) {
    const stop_rule rule = monitor->rule;
    const bool is_plain = operator_is_helmholtz(monitor->op);
    if (rule.kind != STOP_WHEN_RIGHT)
        return is_plain || now.backward < 16 * DBL_EPSILON ? SOLVE_AT_ROUNDING
                                                           : SOLVE_STOPS_FALLING;
    const double largest = extent_largest(now.solution);
    const double rounding = hstar_rounding_allowance(&monitor->op->grid) * largest;
    if (error_passes(rule, now) || hstar_error_is_rounding(monitor->op, now))
        return SOLVE_CONVERGED;
    const bool asks_too_much =
        hstar_allowed_error(rule.tolerance, now.solution) < 1e3 * DBL_EPSILON * largest;
    return asks_too_much && now.error <= rounding ? SOLVE_AT_ROUNDING : SOLVE_STOPS_FALLING;
}

/*
 * Whether the iterations that the rate of late predicts cost more than the other method's whole
 * solve. Krylov steps speed up as they go, so a quarter of that is spent first. As when renting
 * skis, no more than twice that is spent in any case.
 */
static bool is_too_slow(solve_monitor *monitor, solve_reading now) {
    if (now.iterations >= 2 * monitor->marks[1].iterations) {
        monitor->marks[0] = monitor->marks[1];
        monitor->marks[1] = now;
    }
    const double done = (double)now.iterations, patience = monitor->rule.patience;
    if (done < fmax(FIRST_JUDGED, patience / 4) || done > 2 * patience)
        return done > 2 * patience;
    const double gain = log(monitor->marks[0].residual / now.residual) /
                        (done - (double)monitor->marks[0].iterations);
    return !hstar_residual_passes(monitor->rule, now) &&
           log(now.residual / monitor->rule.tolerance) > patience * gain;
}

solve_verdict hstar_monitor_judge(solve_monitor *monitor, solve_reading now) {
    const stop_rule rule = monitor->rule;
    if (is_met(rule, now))
        return SOLVE_CONVERGED;
    if (!(distance_of(rule, now) <= monitor->blown_up))
        return SOLVE_DIVERGED;
    if (rule.patience > 0 && is_too_slow(monitor, now))
        return SOLVE_TOO_SLOW;
    if (fabs(now.residual - monitor->last_residual) > 1e-9 * now.residual)
        monitor->moved_at = now.iterations;
    monitor->last_residual = now.residual;
    if (rule.kind != STOP_BY_ABSOLUTE_ERROR)
        follow_low(monitor, &monitor->low_residual, now.residual, now.iterations);
    if (rule.kind != STOP_BY_RESIDUAL)
        follow_low(monitor, &monitor->low_error, now.error, now.iterations);
    /* ADI's half steps are as large as the condition number, and so is their rounding. */
    if (now.iterations > PATIENCE + monitor->fell_at + monitor->fell_at / 2 &&
        hstar_near_rounding(monitor->op, now))
        return judge_halt(monitor, now);
    /*
     * Restarted GCR that has stopped gaining repeats itself. For other methods any movement counts,
     * since SOR's residual may rise for thousands of sweeps.
     */
    const size_t active_at =
        monitor->must_fall ? monitor->fell_at : max_size(monitor->moved_at, monitor->fell_at);
    return now.iterations > monitor->plateau + 2 * active_at ? SOLVE_STANDS_STILL : SOLVE_GOES_ON;
}
