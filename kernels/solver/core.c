#include "solver/core.h"

#include "base/arena.h"
#include "discretize/coefficients.h"
#include "discretize/constant.h"
#include "methods/direct/fft/line_plan.h"
#include "solver/array_checks.h"
#include "tuning/tuning.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void hstar_core_forget(solver_core *solver, call_phase from) {
    solver->is_chosen &= from > PHASE_CHOOSE;
    if (from == PHASE_CHOOSE)
        return;
    hstar_estimator_free(solver->estimator);
    solver->estimator = NULL;
    hstar_bound_free(solver->bound);
    solver->bound = NULL;
    solver->passes = hstar_arena_abandon(solver->passes);
    solver->last.has_iterate = false;
    if (from <= PHASE_SET_UP)
        hstar_plan_free(&solver->plan);
    if (from == PHASE_ASSEMBLE) {
        solver->assembly = solver->borrows_assembly ? NULL : hstar_arena_abandon(solver->assembly);
        solver->borrows_assembly = false;
    }
}

static double read_clock(const solver_core *solver) {
    return solver->clock ? solver->clock() : omp_get_wtime();
}

/* Charges the time since the last phase ended, so that the phases add up to the call. */
static void end_phase(solver_core *solver, call_phase phase) {
    const double now = read_clock(solver);
    solver->last.seconds[phase] += now - solver->phase_began;
    solver->phase_began = now;
}

static hstar_status out_of_memory(solver_core *solver) {
    const hstar_mesh_axis *mesh = solver->equation->mesh;
    hstar_fail(&solver->why, "out of memory for a mesh of %zu by %zu", mesh[HSTAR_X].intervals,
               mesh[HSTAR_Y].intervals);
    return HSTAR_NO_MEMORY;
}

/* It counts as assembly, in whatever phase it falls. */
static hstar_status expand(solver_core *solver, operator_detail wanted, call_phase during) {
    end_phase(solver, during);
    const bool fits =
        hstar_assembly_expand(solver->assembly, solver->equation, wanted, solver->goal.team);
    end_phase(solver, PHASE_ASSEMBLE);
    if (fits)
        return HSTAR_OK;
    hstar_core_forget(solver, PHASE_ASSEMBLE);
    return out_of_memory(solver);
}

static hstar_status assemble(solver_core *solver) {
    if (!(solver->assembly = hstar_assemble_boundary(solver->equation, solver->goal.team)))
        return out_of_memory(solver);
    const hstar_kernel *named = solver->request.kernel;
    /* A kernel with `takes_form` reads a constant form, and has no use for a box form. */
    const bool takes_box_form = !named || (named->reads == OPERATOR_AS_FORM && !named->takes_form);
    const bool has_form =
        takes_box_form && !hstar_grid_is_masked(&solver->assembly->op.grid)
            ? hstar_box_form_adopt(solver->assembly, solver->equation, hstar_line_cost,
                                   solver->goal.team)
            : hstar_constant_adopt(solver->assembly, solver->equation, solver->goal.team);
    if (!has_form && expand(solver, OPERATOR_AS_COUPLINGS, PHASE_ASSEMBLE) != HSTAR_OK)
        return HSTAR_NO_MEMORY;
    const bool is_empty = solver->assembly->op.grid.unknowns == 0;
    if (!is_empty && hstar_assembly_can_balance(solver->assembly))
        return HSTAR_OK;
    hstar_core_forget(solver, PHASE_ASSEMBLE);
    hstar_fail(&solver->why, "%s",
               is_empty ? "the region is empty: no unknown lies inside it"
                        : "with this velocity, u needs a fixed value, a leak or a g in every part "
                          "of the region");
    return is_empty ? HSTAR_BAD_INPUT : HSTAR_UNSUPPORTED;
}

/* The search for a spectrum or a stable cycle may take longer than the solve, so it can be stopped.
 */
static hstar_status choose_values(solver_core *solver, hstar_goal goal, hstar_values *values) {
    const hstar_interrupt interrupt = hstar_call_monitor_interrupt(&solver->monitor);
    goal.team.interrupt = &interrupt;
    const bool fits = hstar_choose(&goal, values);
    if (!solver->monitor.has_stopped)
        return fits ? HSTAR_OK : out_of_memory(solver);
    hstar_core_forget(solver, PHASE_CHOOSE);
    hstar_fail(&solver->why, "%s was stopped by the monitor while its parameters were chosen",
               goal.kernel->method->name);
    return HSTAR_NOT_CONVERGED;
}

