#include "stop/criterion.h"

#include "kernel/gcr.h"

/* The first period's rate may be far worse than those after it, so one this good is assumed. */
static const double hoped_for_rate = 0.02;

/* A kernel that reports its own progress still has its true residual tested this often. */
enum { TRUE_TEST_EVERY = 32 };

/* A bound that has not halved in a whole cycle of GCR is held up by rounding, or by a stall. */
enum { BOUND_PATIENCE = GCR_DIRECTIONS };

/* Within this backward error, a residual is mostly the rounding of u, and falls no further. */
static const double rounding_backward_error = 16 * DBL_EPSILON;

/* A correction that is solved for leaves only rounding. Later ones help if its solve stalled. */
enum { MOST_CORRECTIONS = 3 };

/* An error that is too large is measured to this share, which is enough to plan the next batch. */
static const double measured_share = 0.25;

static double allowed_error(const stop_criterion *call) {
    return hstar_allowed_error(call->rule.stop.tolerance, call->now.solution);
}

static void note_extent(stop_criterion *call, extent of_iterate) {
    call->now.solution = call->rhs_norm == 0 ? call->start : of_iterate;
}

/* It costs a pass, and matters only where rounding may hold the residual up. */
static void find_backward_error(stop_criterion *call) {
    const bool matters =
        call->now.residual > call->rule.stop.tolerance
            ? call->log_rate > log(FAST_RATE) ||
                  (call->now.iterations > 1 && !operator_is_helmholtz(call->op))
            : call->log_rate > log(FAST_RATE) && call->now.iterations >= TRUE_TEST_EVERY;
    call->now.backward = matters ? call->now.residual * call->scale /
                                       hypot(hstar_passes_diagonal(call->passes), call->rhs_norm)
                                 : NAN;
}

static bool has_halted(const stop_criterion *call) {
    return call->log_rate > log(0.99) && hstar_near_rounding(call->op, call->now);
}

/* With convection, for a kernel that does not report its progress. */
static void bound_error(stop_criterion *call) {
    solve_reading *now = &call->now;
    now->error = NAN;
    if (!hstar_residual_passes(call->rule.stop, *now) && !has_halted(call))
        return;
    note_extent(call, hstar_estimator_extent(call->estimator, true));
    now->error = hstar_bound_from_residual(call->bound);
    if (now->error <= allowed_error(call) || !hstar_bound_exists(call->bound))
        return;
    const error_parts parts =
        hstar_bound_from_correction(call->bound, allowed_error(call), measured_share);
    call->out_of_memory = isnan(parts.size);
    now->error = fmin(now->error, parts.size + parts.remainder);
}

/* Without convection, for a kernel that does not report its progress. */
static void estimate_error(stop_criterion *call) {
    solve_reading *now = &call->now;
    const bool is_due = hstar_residual_passes(call->rule.stop, *now) || has_halted(call);
    now->error = NAN;
    if (is_due || (now->iterations > 0 && hstar_estimator_trusts_changes(call->estimator)))
        note_extent(call, hstar_estimator_extent(call->estimator, false));
    if (!is_due)
        return;
    const double watched = isnan(call->change)
                               ? NAN
                               : hstar_estimator_after_change(call->estimator, call->change,
                                                              exp(call->log_rate), now->solution);
    now->error = fmin(watched, hstar_estimator_bound(call->estimator, now->residual * call->scale));
    if (now->error <= allowed_error(call))
        return;
    note_extent(call, hstar_estimator_extent(call->estimator, true));
    /* A further period is cheaper than solving for the error, while the changes still fall. */
    const bool will_tell = now->iterations == 0 ? hstar_estimator_trusts_changes(call->estimator)
                                                : watched < call->change;
    if (now->error > allowed_error(call) && !will_tell)
        call->out_of_memory = isnan(now->error = hstar_estimator_solve(call->estimator));
}

static void note_rate(stop_criterion *call, double residual_before, size_t batch) {
    call->rate_before = call->log_rate;
    call->log_rate =
        log(call->now.residual / residual_before) * (double)call->period / (double)batch;
}

/*
 * A test costs a trip through the mesh, and keeps a kernel from fusing the iterations on either
 * side of it. So they run in batches of whole periods, as long as the last batch's rate asks for.
 * A rate that is slow or unsteady may yet improve, and so lets the batches grow only by degrees.
 */
static double periods_to_run(const stop_criterion *call) {
    if (call->now.iterations == 0)
        return 1;
    const double log_rate = call->log_rate;
    const double done = (double)call->now.iterations / (double)call->period;
    const double assumed =
        isnan(call->rate_before) ? fmin(log_rate, log(hoped_for_rate)) : log_rate;
    const double left =
        assumed < 0 ? -log(hstar_shortfall(call->rule.stop, call->now)) / assumed : INFINITY;
    if (log_rate < log(FAST_RATE))
        return fmin(ceil(left), 16);
    const bool is_steady = fabs(log_rate / call->rate_before - 1) < 0.1;
    return fmin(ceil(0.9 * left), is_steady ? done : fmax(fmin(done, 16), done / 4));
}

