#include "measure/case.h"

#include "catalog/catalog.h"
#include "catalog/plugin_adapter.h"
#include "catalog/supervisor.h"
#include "host/threads.h"
#include "measure/checking/well_conditioned.h"

#include <math.h>

void case_announce(const bench_case *one) {
    supervisor_note_setting(one->setting, one->is_trial);
}

bool case_is_barred(bench_case *one) {
    case_announce(one);
    return kernel_is_barred(one->choice->kernel, &one->reason);
}

void case_tear_down(bench_case *one) {
    case_announce(one);
    hstar_core_forget(&one->solver, PHASE_ASSEMBLE);
}

void case_instruct_solver(bench_case *one, const workbench *bench) {
    const kernel_choice *choice = one->choice;
    solver_core *solver = &one->solver;
    solver->equation = bench->problem->equation;
    solver->request =
        (kernel_request){choice->is_auto ? NULL : choice->kernel, .given = choice->given};
    solver->isa = one->choice->isa;
    solver->goal = one->chosen->goal;
    solver->goal.team = one->config.team;
    solver->tuned = choice->is_auto ? NULL : &one->config.values;
}

/* On the problem's own assembly, and with the case's own kernel and values. */
static void make_plan(bench_case *one, const workbench *bench) {
    const hstar_kernel *kernel = one->config.kernel = one->choice->kernel;
    one->config.isa = one->choice->isa;
    one->config.is_for_one_solve = bench->is_for_one_solve;
    solver_core *solver = &one->solver;
    solver->assembly = bench->problem->assembly;
    solver->borrows_assembly = solver->is_chosen = true;
    solver->pick = one->choice->pick;
    solver->config = one->config;
    if (!hstar_plan_init(&solver->plan, &solver->config))
        quit(EXIT_FAILED, "%s/%s: out of memory for a mesh of %zu unknowns", kernel->method->name,
             kernel->variant, one->config.op->grid.unknowns);
}

void case_take_rhs(bench_case *one, const workbench *bench) {
    hstar_plan_set_rhs(&one->solver.plan, bench->problem->rhs);
    one->scale = 1;
}

void case_set_up(bench_case *one, const workbench *bench) {
    case_tear_down(one);
    threads_prepare(one->config.team.threads, NULL);
    const double start = clock_seconds();
    make_plan(one, bench);
    case_take_rhs(one, bench);
    sample_add(&one->setups, clock_seconds() - start);
}

/* A virtual machine now and then takes five times as long over fresh pages, so two is too few to
 * average. */
double case_setup_seconds(const bench_case *one) {
    const sample_list *setups = &one->setups;
    return setups->count == 2 ? fmin(setups->at[0], setups->at[1])
                              : median_of(setups->at, setups->count).value;
}

void case_free(bench_case *one) {
    case_tear_down(one);
    free(one->calls.at);
    free(one->first_calls.at);
    free(one->first_phases.at);
    free(one->counted_print.sums);
    free(one->samples.at);
    free(one->setups.at);
    free(one->cpus);
    free(one->varied);
}

static fingerprint after_iterations(const hstar_plan *plan, workbench *bench, size_t count) {
    plan_restart(plan, bench);
    if (count > 0)
        hstar_plan_iterate(plan, count);
    plan_store_result(plan, bench);
    return fingerprint_take(bench);
}

static fingerprint first_iterates(const hstar_plan *plan, workbench *bench) {
    return after_iterations(plan, bench, REFERENCE_ITERATIONS);
}

static bool varies_with_threads(const bench_case *one) {
    return one->choice->kernel->depends_on_threads && one->config.team.threads > 1;
}

/* A power of two scales every iterate of a linear solve exactly. */
const double *case_next_data(bench_case *one, workbench *bench) {
    const double *start = workbench_start(bench);
    const size_t nodes = bench->problem->op.grid.nodes;
    one->varied = one->varied ? one->varied : allocate(2 * nodes, sizeof(double));
    one->solves++;
    one->scale = one->solver.plan.kernel->method->solves_nothing
                     ? 1
                     : ldexp(one->solves % 2 ? -1 : 1, (int)(one->solves * 5 % 17) - 8);
    for (size_t at = 0; at < nodes; at++) {
        one->varied[at] = one->scale * bench->problem->rhs[at];
        one->varied[nodes + at] = one->scale * start[at];
    }
    return one->varied;
}

void case_load_start(bench_case *one, workbench *bench) {
    if (!one->solver.plan.kernel->is_foreign) {
        hstar_plan_load(&one->solver.plan, workbench_start(bench));
        return;
    }
    const double *rhs = case_next_data(one, bench);
    hstar_plan_set_rhs(&one->solver.plan, rhs);
    hstar_plan_load(&one->solver.plan, rhs + bench->problem->op.grid.nodes);
}

void case_store_result(const bench_case *one, workbench *bench) {
    plan_store_result(&one->solver.plan, bench);
    for (size_t at = 0; one->scale != 1 && at < bench->problem->op.grid.nodes; at++)
        bench->u[at] /= one->scale;
}

