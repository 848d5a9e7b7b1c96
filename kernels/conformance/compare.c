#include "conformance/compare.h"

#include "base/arena.h"
#include "base/common.h"
#include "grid/guard.h"
#include "kernel/plan.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

/* Lists of calls end with 0. One of these is longer than any wavefront is deep. */
enum { ITERATIONS = 21 };
static const size_t split_calls[] = {1, 2, ITERATIONS - 3, 0};

static const double rounding = 1e-11;

static double rounding_of(const hstar_attempt *attempt) {
    return attempt->kernel->method->uses_floats ? 1e-4 : rounding;
}

typedef struct {
    char text[80];
} point_text;

static point_text point_at(const hstar_operator *op, size_t at) {
    const size_t row = at / (op->grid.nx + 1);
    point_text point;
    snprintf(point.text, sizeof point.text,
             op->grid.nz > 0 ? "(i, j, l) = (%zu, %zu, %zu)" : "(i, j) = (%zu, %zu)",
             at % (op->grid.nx + 1), row % (op->grid.ny + 1), row / (op->grid.ny + 1));
    return point;
}

static bool peeks_agree(const hstar_attempt *attempt, const hstar_plan *plan, const double *u,
                        failure *why) {
    const hstar_operator *op = &attempt->on->op;
    const size_t width = op->grid.nx + 1;
    for (size_t at = 0; plan->kernel->peek && at < width * (op->grid.ny + 1); at++)
        if (op->grid.unknown[at] && !isnan(u[at]) &&
            plan->kernel->peek(plan->state, at % width, at / width) != u[at])
            return hstar_fail(why, "peek and store differ at %s", point_at(op, at).text);
    return true;
}

/* Another right side and another start go first, and must leave no trace. */
static bool run_calls(const hstar_attempt *attempt, const hstar_plan *plan, const double *start,
                      const size_t *calls, const guarded_array *u, failure *why) {
    const hstar_kernel *kernel = plan->kernel;
    for (size_t at = 0; at < u->count; at++)
        u->at[at] = attempt->on->op.grid.unknown[at] ? attempt->stale : 0;
    hstar_plan_set_rhs(plan, attempt->on->solution);
    hstar_plan_load(plan, u->at);
    hstar_plan_iterate(plan, 1);
    hstar_plan_set_rhs(plan, attempt->on->rhs);
    hstar_plan_load(plan, u->at);
    hstar_plan_iterate(plan, 1);
    hstar_plan_load(plan, memcpy(u->at, start, u->count * sizeof *start));
    memset(u->at, 0xff, u->count * sizeof *u->at);
    for (; *calls; calls++)
        hstar_plan_iterate(plan, *calls);
    hstar_plan_store(plan, u->at);
    return (!kernel->audit || kernel->audit(plan->state, why)) &&
           hstar_guarded_is_intact(u, "u", why) && peeks_agree(attempt, plan, u->at, why);
}

/* The result as an arena; or NULL, with the reason. */
static double *iterate_from(const hstar_attempt *attempt, const double *start, const size_t *calls,
                            failure *why) {
    const hstar_operator *op = &attempt->on->op;
    const unsigned long long checksum = hstar_case_checksum(attempt->on);
    double *result = hstar_arena_new(op->grid.nodes * sizeof *result);
    const guarded_array u = result ? hstar_guarded_new(result, &op->grid, 1) : (guarded_array){0};
    const hstar_config config = {
        op, attempt->values, {attempt->threads, .ignores_grain = true}, .kernel = attempt->kernel};
    hstar_plan plan;
    if (!u.at || !hstar_plan_init(&plan, &config)) {
        hstar_fail(why, "its set-up failed");
        return hstar_arena_abandon(result);
    }
    bool good = run_calls(attempt, &plan, start, calls, &u, why);
    hstar_plan_free(&plan);
    if (good && (plan.threads < 1 || plan.threads > attempt->threads))
        good = hstar_fail(why, "it says that it uses %zu threads", plan.threads);
    if (good && hstar_case_checksum(attempt->on) != checksum)
        good = hstar_fail(why, "it wrote to the system's arrays, which are only to be read");
    return good ? memcpy(result, u.at, u.count * sizeof *result) : hstar_arena_abandon(result);
}

static double *iterate_at_once(const hstar_attempt *attempt, size_t count, failure *why) {
    return iterate_from(attempt, attempt->on->start, (size_t[]){count, 0}, why);
}

/* `within` is relative to the largest value. A node that is no unknown must hold 0. */
static bool agree(const hstar_operator *op, const double *u, const double *expected, double within,
                  failure *why) {
    const size_t nodes = op->grid.nodes;
    double scale = 1;
    for (size_t at = 0; at < nodes; at++)
        scale = fmax(scale, fabs(expected[at]));
    for (size_t at = 0; at < nodes; at++) {
        const double wanted = op->grid.unknown[at] ? expected[at] : 0;
        if (isnan(u[at]))
            return hstar_fail(why, "u at %s is NaN; it may be unset, or read from outside an array",
                              point_at(op, at).text);
        if (!(fabs(u[at] - wanted) <= op->grid.unknown[at] * within * scale))
            return hstar_fail(why, "u at %s%s is %.15g, and should be %.15g", point_at(op, at).text,
                              op->grid.unknown[at] ? "" : ", which is no unknown,", u[at], wanted);
    }
    return true;
}

