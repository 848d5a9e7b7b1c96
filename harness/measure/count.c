#include "measure/count.h"

#include "base/base.h"
#include "host/threads.h"

#include <math.h>

const char *const status_names[] = {"converged",   "fixed",       "diverged", "stalled",
                                    "over-budget", "unsupported", "wrong"};

/* Within a cycle of ADI shifts the error may rise for a while, but not by this much. */
static const double blown_up = 1e8;

void solver_restart(const solver *running, workbench *bench) {
    const double *start = workbench_start(bench);
    threads_prepare(running->threads, NULL);
    running->kernel->load(running->state, start);
}

void solver_store(const solver *running, workbench *bench) {
    running->kernel->store(running->state, workbench_result(bench));
}

bool at_rounding_level(const workbench *bench, quality judged) {
    /* ADI's half steps are as large as the condition number, and so is their rounding. */
    return judged.backward < hstar_rounding_allowance(&bench->problem->system);
}

/* The last checks at which the residual moved at all, and at which the distance clearly fell. */
typedef struct {
    double residual;
    size_t moved_at;
    double clear_distance;
    size_t clearly_at;
} records;

static void note_records(records *best, size_t iteration, double distance, double residual) {
    if (fabs(residual - best->residual) > 1e-9 * residual)
        best->moved_at = iteration;
    best->residual = residual;
    if (distance < 0.99 * best->clear_distance) {
        best->clear_distance = distance;
        best->clearly_at = iteration;
    }
}

static bool ends(count_result *result, run_status status, const char *reason) {
    result->status = status;
    result->reason = reason;
    return true;
}

static bool fails_to_converge(const workbench *bench, const records *best, count_result *result) {
    const size_t done = result->iterations;
    const double distance = distance_of(bench, result->judged);
    /* A start at the solution leaves the residual no lower to go, and no measure of growth. */
    const double start = bench->problem->exact_is_discrete ? bench->start.error : 1;
    if (!(distance <= blown_up * start))
        return ends(result, STATUS_DIVERGED, "the error grew more than 1e8 times");
    if (at_rounding_level(bench, result->judged) &&
        done > 64 + best->clearly_at + best->clearly_at / 2)
        return ends(result, STATUS_STALLED, "the tolerance is below what rounding allows");
    /* Nothing less than standing still counts: SOR's residual may rise for thousands of sweeps. */
    return done > 64 + 2 * best->moved_at &&
           ends(result, STATUS_STALLED, "the residual no longer changes");
}

/* One node above the tolerance proves that the stopping rule fails, and spares a full check. */
static bool surely_unconverged(const solver *running, const workbench *bench, size_t node,
                               double tolerance) {
    const hstar_problem *problem = bench->problem;
    const size_t width = problem->system.nx + 1;
    const hstar_kernel *kernel = running->kernel;
    if (!kernel->peek || !problem->system.unknown[node] || problem->system.corner[0])
        return false;
    if (problem->exact_is_discrete)
        return fabs(kernel->peek(running->state, node % width, node / width) -
                    problem->exact[node]) > tolerance;
    const size_t nodes[5] = {node, node - 1, node + 1, node - width, node + width};
    double u[5];
    for (size_t index = 0; index < COUNT_OF(nodes); index++)
        u[index] = problem->system.unknown[nodes[index]]
                       ? kernel->peek(running->state, nodes[index] % width, nodes[index] / width)
                       : 0;
    return fabs(residual_at(&problem->system, node, u)) > tolerance * bench->start_norm;
}

static void record(json_t *history, size_t iteration, quality judged) {
    if (history)
        json_array_append_new(history, json_pack("[Ioo]", (json_int_t)iteration,
                                                 json_number_or_null(judged.error),
                                                 json_number_or_null(judged.residual)));
}

static void judge(const solver *running, workbench *bench, count_result *result) {
    solver_store(running, bench);
    result->judged = workbench_judge(bench);
    if (bench->threads > 1 && bench->threads != running->threads)
        threads_prepare(running->threads, NULL);
}

/* Full checks thin out as the run grows; a history wants more of them. */
static size_t next_full_check(size_t done, count_rule rule) {
    return rule.history ? done + 1 + done / 48 : done + 8 + done / 4;
}

static bool is_over(const workbench *bench, count_rule rule, const records *best,
                    count_result *result) {
    if (!rule.fixed && distance_of(bench, result->judged) <= rule.tolerance)
        return ends(result, STATUS_CONVERGED, NULL);
    if (!isfinite(result->judged.largest))
        return ends(result, STATUS_DIVERGED, "the iterate is no longer finite");
    if (result->iterations == rule.fixed)
        return ends(result, STATUS_FIXED, NULL);
    if (!rule.fixed && fails_to_converge(bench, best, result))
        return true;
    return result->seconds > rule.budget &&
           ends(result, STATUS_OVER_BUDGET, "raise --budget to let it finish");
}

count_result count_iterations(const solver *running, workbench *bench, count_rule rule) {
    count_result result = {STATUS_UNFINISHED, 0, bench->start, 0, NULL};
    const double start = distance_of(bench, bench->start);
    records best = {bench->start.residual, 0, start, 0};
    size_t check_at = next_full_check(0, rule);
    size_t recorded_until = 0;
    record(rule.history, 0, bench->start);
    solver_restart(running, bench);
    while (!interrupted() && (rule.most == 0 || result.iterations < rule.most)) {
        const double before = clock_seconds();
        running->kernel->iterate(running->state, 1);
        result.seconds += clock_seconds() - before;
        const size_t done = ++result.iterations;
        if (done < check_at && done != rule.fixed && result.seconds <= rule.budget &&
            (rule.fixed || surely_unconverged(running, bench, result.judged.worst, rule.tolerance)))
            continue;
        judge(running, bench, &result);
        note_records(&best, done, distance_of(bench, result.judged), result.judged.residual);
        const bool over = is_over(bench, rule, &best, &result);
        if (over || done >= recorded_until) {
            record(rule.history, done, result.judged);
            recorded_until = next_full_check(done, rule);
        }
        if (over)
            break;
        check_at = recorded_until;
        progress("%s/%s: iteration %zu, at %.1e", running->kernel->method->name,
                 running->kernel->variant, done, distance_of(bench, result.judged));
    }
    return result;
}
