#include "measure/cell.h"

#include "cli/catalog.h"
#include "host/threads.h"

#include <math.h>

void sample_add(sample_list *list, double value) {
    list->at = resize(list->at, list->count + 1, sizeof *list->at);
    list->at[list->count++] = value;
}

void cell_tear_down(cell *one) {
    if (one->running.state)
        one->running.kernel->free(one->running.state);
    one->running.state = NULL;
}

void cell_set_up(cell *one) {
    const hstar_kernel *kernel = one->choice->kernel;
    cell_tear_down(one);
    one->config.kernel = kernel;
    threads_prepare(one->config.threads, NULL);
    const double start = clock_seconds();
    void *state = kernel->setup(&one->config, &one->report);
    sample_add(&one->setups, clock_seconds() - start);
    if (!state)
        quit(EXIT_FAILED, "%s/%s: out of memory for a mesh of %zu unknowns", kernel->method->name,
             kernel->variant, one->config.system->unknowns);
    one->running = (solver){kernel, state, one->report.threads};
}

void cell_free(cell *one) {
    cell_tear_down(one);
    free(one->counted_print.sums);
    free(one->samples.at);
    free(one->setups.at);
    free(one->cpus);
    json_decref(one->rule.history);
}

static fingerprint first_iterates(const solver *running, workbench *bench) {
    solver_restart(running, bench);
    running->kernel->iterate(running->state, REFERENCE_ITERATIONS);
    solver_store(running, bench);
    return fingerprint_take(bench);
}

static const hstar_kernel *reference_of(const cell *one) {
    return catalog_reference(one->choice->kernel->method, hstar_system_features(one->config.system),
                             &one->choice->given);
}

bool cell_is_reference(const cell *one) {
    return one->choice->kernel == reference_of(one);
}

fingerprint reference_fingerprint(const cell *like, workbench *bench) {
    const kernel_choice naive = {.kernel = reference_of(like)};
    if (!naive.kernel || hstar_system_features(like->config.system) & ~naive.kernel->features)
        return (fingerprint){0};
    cell reference = {.choice = &naive, .config = like->config};
    reference.config.threads = bench->threads;
    cell_set_up(&reference);
    const fingerprint print = first_iterates(&reference.running, bench);
    cell_free(&reference);
    return print;
}

static bool follows_reference(cell *one, workbench *bench, fingerprint reference) {
    if (!reference.sums || cell_is_reference(one))
        return true;
    const fingerprint print = first_iterates(&one->running, bench);
    const size_t row = fingerprints_differ(bench, reference, print);
    free(print.sums);
    return row == SIZE_MAX ||
           hstar_fail(&one->reason, "differs from the naive variant in row %zu after %d iterations",
                      row, REFERENCE_ITERATIONS);
}

static bool keeps_solution(cell *one, workbench *bench) {
    const solver *running = &one->running;
    if (!bench->problem->exact_is_discrete || running->kernel->method->solves_nothing)
        return true;
    threads_prepare(running->threads, NULL);
    running->kernel->load(running->state, bench->problem->exact);
    running->kernel->iterate(running->state, 1);
    solver_store(running, bench);
    const double moved = workbench_judge(bench).error;
    return moved <= hstar_rounding_allowance(&bench->problem->system) *
                        fmax(bench->start.error, bench->start.largest) ||
           hstar_fail(&one->reason, "started at the solution, it moves %.2g away", moved);
}

static bool keeps_within_arrays(cell *one) {
    const solver *running = &one->running;
    return !running->kernel->audit || running->kernel->audit(running->state, &one->reason);
}

void cell_count(cell *one, workbench *bench, fingerprint reference) {
    cell_set_up(one);
    if (!follows_reference(one, bench, reference) || !keeps_solution(one, bench)) {
        one->counted = (count_result){.status = STATUS_WRONG, .judged = {NAN, NAN, NAN, NAN, 0}};
        return;
    }
    one->counted = count_iterations(&one->running, bench, one->rule);
    const char *hint = one->counted.status == STATUS_DIVERGED
                           ? one->choice->kernel->method->divergence_hint
                           : NULL;
    if (one->counted.reason)
        hstar_fail(&one->reason, "%s%s%s", one->counted.reason, hint ? "; " : "", hint ? hint : "");
    if (!keeps_within_arrays(one))
        one->counted.status = STATUS_WRONG;
    if (cell_is_timed(one))
        one->counted_print = fingerprint_take(bench);
}

static bool timed_result_holds(cell *one, workbench *bench) {
    solver_store(&one->running, bench);
    const quality judged = one->counted.judged = workbench_judge(bench);
    const double excess = distance_of(bench, judged) / one->rule.tolerance;
    /* One call and many round differently, which shows when the tolerance is near rounding. */
    if (one->counted.status == STATUS_CONVERGED &&
        !(excess <= (at_rounding_level(bench, judged) ? 4 : 1.01)))
        return hstar_fail(&one->reason, "the timed run ended at %.2g, above the tolerance",
                          distance_of(bench, judged));
    const fingerprint print = fingerprint_take(bench);
    const size_t row = fingerprints_differ(bench, one->counted_print, print);
    free(print.sums);
    return row == SIZE_MAX ||
           hstar_fail(&one->reason, "the timed run differs from the untimed one in row %zu", row);
}

void cell_check_timed(cell *one, workbench *bench) {
    if (!keeps_within_arrays(one) || !timed_result_holds(one, bench)) {
        one->counted.status = STATUS_WRONG;
        one->samples.count = 0;
    }
    one->checked = one->samples.count;
}