double *hstar_expected_iterate(const hstar_attempt *reference, failure *why) {
    return iterate_at_once(reference, ITERATIONS, why);
}

/* A fault is easiest to find in the first iteration that shows it. */
static bool explain(const hstar_attempt *attempt, const hstar_attempt *reference, failure last,
                    failure *why) {
    for (size_t count = 1; count <= ITERATIONS; count++) {
        failure cause;
        double *expected = iterate_at_once(reference, count, &cause);
        double *u = expected ? iterate_at_once(attempt, count, &cause) : NULL;
        const bool same = u && agree(&attempt->on->op, u, expected, rounding_of(attempt), &cause);
        hstar_arena_free(expected);
        hstar_arena_free(u);
        if (!same)
            return hstar_fail(why, "after %zu iteration%s, %s", count, count == 1 ? "" : "s",
                              cause.text);
    }
    return hstar_fail(why, "after calls for 1, 2 and %d iterations, %s; one call for all agreed",
                      ITERATIONS - 3, last.text);
}

static double error_norm(const hstar_case *on, const double *u) {
    double squares = 0;
    for (size_t at = 0; at < on->op.grid.nodes; at++)
        squares += (u[at] - on->solution[at]) * (u[at] - on->solution[at]);
    return sqrt(squares);
}

/* In place of equal iterates: the error must fall, unless it does not on one thread either. */
static bool makes_headway(const hstar_attempt *attempt, const double *on_one_thread, failure *why) {
    const hstar_case *on = attempt->on;
    double *u = iterate_from(attempt, on->start, split_calls, why);
    const double most = fmax(error_norm(on, on->start), 2 * error_norm(on, on_one_thread));
    const bool good = u && agree(&on->op, u, u, 0, why) &&
                      (attempt->kernel->method->solves_nothing || error_norm(on, u) < most ||
                       hstar_fail(why, "its error does not fall in %d iterations", ITERATIONS));
    hstar_arena_free(u);
    return good;
}

bool hstar_gives_iterate(const hstar_attempt *attempt, const hstar_attempt *reference,
                         const double *expected, failure *why) {
    if (attempt->kernel->depends_on_threads && attempt->threads > 1)
        return makes_headway(attempt, expected, why);
    double *u = iterate_from(attempt, attempt->on->start, split_calls, why);
    const bool good = u && (agree(&attempt->on->op, u, expected, rounding_of(attempt), why) ||
                            explain(attempt, reference, *why, why));
    hstar_arena_free(u);
    return good;
}

bool hstar_repeats_itself(const hstar_attempt *attempt, failure *why) {
    enum { REPEATS = 3 };
    double *first = iterate_at_once(attempt, ITERATIONS, why);
    bool good = first;
    for (size_t repeat = 0; good && repeat < REPEATS &&
                            (attempt->threads == 1 || !attempt->kernel->depends_on_threads);
         repeat++) {
        failure cause;
        double *again = iterate_at_once(attempt, ITERATIONS, why);
        /* OpenMP adds the parts of a reduction in any order, so only one thread must be exact. */
        good = again && (agree(&attempt->on->op, again, first, attempt->threads > 1 ? rounding : 0,
                               &cause) ||
                         hstar_fail(why, "run again, %s", cause.text));
        hstar_arena_free(again);
    }
    hstar_arena_free(first);
    return good;
}

bool hstar_finds_solution(const hstar_attempt *attempt, failure *why) {
    /* On these small meshes, even Jacobi's method gains several digits in this many. */
    enum { MANY = 256 };
    const hstar_case *on = attempt->on;
    failure cause;
    double *stayed = iterate_from(attempt, on->solution, (size_t[]){1, 0}, why);
    const bool stays =
        stayed && (agree(&on->op, stayed, on->solution, rounding, &cause) ||
                   hstar_fail(why, "one iteration from the solution, %s", cause.text));
    double *u = stays ? iterate_at_once(attempt, MANY, why) : NULL;
    const double left = u ? error_norm(on, u) / error_norm(on, on->start) : NAN;
    if (u && !(left < 0.5))
        hstar_fail(why, "after %d iterations, the error is %.3g times what it was", MANY, left);
    hstar_arena_free(stayed);
    hstar_arena_free(u);
    return left < 0.5;
}

bool hstar_keeps_within_arrays(const hstar_attempt *attempt, failure *why) {
    double *u = iterate_from(attempt, attempt->on->start, split_calls, why);
    /* Against itself, only a NaN or a value off the region can differ. */
    const bool good = u && agree(&attempt->on->op, u, u, 0, why);
    hstar_arena_free(u);
    return good;
}