static const hstar_kernel *reference_of(const bench_case *one) {
    case_announce(one);
    return catalog_reference(one->choice->kernel->method, hstar_operator_traits(one->config.op),
                             &one->choice->given);
}

bool case_is_reference(const bench_case *one) {
    return one->choice->kernel == reference_of(one);
}

fingerprint reference_fingerprint(const bench_case *like, workbench *bench) {
    const kernel_choice naive = {.kernel = reference_of(like), .isa = like->choice->isa};
    if (!naive.kernel || hstar_operator_traits(like->config.op) & ~naive.kernel->features)
        return (fingerprint){0};
    bench_case reference = {.choice = &naive,
                            .config = like->config,
                            .setting = like->setting,
                            .is_trial = like->is_trial};
    reference.config.team.threads = bench->threads;
    case_set_up(&reference, bench);
    const fingerprint print = first_iterates(&reference.solver.plan, bench);
    case_free(&reference);
    return print;
}

/* Ill-conditioning magnifies rounding without limit, so the kernel is tried again without it. */
static bool agrees_when_well_conditioned(const bench_case *one, const workbench *bench) {
    hstar_problem *sibling = well_conditioned_like(bench->problem);
    workbench benign = workbench_new(sibling, bench->threads);
    bench_case again = {.choice = one->choice,
                        .config = one->config,
                        .setting = one->setting,
                        .is_trial = one->is_trial};
    again.config.op = &sibling->op;
    fingerprint expected =
        case_is_reference(one) ? (fingerprint){0} : reference_fingerprint(&again, &benign);
    case_set_up(&again, &benign);
    if (!expected.sums) { /* its own single steps must then do */
        plan_restart(&again.solver.plan, &benign);
        for (size_t done = 0; done < REFERENCE_ITERATIONS; done++)
            hstar_plan_iterate(&again.solver.plan, 1);
        plan_store_result(&again.solver.plan, &benign);
        expected = fingerprint_take(&benign);
    }
    const fingerprint found = first_iterates(&again.solver.plan, &benign);
    const bool agree =
        fingerprints_differ(&benign, one->choice->kernel->method, expected, found) == SIZE_MAX;
    free(expected.sums);
    free(found.sums);
    case_free(&again);
    workbench_free(&benign);
    well_conditioned_free(sibling);
    return agree;
}

/* The case gives up its memory for that trial, and is then loaded with the workbench's iterate. */
static bool rounding_explains_difference(bench_case *one, const workbench *bench) {
    if (bench->is_well_conditioned)
        return false;
    case_tear_down(one);
    const bool agrees = agrees_when_well_conditioned(one, bench);
    case_set_up(one, bench);
    hstar_plan_load(&one->solver.plan, bench->u);
    return agrees;
}

static bool follows_reference(bench_case *one, workbench *bench, fingerprint reference) {
    if (!reference.sums || case_is_reference(one) || varies_with_threads(one))
        return true;
    const fingerprint print = first_iterates(&one->solver.plan, bench);
    const size_t row = fingerprints_differ(bench, one->choice->kernel->method, reference, print);
    free(print.sums);
    return row == SIZE_MAX || rounding_explains_difference(one, bench) ||
           hstar_fail(&one->reason, "differs from the naive variant in row %zu after %d iterations",
                      row, REFERENCE_ITERATIONS);
}

static bool keeps_solution(bench_case *one, workbench *bench) {
    const hstar_plan *plan = &one->solver.plan;
    if (!bench->problem->exact_is_discrete || plan->kernel->method->solves_nothing)
        return true;
    threads_prepare(plan->threads, NULL);
    hstar_plan_load(plan, bench->problem->exact);
    hstar_plan_iterate(plan, 1);
    plan_store_result(plan, bench);
    const double moved = workbench_judge(bench).error;
    return moved <= hstar_rounding_allowance(&bench->problem->op.grid) *
                        fmax(bench->start.error, bench->start.largest) ||
           hstar_fail(&one->reason, "started at the solution, it moves %.2g away", moved);
}

static bool keeps_within_arrays(bench_case *one) {
    const hstar_plan *plan = &one->solver.plan;
    return !plan->kernel->audit || plan->kernel->audit(plan->state, &one->reason);
}

/* All the work must be in `iterate`: none before it, and some in it. */
static bool works_in_iterations(bench_case *one, workbench *bench) {
    if (!one->solver.plan.kernel->is_foreign)
        return true;
    workbench_start(bench);
    const fingerprint start = fingerprint_take(bench);
    const fingerprint loaded = after_iterations(&one->solver.plan, bench, 0);
    /* Single precision may round the start. */
    const bool keeps_start = fingerprints_within(bench, start, loaded, 1e-5) == SIZE_MAX;
    const fingerprint iterated = first_iterates(&one->solver.plan, bench);
    const bool moves = !one->rule.fixed || !(bench->start.backward > 1e-10) ||
                       fingerprints_within(bench, loaded, iterated, 0) != SIZE_MAX;
    free(start.sums);
    free(loaded.sums);
    free(iterated.sums);
    return (keeps_start ||
            hstar_fail(&one->reason, "before any iteration, it stores another u than it loaded")) &&
           (moves || hstar_fail(&one->reason, "its iterations do not change u"));
}

