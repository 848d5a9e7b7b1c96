#include "measure/tune.h"

#include "cli/catalog.h"
#include "measure/cell.h"

#include <math.h>

chosen_values choose_by_theory(const kernel_choice *choice, const workbench *bench,
                               double tolerance) {
    chosen_values chosen = {.values = choice->given, .predicted = NAN};
    const double reduction = fmin(1, tolerance / distance_of(bench, bench->start));
    const double start = clock_seconds();
    if (!hstar_kernel_choose(choice->kernel, &bench->problem->system, reduction, &chosen.values))
        quit(EXIT_FAILED, "%s: out of memory while estimating its parameters", choice->label);
    chosen.theory_seconds = clock_seconds() - start;
    return chosen;
}

void predict_count(chosen_values *chosen, const kernel_choice *choice, const workbench *bench,
                   double tolerance) {
    const hstar_method *method = choice->kernel->method;
    const double reduction = tolerance / distance_of(bench, bench->start);
    const double count = method->predict && reduction < 1
                             ? method->predict(&bench->problem->system, &chosen->values, reduction)
                             : NAN;
    chosen->predicted = count >= 0 ? fmax(1, ceil(count)) : NAN;
}

typedef struct {
    hstar_values values;
    double work;
} trial_record;

typedef struct {
    kernel_choice fastest;
    workbench *bench;
    count_rule rule;
    double deadline;
    chosen_values *chosen;
    double least_work;
    trial_record *tried;
} search_state;

static double run_trial(search_state *search, const hstar_values *values) {
    const hstar_system *system = &search->bench->problem->system;
    const hstar_method *method = search->fastest.kernel->method;
    const double cost = fmax(1, hstar_method_flops(method, system, values)) /* 1 if unknown */;
    cell one = {.choice = &search->fastest,
                .config = {system, *values, .threads = search->bench->threads},
                .rule = search->rule};
    if (isfinite(search->least_work)) /* ties go on, to tell a search where the plateau lies */
        one.rule.most = (size_t)fmax(1, search->least_work / cost + 1e-6);
    cell_set_up(&one);
    const count_result counted = count_iterations(&one.running, search->bench, one.rule);
    cell_free(&one);
    if (counted.status == STATUS_OVER_BUDGET)
        search->deadline = 0;
    return counted.status == STATUS_CONVERGED ? cost * (double)counted.iterations : INFINITY;
}

static double trial(void *context, const hstar_values *values) {
    search_state *search = context;
    chosen_values *chosen = search->chosen;
    for (size_t index = 0; index < chosen->trials; index++)
        if (values_equal(search->fastest.kernel->method, &search->tried[index].values, values))
            return search->tried[index].work;
    if (clock_seconds() > search->deadline || interrupted()) {
        chosen->cut_short = true;
        return INFINITY;
    }
    const double work = run_trial(search, values);
    search->tried = resize(search->tried, chosen->trials + 1, sizeof *search->tried);
    search->tried[chosen->trials++] = (trial_record){*values, work};
    if (work < search->least_work) {
        search->least_work = work;
        chosen->values = *values;
    }
    return work;
}

void improve_by_search(chosen_values *chosen, const kernel_choice *choice, workbench *bench,
                       count_rule rule, double seconds) {
    const hstar_method *method = choice->kernel->method;
    const hstar_system *system = &bench->problem->system;
    if (!method->tune || values_equal(method, &choice->given, &chosen->values))
        return;
    const hstar_kernel *fastest =
        hstar_kernel_fastest(method, catalog_isa(), hstar_system_features(system), &choice->given);
    search_state state = {{.kernel = fastest ? fastest : choice->kernel},
                          bench,
                          rule,
                          clock_seconds() + seconds,
                          chosen,
                          INFINITY,
                          NULL};
    const hstar_search search = {method, choice->given, chosen->values, trial, &state};
    trial(&state, &search.theory);
    method->tune(system, &search);
    free(state.tried);
}