/* Whether the residual alone is unlikely to prove the answer right. */
static bool needs_change(const stop_criterion *call) {
    const double residual = fmin(call->now.residual, call->rule.stop.tolerance) * call->scale;
    return call->estimator && !call->bound &&
           hstar_estimator_bound(call->estimator, residual) > allowed_error(call) &&
           hstar_estimator_trusts_changes(call->estimator);
}

/* A cycle's last shifts may magnify rounding, and hide a residual that passes within the cycle. */
static bool looks_within_cycle(const stop_criterion *call) {
    return call->period > 1 && call->period <= TRUE_TEST_EVERY &&
           call->single_steps < call->period &&
           (call->single_steps > 0 ||
            (call->log_rate > log(FAST_RATE) && call->now.residual > call->rule.stop.tolerance &&
             call->now.residual < 100 * call->rule.stop.tolerance &&
             hstar_near_rounding(call->op, call->now)));
}

/* Returns the iterations up to the reading, or up to the last period if its change is watched. */
static size_t begin_batch(stop_criterion *call) {
    if (call->passes->plan->kernel->progress)
        return call->batch = 1;
    call->is_single = looks_within_cycle(call);
    call->single_steps += call->is_single;
    call->batch =
        min_size(call->is_single ? 1 : (size_t)fmax(1, periods_to_run(call)) * call->period,
                 call->rule.most_iterations - call->now.iterations);
    call->owes_period = call->watches_change = call->batch >= call->period && needs_change(call);
    return call->batch - (call->owes_period ? call->period : 0);
}

static void read_batch(stop_criterion *call) {
    const size_t batch = call->batch;
    call->change = call->watches_change ? hstar_estimator_change(call->estimator) : NAN;
    call->moved += batch == call->period ? 2 * call->change : NAN;
    const double before = call->now.residual;
    call->now.iterations += batch;
    call->now.residual = hstar_passes_residual(call->passes) / call->scale;
    if (!call->is_single)
        note_rate(call, before, batch);
    find_backward_error(call);
    if (call->bound)
        bound_error(call);
    else if (call->estimator)
        estimate_error(call);
}

/* The kernel's own figures say when the true residual is worth a pass. */
static void read_report(stop_criterion *call) {
    const hstar_plan *plan = call->passes->plan;
    solve_reading *now = &call->now;

    const hstar_progress reported = plan->kernel->progress(plan->state);
    *now = (solve_reading){now->iterations + 1,
                           reported.residual / call->scale,
                           NAN,
                           call->estimator ? error_after(&call->history, reported) : NAN,
                           {0, 0}};
    note_extent(call, reported.u);
    call->moved += reported.change;
    const bool seems_small = now->residual <= call->rule.stop.tolerance;
    const bool may_be_rounding = now->residual < call->rounding_residual;
    const bool is_promising = call->estimator
                                  ? now->error <= (seems_small ? 1 : 0.03) * allowed_error(call) &&
                                        (seems_small || may_be_rounding)
                                  : seems_small;
    if (!is_promising && now->iterations % TRUE_TEST_EVERY != 0 &&
        now->iterations < call->rule.most_iterations)
        return;
    now->residual = hstar_passes_residual(call->passes) / call->scale;
    if (now->residual <= call->rule.stop.tolerance && is_promising)
        return;
    const double terms = hypot(hstar_passes_diagonal(call->passes), call->rhs_norm) / call->scale;
    now->backward = now->residual / terms;
    call->rounding_residual = 8 * DBL_EPSILON * terms;
}

static void bound_start(stop_criterion *call) {
    if (!call->passes->plan->kernel->progress) {
        bound_error(call);
    } else if (call->now.residual <= call->rule.stop.tolerance) {
        note_extent(call, hstar_estimator_extent(call->estimator, true));
        call->now.error = hstar_bound_from_residual(call->bound);
    }
}

static void look_at_start(stop_criterion *call) {
    if (call->rhs_norm == 0)
        call->start = extent_with(hstar_estimator_extent(call->estimator, true), 0);
    if (call->now.residual == 0)
        call->now.error = 0;
    else if (call->bound)
        bound_start(call);
    else if (!call->passes->plan->kernel->progress)
        estimate_error(call);
}

stop_criterion hstar_criterion_start(hstar_passes *passes, error_estimator *estimator,
                                     error_bound *bound, call_rule rule, taken_norms taken) {
    const double scale = hstar_residual_scale(taken.rhs, taken.start, rule.heeds_start);
    stop_criterion call = {
        .now = {0, taken.start / scale, NAN, NAN, {0, 0}},
        .passes = passes,
        .op = &passes->assembly->op,
        .rule = rule,
        .estimator = estimator,
        .bound = bound,
        .low_bound = INFINITY,
        .period = hstar_method_period(passes->plan->kernel->method, &passes->config->values),
        .rhs_norm = taken.rhs,
        .scale = scale,
        .rounding_residual = INFINITY,
        .log_rate = NAN,
        .rate_before = NAN,
        .change = NAN};
    if (estimator)
        look_at_start(&call);
    call.monitor = hstar_monitor_start(passes->plan->kernel, call.op, rule.stop, call.now);
    /* No answer can then be confirmed, so a slow one is not worth waiting for. */
    if (bound && !hstar_bound_exists(bound))
        call.monitor.must_fall = true;
    return call;
}

