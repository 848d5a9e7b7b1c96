#include "measure/checking/count.h"

#include "base/base.h"
#include "base/progress.h"
#include "host/threads.h"

#include <math.h>

const char *const status_names[] = {"converged",   "fixed",       "diverged", "stalled",
                                    "over-budget", "unsupported", "wrong",    "unverified"};

void plan_restart(const hstar_plan *plan, workbench *bench) {
    const double *start = workbench_start(bench);
    threads_prepare(plan->threads, NULL);
    hstar_plan_load(plan, start);
}

void plan_store_result(const hstar_plan *plan, workbench *bench) {
    hstar_plan_store(plan, workbench_result(bench));
}

stop_rule stop_rule_of(const workbench *bench, count_rule rule) {
    return (stop_rule){workbench_solution(bench) ? bench->stops : STOP_BY_RESIDUAL,
                       .tolerance = rule.tolerance};
}

static bool ends(count_result *result, run_status status, const char *reason) {
    result->status = status;
    result->reason = reason;
    return true;
}

static double peek_at(const hstar_plan *plan, const hstar_grid *grid, size_t node) {
    return grid->unknown[node]
               ? plan->kernel->peek(plan->state, node % (grid->nx + 1), node / (grid->nx + 1))
               : 0;
}

/* One node above the tolerance proves that the stopping rule fails, and spares a full check. */
static bool surely_unconverged(const hstar_plan *plan, const workbench *bench, quality last,
                               stop_rule rule) {
    const hstar_operator *op = &bench->problem->op;
    if (!plan->kernel->peek || op->corner[0] || operator_needs_general_code(op))
        return false;
    if (rule.kind != STOP_BY_RESIDUAL && !op->singular) {
        const double error = fabs(peek_at(plan, &op->grid, last.worst_error) -
                                  workbench_solution(bench)[last.worst_error]);
        if (rule.kind == STOP_BY_ABSOLUTE_ERROR)
            return error > rule.tolerance;
        if (error > hstar_allowed_error(rule.tolerance, bench->solution_extent))
            return true;
    }
    const size_t node = last.worst_residual;
    if (!op->grid.unknown[node])
        return false;
    const size_t nodes[5] = {node, node - 1, node + 1, node - op->grid.nx - 1,
                             node + op->grid.nx + 1};
    double u[5];
    for (size_t index = 0; index < COUNT_OF(nodes); index++)
        u[index] = peek_at(plan, &op->grid, nodes[index]);
    const double residual = fabs(residual_at(bench->problem, node, u)) / bench->start_norm;
    /* The sizes of the terms are known only from the last check, and may have grown since. */
    const double backward = residual * last.backward / last.residual / 8;
    return !hstar_residual_passes(rule,
                                  (solve_reading){.residual = residual, .backward = backward});
}

static void record(history_list *history, size_t iteration, quality judged) {
    if (!history)
        return;
    history_row *row = record_new(&history_row_type);
    row->iteration = iteration;
    row->error = finite_or_nan(judged.error);
    row->residual = finite_or_nan(judged.residual);
    LIST_ADD(*history, row);
}

static void judge(const hstar_plan *plan, workbench *bench, count_result *result) {
    plan_store_result(plan, bench);
    result->judged = workbench_judge(bench);
    if (bench->threads > 1 && bench->threads != plan->threads)
        threads_prepare(plan->threads, NULL);
}

/* Full checks thin out as the run grows; a history wants more of them. */
static size_t next_full_check(size_t done, count_rule rule) {
    return rule.history ? done + 1 + done / 48 : done + 8 + done / 4;
}