/* `failed` is the pick of auto that is being given up, or NULL. */
static hstar_status choose(solver_core *solver, const auto_pick *failed) {
    hstar_goal goal = solver->goal;
    goal.op = &solver->assembly->op;
    kernel_request request = solver->request;
    if (!request.kernel &&
        expand(solver, hstar_auto_reads(goal.op, goal.team), PHASE_CHOOSE) != HSTAR_OK)
        return HSTAR_NO_MEMORY;
    solver->pick =
        request.kernel ? (auto_pick){0} : hstar_auto_pick(goal.op, solver->isa, goal.team, failed);
    request = request.kernel
                  ? hstar_request_settle(request, solver->isa, hstar_operator_traits(goal.op))
                  : (kernel_request){solver->pick.kernel, .given = hstar_values_open(),
                                     solver->pick.outer};
    if (!request.kernel) {
        hstar_fail(&solver->why, "no kernel takes this problem");
        return HSTAR_UNSUPPORTED;
    }
    if (request.outer) /* the pair that the plan points to is about to be overwritten */
        hstar_core_forget(solver, PHASE_SET_UP);
    goal.kernel = request.outer
                      ? hstar_kernel_pair_init(&solver->pair, request.outer, request.kernel)
                      : request.kernel;
    if (expand(solver, kernel_on(goal.kernel, goal.op, &request.given)->reads, PHASE_CHOOSE) !=
        HSTAR_OK)
        return HSTAR_NO_MEMORY;
    failure refusal;
    if (!solver->pick.kernel &&
        !hstar_kernel_takes_operator(goal.kernel, goal.op, &request.given, &refusal)) {
        hstar_fail(&solver->why, "%s: %s", request.kernel->method->name, refusal.text);
        return HSTAR_UNSUPPORTED;
    }
    const hstar_status status = choose_values(solver, goal, &request.given);
    if (status != HSTAR_OK)
        return status;
    const hstar_config config = {goal.op,
                                 solver->tuned ? *solver->tuned : request.given,
                                 goal.team,
                                 .kernel = goal.kernel,
                                 .isa = solver->isa,
                                 .is_for_one_solve = goal.is_for_one_solve};
    if (config.kernel != solver->config.kernel ||
        config.team.threads != solver->config.team.threads ||
        !hstar_values_agree(&config.values, &solver->config.values))
        hstar_core_forget(solver, PHASE_SET_UP);
    solver->config = config;
    snprintf(solver->kernel_name, sizeof solver->kernel_name, "%s/%s", config.kernel->method->name,
             config.kernel->variant);
    solver->is_chosen = true;
    return HSTAR_OK;
}

static hstar_status set_up(solver_core *solver) {
    if (solver->config.team.threads != solver->goal.team.threads) {
        hstar_core_forget(solver, PHASE_SET_UP);
        solver->config.team = solver->goal.team;
    }
    if (solver->passes)
        return HSTAR_OK;
    solver->setups += !solver->plan.state;
    solver->monitor.seconds_per_iteration = 0;
    if (solver->plan.state || hstar_plan_init(&solver->plan, &solver->config))
        solver->passes = hstar_passes_new(solver->assembly, &solver->plan, &solver->config);
    end_phase(solver, PHASE_SET_UP);
    return solver->passes ? HSTAR_OK : out_of_memory(solver);
}

static hstar_status prepare(solver_core *solver, const auto_pick *failed) {
    hstar_status status = HSTAR_OK;
    if (!solver->assembly) {
        status = assemble(solver);
        end_phase(solver, PHASE_ASSEMBLE);
    }
    if (status == HSTAR_OK && (failed || !solver->is_chosen)) {
        status = choose(solver, failed);
        end_phase(solver, PHASE_CHOOSE);
    }
    return status == HSTAR_OK ? set_up(solver) : status;
}

hstar_status hstar_core_prepare(solver_core *solver) {
    solver->why.text[0] = '\0';
    solver->last = (call_report){.residual = NAN, .error = NAN};
    solver->phase_began = read_clock(solver);
    return prepare(solver, NULL);
}

