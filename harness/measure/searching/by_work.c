#include "measure/searching/by_work.h"

#include "catalog/catalog.h"
#include "tuning/tuning.h"

#include <math.h>

/* More arithmetic may take less time, where it saves trips through memory; but not this much more.
 */
static const double most_extra_work = 1.6;

typedef struct {
    parameter_search *search;
    chosen_values *chosen;
    double least_work;
} work_search;

chosen_values chosen_for_variant(const chosen_values *shared, const kernel_choice *choice) {
    const hstar_method *method = choice->kernel->method;
    chosen_values chosen = *shared;
    chosen.values = hstar_values_joined(method, &shared->values, &choice->given);
    chosen.defaults = hstar_values_joined(method, &shared->defaults, &choice->given);
    for (size_t index = 0; index < chosen.finalist_count; index++)
        chosen.finalists[index].values =
            hstar_values_joined(method, &shared->finalists[index].values, &choice->given);
    return chosen;
}

static double work_of(const finalist *one) {
    return one->cost * (double)one->iterations;
}

/* One that needs no fewer iterations than another, and no cheaper ones, is no finalist. */
static void add_finalist(chosen_values *chosen, finalist found) {
    finalist *list = chosen->finalists;
    size_t kept = 0;
    for (size_t index = 0; index < chosen->finalist_count; index++)
        if (list[index].iterations <= found.iterations && list[index].cost <= found.cost)
            return;
    for (size_t index = 0; index < chosen->finalist_count; index++)
        if (list[index].iterations < found.iterations || list[index].cost < found.cost)
            list[kept++] = list[index];
    size_t place = kept;
    for (; place > 0 && work_of(&list[place - 1]) > work_of(&found); place--)
        if (place < MOST_FINALISTS)
            list[place] = list[place - 1];
    if (place < MOST_FINALISTS)
        list[place] = found;
    chosen->finalist_count = min_size(kept + 1, MOST_FINALISTS);
}

static double run_trial(work_search *state, const hstar_values *values) {
    parameter_search *search = state->search;
    const double flops =
        hstar_method_flops(search->choice.kernel->method, &search->bench->problem->op, values);
    const double cost = fmax(1, flops); /* It is 1 if the flops are not known. */
    /* A trial that only equals the best may finish, to show where a flat minimum ends. */
    const double slack = cost == state->chosen->finalists->cost ? 1 : most_extra_work;
    count_rule rule = search->rule;
    if (isfinite(state->least_work))
        rule.most = (size_t)fmax(1, slack * state->least_work / cost + 1e-6);
    search_candidate candidate;
    bench_case one;
    search_try(search, &candidate, &one, values, LEAST_WORK, rule);
    const count_result counted = one.counted;
    case_free(&one);

    double work = INFINITY;
    if (counted.status == STATUS_OVER_BUDGET)
        search->deadline = 0;
    if (counted.status == STATUS_CONVERGED) {
        work = cost * (double)counted.iterations;
        add_finalist(state->chosen, (finalist){*values, counted.iterations, cost, counted.seconds});
    }
    search_remember(search, (search_trial){*values, LEAST_WORK, work});
    if (work < state->least_work) {
        state->least_work = work;
        search->best = *values;
    }
    return work;
}

static double work_with(work_search *state, const hstar_values *proposed, bool heeds_deadline) {
    parameter_search *search = state->search;
    hstar_values values =
        hstar_values_joined(search->choice.kernel->method, proposed, &search->defaults);
    if (!search_admits(search, &values))
        return INFINITY;
    const search_trial *known = search_recall(search, &values, LEAST_WORK);
    if (known)
        return known->work;
    if (heeds_deadline && !search_goes_on(search))
        return INFINITY;
    return run_trial(state, &values);
}

static double try_proposal(void *state, const hstar_values *values) {
    return work_with(state, values, true);
}

/* Theory and the first start are tried however long they take, since large meshes gain most by it.
 */
static void try_candidates(work_search *state, const starting_values *starts) {
    parameter_search *search = state->search;
    if (!starts->finished)
        work_with(state, &search->defaults, false);
    for (size_t index = 0; index < starts->count; index++) {
        hstar_values start = starts->at[index];
        hstar_values_fill(&start, search->defaults.at, HSTAR_MAX_PARAMETERS);
        work_with(state, &start, index > 0 || search->deadline == 0);
    }
    if (starts->finished)
        return;
    const hstar_method *method = search->choice.kernel->method;
    const hstar_search proposer = {method, search->choice.given, search->best, try_proposal, state};
    hstar_tuning_of(method)->search(&search->bench->problem->op, &proposer);
}

void search_least_work(parameter_search *search, chosen_values *chosen,
                       const starting_values *starts) {
    const kernel_choice own = search->choice;
    const hstar_method *method = own.kernel->method;
    if (!hstar_tuning_of(method)->search || hstar_values_agree(&own.given, &chosen->defaults))
        return;
    const double began = clock_seconds();
    const hstar_kernel *fastest = hstar_kernel_fastest(
        method, own.isa, hstar_operator_traits(&search->bench->problem->op), &own.given);
    if (fastest && fastest != own.kernel) {
        search->choice.kernel = fastest;
        search->choice.given = hstar_values_of_method(method, &own.given);
    }
    search->defaults = hstar_values_joined(method, &chosen->defaults, &search->choice.given);
    search->best = search->defaults;
    try_candidates(&(work_search){search, chosen, INFINITY}, starts);

    search->choice = own;
    chosen->values = search->best;
    *chosen = chosen_for_variant(chosen, &own);
    chosen->trials = starts->finished ? starts->finished->trials : search->trial_count;
    chosen->cut_short =
        starts->finished ? starts->finished->complete == SAID_NO : search->cut_short;
    chosen->search_seconds = clock_seconds() - began;
}