static bool is_over(const workbench *bench, count_rule rule, solve_monitor *monitor,
                    count_result *result) {
    const solve_verdict verdict =
        rule.fixed
            ? SOLVE_GOES_ON
            : hstar_monitor_judge(monitor, reading_of(bench, result->judged, result->iterations));
    if (verdict == SOLVE_CONVERGED && monitor->rule.kind != bench->stops)
        return ends(result, STATUS_UNVERIFIED,
                    "the residual meets the tolerance, but the discrete solution could not be "
                    "found, so the error is not known; --stop residual accepts such an answer");
    if (verdict == SOLVE_CONVERGED)
        return ends(result, STATUS_CONVERGED, NULL);
    if (!isfinite(result->judged.largest))
        return ends(result, STATUS_DIVERGED, "the iterate is no longer finite");
    if (result->iterations == rule.fixed)
        return ends(result, STATUS_FIXED, NULL);
    if (verdict == SOLVE_DIVERGED)
        return ends(result, STATUS_DIVERGED, "the error grew more than 1e8 times");
    if (verdict == SOLVE_AT_ROUNDING)
        return ends(result, STATUS_STALLED, "the tolerance is below what rounding allows");
    if (verdict == SOLVE_STOPS_FALLING)
        return ends(result, STATUS_STALLED,
                    "it has stopped improving on this ill-conditioned problem; try -k auto");

    if (verdict == SOLVE_STANDS_STILL)
        return ends(result, STATUS_STALLED, "the residual no longer changes");
    return result->seconds > rule.budget &&
           ends(result, STATUS_OVER_BUDGET, "raise --budget to let it finish");
}

/*
 * Single steps make this run differ from the timed one, which it checks. But kernels are quicker on
 * several, so a long fixed count goes on in calls short enough to heed the budget and an interrupt.
 */
static size_t next_step(count_rule rule, const count_result *so_far, size_t check_at) {
    const double longest_call = 0.25;
    if (!rule.fixed || so_far->seconds < longest_call)
        return 1;
    const double fit = longest_call * (double)so_far->iterations / so_far->seconds;
    const size_t left = min_size(rule.fixed, check_at) - so_far->iterations;
    return (size_t)fmax(1, fmin(fit, (double)left));
}

/* On a large mesh, the checks of a fixed count would otherwise take longer than its iterations. */
static bool can_afford_check(count_rule rule, double checking, double iterating) {
    return !rule.fixed || checking < 0.25 + iterating / 8;
}

count_result count_iterations(const hstar_plan *plan, workbench *bench, count_rule rule) {
    count_result result = {STATUS_UNFINISHED, 0, bench->start, 0, NULL};
    solve_monitor monitor =
        hstar_monitor_start(plan->kernel, &bench->problem->op, stop_rule_of(bench, rule),
                            reading_of(bench, bench->start, 0));
    size_t check_at = next_full_check(0, rule);
    size_t recorded_until = 0;
    double checking = 0;
    record(rule.history, 0, bench->start);
    plan_restart(plan, bench);
    while (!interrupted() && (rule.most == 0 || result.iterations < rule.most)) {
        const size_t step = next_step(rule, &result, check_at);
        progress_tick();
        const double before = clock_seconds();
        hstar_plan_iterate(plan, step);
        const double after = clock_seconds();
        result.seconds += after - before;
        const size_t done = result.iterations += step;
        if (done >= check_at && !can_afford_check(rule, checking, result.seconds))
            check_at = next_full_check(done, rule);
        if (done < check_at && done != rule.fixed && result.seconds <= rule.budget &&
            (rule.fixed || surely_unconverged(plan, bench, result.judged, monitor.rule)))
            continue;
        judge(plan, bench, &result);
        checking += clock_seconds() - after;
        const bool over = is_over(bench, rule, &monitor, &result);
        if (over || done >= recorded_until) {
            record(rule.history, done, result.judged);
            recorded_until = next_full_check(done, rule);
        }
        if (over)
            break;
        check_at = recorded_until;
        progress("%s/%s: iteration %zu, at %.1e", plan->kernel->method->name, plan->kernel->variant,
                 done, distance_of(bench, result.judged));
    }
    return result;
}