static hstar_status explain_failure(solver_core *solver, solve_verdict verdict) {
    static const char *const troubles[] = {[SOLVE_GOES_ON] = "reached the limit on iterations",
                                           [SOLVE_DIVERGED] = "diverged",
                                           [SOLVE_AT_ROUNDING] = "stalled at rounding level",
                                           [SOLVE_STOPS_FALLING] = "stalled",
                                           [SOLVE_STANDS_STILL] = "stalled",
                                           [SOLVE_TOO_SLOW] = "is too slow",
                                           [SOLVE_UNCONFIRMED] = "cannot confirm its answer"};
    const call_report *last = &solver->last;
    char error[64] = "";
    if (isfinite(last->error))
        snprintf(error, sizeof error, ", and the error about %.2g of the range of u", last->error);
    const bool is_ill_conditioned =
        verdict == SOLVE_UNCONFIRMED || (solver->bound && !hstar_bound_exists(solver->bound));
    const char *cause = is_ill_conditioned
                            ? "; the flow makes the system too ill-conditioned, as when it enters "
                              "through a side where u is not fixed"
                            : "";
    hstar_fail(&solver->why, "%s %s: the residual is %.3g after %zu iterations%s%s",
               solver->kernel_name, troubles[verdict], last->residual, last->iterations, error,
               cause);
    return HSTAR_NOT_CONVERGED;
}

static hstar_status explain_stop(solver_core *solver) {
    hstar_fail(&solver->why, "%s was stopped by the monitor after %zu iterations",
               solver->kernel_name, solver->last.iterations);
    return HSTAR_NOT_CONVERGED;
}

/* It fails only if the monitor ends the call. */
static hstar_status iterate(solver_core *solver, size_t count) {
    if (solver->monitor.function) {
        hstar_call_monitor_iterate(&solver->monitor, solver->passes, count,
                                   &solver->last.iterations);
    } else {
        hstar_passes_iterate(solver->passes, count);
        solver->last.iterations += count;
    }
    end_phase(solver, PHASE_ITERATE);
    return solver->monitor.has_stopped ? explain_stop(solver) : HSTAR_OK;
}

static hstar_status converge(solver_core *solver, call_rule rule, taken_norms taken) {
    const bool tests_error = rule.stop.kind == STOP_WHEN_RIGHT;
    if (tests_error && !solver->estimator &&
        !(solver->estimator = hstar_estimator_new(solver->passes)))
        return out_of_memory(solver);
    stop_criterion criterion =
        hstar_criterion_start(solver->passes, tests_error ? solver->estimator : NULL,
                              tests_error ? solver->bound : NULL, rule, taken);
    for (size_t count = 1; count > 0;) {
        count = hstar_criterion_next(&criterion);
        end_phase(solver, PHASE_TEST);
        solver->last.residual = criterion.now.residual;
        if (count > 0 && iterate(solver, count) != HSTAR_OK)
            return HSTAR_NOT_CONVERGED;
    }
    if (solver->monitor.has_stopped)
        return explain_stop(solver);
    solver->last.iterations = criterion.now.iterations;
    solver->last.error = criterion_relative_error(&criterion);
    solver->last.has_progress =
        criterion.scale == taken.rhs && criterion.now.residual < criterion.monitor.first_residual;
    if (criterion.out_of_memory)
        return out_of_memory(solver);
    return criterion.verdict == SOLVE_CONVERGED ? HSTAR_OK
                                                : explain_failure(solver, criterion.verdict);
}

static bool accepts(const direct_call *call) {
    const stop_rule *rule = call->context;
    return call->rhs_norm > TINY_NORM && call->residual_norm <= rule->tolerance * call->rhs_norm &&
           (rule->kind == STOP_BY_RESIDUAL ||
            call->error <= hstar_allowed_error(rule->tolerance, call->solution));
}

/* Whatever is unusual about a call, such as bad input or a need for refinement, is left to the
 * usual path. */
static bool solves_directly(solver_core *solver, call_rule rule, const double *source, double *u) {
    const bool is_fixed = rule.stop.tolerance == 0;
    if (!solver->plan.kernel->call ||
        (is_fixed ? rule.most_iterations != 1 : rule.most_iterations == 0))
        return false;
    direct_call call = {solver->assembly,          source,     u,
                        is_fixed ? NULL : accepts, &rule.stop, .tolerance = rule.stop.tolerance};
    const bool is_solved = solver->plan.kernel->call(solver->plan.state, &call);
    end_phase(solver, PHASE_ITERATE);
    if (!is_solved)
        return false;
    solver->passes->u_is_stale = solver->last.has_iterate = true;
    solver->passes->gain = 1;
    solver->last.iterations = 1;
    solver->last.removed_mean = call.removed_mean;
    solver->last.residual = is_fixed ? NAN : call.residual_norm / call.rhs_norm;
    if (!is_fixed && rule.stop.kind == STOP_WHEN_RIGHT)
        solver->last.error = call.error == 0 ? 0 : call.error / extent_range(call.solution);
    return true;
}