/* A kernel whose iterates are a matter of chance gets the most of several counts, and a margin. */
static void count_again(bench_case *one, workbench *bench) {
    enum { COUNTS = 3 };
    count_rule rule = one->rule;
    rule.history = NULL;
    bool repeats = true;
    for (size_t done = 1; done < COUNTS && one->counted.status == STATUS_CONVERGED; done++) {
        const count_result again = count_iterations(&one->solver.plan, bench, rule);
        repeats = repeats && again.judged.residual == one->counted.judged.residual;
        if (again.status != STATUS_CONVERGED || again.iterations > one->counted.iterations)
            one->counted = again;
    }
    if (!repeats && one->counted.status == STATUS_CONVERGED)
        one->counted.iterations += 1 + one->counted.iterations / 20;
}

void case_count(bench_case *one, workbench *bench, fingerprint reference) {
    case_set_up(one, bench);
    if (!follows_reference(one, bench, reference) || !keeps_solution(one, bench) ||
        !works_in_iterations(one, bench)) {
        one->counted = (count_result){.status = STATUS_WRONG, .judged = NO_QUALITY};
        return;
    }
    one->counted = count_iterations(&one->solver.plan, bench, one->rule);
    if (varies_with_threads(one))
        count_again(one, bench);
    const char *hint = one->counted.status == STATUS_DIVERGED
                           ? one->choice->kernel->method->divergence_hint
                           : NULL;
    if (one->counted.reason)
        hstar_fail(&one->reason, "%s%s%s", one->counted.reason, hint ? "; " : "", hint ? hint : "");
    if (!keeps_within_arrays(one))
        one->counted.status = STATUS_WRONG;
    if (case_is_timed(one))
        one->counted_print = fingerprint_take(bench);
}

/* One call and many round differently, which shows when the tolerance is near rounding. */
static bool meets_rule(const bench_case *one, const workbench *bench, quality judged) {
    const stop_rule rule = stop_rule_of(bench, one->rule);
    solve_reading timed = reading_of(bench, judged, 0);
    const double slack = hstar_near_rounding(&bench->problem->op, timed) ? 4 : 1.01;
    if (rule.kind != STOP_WHEN_RIGHT)
        return hstar_shortfall(rule, timed) <= slack;
    /* The count may have ended at a halt, with a right answer and its residual still high. */
    const quality counted = one->counted.judged;
    return (judged.residual <= slack * fmax(rule.tolerance, counted.residual) ||
            hstar_residual_passes(rule, timed)) &&
           timed.error <=
               fmax(hstar_allowed_error(rule.tolerance, timed.solution), counted.discrete_error);
}

static run_status timed_status(bench_case *one, workbench *bench) {
    case_store_result(one, bench);
    const quality judged = workbench_judge(bench);
    const bool misses = one->counted.status == STATUS_CONVERGED && !meets_rule(one, bench, judged);
    one->counted.judged = judged;
    const fingerprint print = fingerprint_take(bench);
    const size_t row =
        varies_with_threads(one)
            ? SIZE_MAX
            : fingerprints_differ(bench, one->choice->kernel->method, one->counted_print, print);
    free(print.sums);
    if (!misses && row == SIZE_MAX)
        return one->counted.status;
    if (varies_with_threads(one) && distance_of(bench, judged) < 100 * one->rule.tolerance) {
        hstar_fail(&one->reason,
                   "it meets the tolerance in some runs only, since its count varies");
        return STATUS_STALLED;
    }
    const bool is_rounding =
        rounding_explains_difference(one, bench) ||
        (row == SIZE_MAX && bench->stops == STOP_WHEN_RIGHT &&
         hstar_near_rounding(&bench->problem->op, reading_of(bench, judged, 0)));
    if (is_rounding && !misses)
        return one->counted.status;
    if (is_rounding)
        hstar_fail(
            &one->reason,
            "it meets the tolerance in some runs only, since rounding moves its result as much");
    else if (misses)
        hstar_fail(&one->reason, "the timed run ended at %.2g, above the tolerance",
                   distance_of(bench, judged));
    else
        hstar_fail(&one->reason, "the timed run differs from the untimed one in row %zu", row);
    return is_rounding ? STATUS_STALLED : STATUS_WRONG;
}

void case_check_timed(bench_case *one, workbench *bench) {
    case_announce(one);
    one->counted.status = keeps_within_arrays(one) ? timed_status(one, bench) : STATUS_WRONG;
    if (!case_is_timed(one))
        one->samples.count = one->calls.count = one->first_calls.count = 0;
    one->checked = one->samples.count;
}