/* The iterations may have served only to show that the start was right. They then count as none. */
static void keep_right_start(stop_criterion *call) {
    const double first = call->monitor.first_residual, error = call->moved + call->now.error;
    if (first <= call->rule.stop.tolerance && error <= allowed_error(call))
        call->now = (solve_reading){0, first, NAN, error, call->now.solution};
}

/* Whether the kernel's own iterations are still lowering the bound from the residual. */
static bool bound_is_falling(stop_criterion *call) {
    const solve_reading now = call->now;
    if (now.error < call->low_bound / 2) {
        call->low_bound = now.error;
        call->bound_halved_at = now.iterations;
    }
    const double terms = hypot(hstar_passes_diagonal(call->passes), call->rhs_norm);
    return now.iterations < call->bound_halved_at + BOUND_PATIENCE &&
           now.residual * call->scale > rounding_backward_error * terms;
}

static void apply_correction(stop_criterion *call, error_parts parts) {
    hstar_bound_apply_correction(call->bound);
    call->corrections++;
    call->moved += parts.size;
    call->monitor.fell_at = call->now.iterations;
}

/*
 * GCR lowers the residual, and cannot see an error whose residual is below the rounding of u. A
 * correction in an array of its own has no such floor, so adding it is iterative refinement.
 */
static solve_verdict confirm_by_correction(stop_criterion *call) {
    const error_parts parts = hstar_bound_from_correction(call->bound, allowed_error(call), 0);
    call->out_of_memory = isnan(parts.size);
    call->now.error = fmin(call->now.error, parts.size + parts.remainder);
    if (call->now.error <= allowed_error(call))
        return SOLVE_CONVERGED;
    if (call->corrections == MOST_CORRECTIONS || !(parts.remainder < parts.size))
        return hstar_error_is_rounding(call->op, call->now) ? SOLVE_CONVERGED : SOLVE_UNCONFIRMED;
    apply_correction(call, parts);
    return SOLVE_GOES_ON;
}

/* The solver of the bound stalls less readily than the kernel. Returns whether it has helped. */
static bool overcomes_stall(stop_criterion *call) {
    if (!hstar_bound_exists(call->bound) || call->corrections == MOST_CORRECTIONS)
        return false;
    const error_parts parts = hstar_bound_from_correction(call->bound, allowed_error(call), 0);
    call->out_of_memory = isnan(parts.size);
    if (!(parts.remainder < parts.size))
        return false;
    apply_correction(call, parts);
    return true;
}

/* With convection, a kernel's own report says only when the error is worth bounding. */
static solve_verdict confirm_report(stop_criterion *call) {
    call->now.error = hstar_bound_from_residual(call->bound);
    if (call->now.error <= allowed_error(call))
        return SOLVE_CONVERGED;
    if (!hstar_bound_exists(call->bound))
        return SOLVE_UNCONFIRMED;
    return bound_is_falling(call) ? SOLVE_GOES_ON : confirm_by_correction(call);
}

static solve_verdict review_report(stop_criterion *call, solve_verdict verdict) {
    if (verdict == SOLVE_CONVERGED)
        return confirm_report(call);
    const bool may_go_on = call->now.iterations < call->rule.most_iterations;
    if (verdict == SOLVE_GOES_ON && may_go_on)
        return verdict;
    call->now.error = hstar_bound_from_residual(call->bound);
    const bool has_stalled = verdict == SOLVE_STANDS_STILL || verdict == SOLVE_STOPS_FALLING;
    return has_stalled && may_go_on && overcomes_stall(call) ? SOLVE_GOES_ON : verdict;
}

static solve_verdict judge(stop_criterion *call) {
    const solve_verdict verdict = hstar_monitor_judge(&call->monitor, call->now);
    if (!call->bound)
        return verdict;
    if (call->passes->plan->kernel->progress && call->now.iterations > 0)
        return review_report(call, verdict);
    const bool has_no_bound = isinf(call->now.error) && !hstar_bound_exists(call->bound);
    return has_no_bound && verdict == SOLVE_GOES_ON ? SOLVE_UNCONFIRMED : verdict;
}

size_t hstar_criterion_next(stop_criterion *call) {
    if (!call->owes_period) {
        if (call->batch > 0)
            (call->passes->plan->kernel->progress ? read_report : read_batch)(call);
        if (call->out_of_memory)
            return 0;
        call->verdict = judge(call);
        if (call->verdict == SOLVE_CONVERGED)
            keep_right_start(call);
        if (call->verdict != SOLVE_GOES_ON || call->out_of_memory ||
            call->now.iterations >= call->rule.most_iterations)
            return 0;
        const size_t count = begin_batch(call);
        if (count > 0)
            return count;
    }
    hstar_estimator_change(call->estimator);
    call->owes_period = false;
    return call->period;
}