/* It may use the kernel's plan, and so comes before the kernel takes its right side. */
static hstar_status prepare_bound(solver_core *solver, stop_rule rule) {
    const bool is_needed = rule.tolerance > 0 && rule.kind == STOP_WHEN_RIGHT &&
                           !operator_is_symmetric(&solver->assembly->op);
    if (!is_needed || solver->bound)
        return HSTAR_OK;
    solver->bound = hstar_bound_new(solver->passes, hstar_call_monitor_interrupt(&solver->monitor));
    end_phase(solver, PHASE_TEST);
    if (solver->monitor.has_stopped) { /* The search was cut short, so the next call repeats it. */
        hstar_core_forget(solver, PHASE_LOAD);
        return explain_stop(solver);
    }
    return solver->bound ? HSTAR_OK : out_of_memory(solver);
}

static hstar_status run_kernel(solver_core *solver, call_rule rule, const double *source,
                               double *u) {
    solver->last.iterations = 0;
    if (solver->plan.kernel->call && hstar_call_monitor_stops(&solver->monitor))
        return explain_stop(solver);
    if (solves_directly(solver, rule, source, u))
        return HSTAR_OK;
    if (solver->plan.kernel->call && expand(solver, OPERATOR_IN_FULL, PHASE_LOAD) != HSTAR_OK)
        return HSTAR_NO_MEMORY;
    const hstar_status prepared = prepare_bound(solver, rule.stop);
    if (prepared != HSTAR_OK)
        return prepared;
    hstar_passes *passes = solver->passes;
    const bool is_fixed = rule.stop.tolerance == 0;
    hstar_forcing forcing = {.source = source, .values = u};
    solver->last.removed_mean = hstar_forcing_balance(
        &forcing, solver->assembly, blocks_count(&passes->blocks), passes->balance_room);
    const taken_norms taken = hstar_passes_take(passes, &forcing, !is_fixed);
    end_phase(solver, PHASE_LOAD);
    if (!(solver->last.has_iterate = isfinite(taken.rhs + taken.start))) {
        hstar_arrays_explain_input(solver->assembly, source, u, &solver->why);
        return HSTAR_BAD_INPUT;
    }
    const hstar_status status =
        is_fixed ? iterate(solver, rule.most_iterations) : converge(solver, rule, taken);
    if (status == HSTAR_OK && solver->last.iterations > 0)
        hstar_passes_give(passes, u);
    end_phase(solver, PHASE_STORE);
    return status;
}

/* A copy of the caller's u that holds the progress so far; or u itself, if memory is short. */
static double *keep_progress(const solver_core *solver, double *start, const double *u) {
    const size_t bytes = mesh_span(solver->equation->mesh) * sizeof *u;
    double *copy = !solver->last.has_progress ? NULL : start == u ? malloc(bytes) : start;
    if (copy)
        hstar_passes_give(solver->passes, memcpy(copy, u, bytes));
    return copy ? copy : start;
}

/* A kernel to which auto falls back stays for later calls, until the operator changes. */
hstar_status hstar_core_solve(solver_core *solver, call_rule rule, const double *source,
                              double *u) {
    hstar_call_monitor_begin(&solver->monitor);
    hstar_status status = hstar_core_prepare(solver);
    double *start = u;
    while (status == HSTAR_OK) {
        rule.stop.patience = solver->pick.patience;
        status = run_kernel(solver, rule, source, start);
        rule.most_iterations -= solver->last.iterations;
        if (status != HSTAR_NOT_CONVERGED || rule.stop.patience == 0 || rule.most_iterations == 0 ||
            solver->monitor.has_stopped)
            break;
        solver->why.text[0] = '\0';
        start = keep_progress(solver, start, u);
        solver->last.abandoned_seconds = 0;
        for (call_phase phase = PHASE_SET_UP; phase < CALL_PHASES; phase++)
            solver->last.abandoned_seconds += solver->last.seconds[phase];
        hstar_core_forget(solver, PHASE_SET_UP);
        status = prepare(solver, &solver->pick);
    }
    if (start != u && status == HSTAR_OK)
        hstar_passes_give(solver->passes, u);
    if (start != u)
        free(start);
    return status;
}
