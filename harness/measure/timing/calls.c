#include "measure/timing/calls.h"

#include "catalog/catalog.h"
#include "host/threads.h"

#include <math.h>
#include <string.h>

/* The workbench's array serves as the caller's u, since a mesh has no more nodes than its grid. */
static double *callers_u(workbench *bench) {
    const hstar_problem *problem = bench->problem;
    if (!problem->values)
        workbench_start(bench);
    double *u = workbench_result(bench);
    return problem->values
               ? memcpy(u, problem->values, mesh_nodes(problem->op.grid.mesh) * sizeof *u)
               : u;
}

/* A tolerance of 0 runs exactly `most` iterations. */
static hstar_status call(solver_core *solver, workbench *bench, double tolerance, size_t most) {
    const call_rule rule = {{bench->calls_stop, tolerance, false}, most, bench->problem->initial};
    double *u = callers_u(bench);
    threads_prepare(solver->goal.team.threads, NULL);
    const hstar_status status = hstar_core_solve(solver, rule, bench->problem->source, u);
    if (status == HSTAR_NO_MEMORY)
        quit(EXIT_FAILED, "%s", solver->why.text);
    return status;
}

static double seconds_from(const call_report *report, call_phase first) {
    return sum_in_order(report->seconds + first, CALL_PHASES - first);
}

/*
 * A peer runs the counted iterations, and its answer is checked outside its time. Any other kernel
 * can only estimate the error that the count knew, and so may take more.
 */
static call_timing run_call(bench_case *one, workbench *bench) {
    enum { SPARE_ITERATIONS = 256 };
    const solver_core *solver = &one->solver;
    const size_t count = one->counted.iterations;
    const bool is_fixed = one->rule.fixed || one->choice->kernel->is_peer;
    case_instruct_solver(one, bench);
    one->solver.clock = clock_seconds;
    one->call_failed = call(&one->solver, bench, is_fixed ? 0 : one->rule.tolerance,
                            is_fixed ? count : 4 * count + SPARE_ITERATIONS) != HSTAR_OK ||
                       solver->pick.kernel != one->choice->pick.kernel;
    one->call_iterations = solver->last.iterations;
    if (!one->call_failed)
        return (call_timing){seconds_from(&solver->last, PHASE_LOAD),
                             solver->last.seconds[PHASE_ITERATE]};
    one->calls.count = one->first_calls.count = one->first_phases.count = 0;
    case_set_up(one, bench);
    return (call_timing){NAN, NAN};
}

call_timing calls_time_first(bench_case *one, workbench *bench) {
    case_tear_down(one);
    const call_timing timing = run_call(one, bench);
    if (one->call_failed)
        return timing;
    sample_add(&one->first_calls, seconds_from(&one->solver.last, PHASE_ASSEMBLE));
    for (call_phase phase = 0; phase < CALL_PHASES; phase++)
        sample_add(&one->first_phases, one->solver.last.seconds[phase]);
    one->scale = 1;
    if (one->choice->kernel->is_peer)
        case_check_timed(one, bench);
    return timing;
}

static call_timing later_call(bench_case *one, workbench *bench) {
    if (!one->call_failed && !one->solver.passes) /* the case has been set up again */
        run_call(one, bench);
    return one->call_failed ? (call_timing){NAN, NAN} : run_call(one, bench);
}

call_timing calls_time_later(bench_case *one, workbench *bench) {
    const call_timing timing = later_call(one, bench);
    if (!one->call_failed)
        sample_add(&one->calls, timing.call);
    return timing;
}

void calls_warm_up(bench_case *one, workbench *bench) {
    later_call(one, bench);
}

void calls_end(bench_case *one, const workbench *bench) {
    case_take_rhs(one, bench);
    hstar_core_forget(&one->solver, PHASE_LOAD);
}

double calls_settle_auto(kernel_choice *choice, workbench *bench, count_rule rule,
                         hstar_goal goal) {
    enum { MOST_ITERATIONS = 400 }; /* more than any pick gets that is not the last */
    solver_core solver = {bench->problem->equation, .isa = choice->isa, goal,
                          .assembly = bench->problem->assembly, .borrows_assembly = true};
    solver.clock = clock_seconds;
    threads_prepare(goal.team.threads, NULL);
    if (hstar_core_prepare(&solver) != HSTAR_OK)
        quit(EXIT_FAILED, "%s", solver.why.text);
    const call_report prepared = solver.last;
    if (solver.pick.patience > 0 && !rule.fixed)
        call(&solver, bench, rule.tolerance, MOST_ITERATIONS);
    const double lost = solver.last.abandoned_seconds;
    choice->pick = solver.pick;
    choice->kernel = solver.pick.outer ? catalog_pair(solver.pick.outer, solver.pick.kernel)
                                       : solver.pick.kernel;
    hstar_core_forget(&solver, PHASE_ASSEMBLE);
    return prepared.seconds[PHASE_CHOOSE] + (lost > 0 ? lost + prepared.seconds[PHASE_SET_UP] : 0);
}
