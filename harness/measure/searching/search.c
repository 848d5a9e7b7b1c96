#include "measure/searching/search.h"

#include "host/threads.h"
#include "kernel/settings.h"
#include "measure/searching/tune.h"

#include <math.h>

/* Each fault costs a new worker, and a hang costs a long wait too. So a search gives up in time. */
enum { MOST_FAULTS = 16, MOST_FAULTS_WITHOUT_ANSWER = 4 };

parameter_search search_begin(const kernel_choice *choice, workbench *bench, count_rule rule,
                              double seconds) {
    return (parameter_search){.choice = *choice,
                              .bench = bench,
                              .threads = bench->threads,
                              .rule = rule,
                              .deadline = clock_seconds() + seconds,
                              .defaults = choice->given,
                              .best = choice->given};
}

void search_end(parameter_search *search) {
    free(search->trials);
    search->trials = NULL;
    search->trial_count = 0;
}

short_text parameter_key(const kernel_choice *choice, size_t index) {
    const bool is_inner = choice->outer || choice->kernel->method->inner;
    return short_of("%s%s", is_inner ? "precond." : "", choice_parameter_at(choice, index)->name);
}

static bool is_moved(const hstar_values *values, const hstar_values *defaults, size_t index) {
    return !isnan(values->at[index]) && values->at[index] != defaults->at[index];
}

const char *setting_text(const kernel_choice *choice, const hstar_values *values,
                         const hstar_values *defaults) {
    hstar_values named = choice->given;
    for (size_t index = 0; index < choice_parameter_count(choice); index++)
        if (is_moved(values, defaults, index))
            named.at[index] = values->at[index];
    named_values parts = choice_parameters(choice, &named);
    for (size_t index = 0; index < choice_parameter_count(choice); index++)
        if (isnan(named.at[index]))
            parts = values_without(parts, parameter_key(choice, index).text);
    return values_text(parts, STORED_DIGITS);
}

bool choices_share_work(const kernel_choice *one, const kernel_choice *other) {
    const hstar_method *method = one->kernel->method;
    const hstar_values given = hstar_values_joined(method, &one->given, &other->given);
    return method == other->kernel->method && hstar_values_agree(&given, &other->given);
}

static kernel_choice choice_for_values(const parameter_search *search, const hstar_values *values) {
    kernel_choice choice = search->choice;
    if (!search->variant)
        return choice;
    choice.given = *values;
    choice = choice_for_traits(choice, hstar_operator_traits(&search->bench->problem->op));
    static char label[] = "a candidate";
    choice.label = label;
    return choice;
}

bool search_admits(const parameter_search *search, hstar_values *values) {
    for (size_t index = 0; index < choice_parameter_count(&search->choice); index++) {
        if (!is_moved(values, &search->defaults, index))
            continue;
        const hstar_parameter *parameter = choice_parameter_at(&search->choice, index);
        values->at[index] = hstar_parameter_nearest(parameter, values->at[index]);
        if (!hstar_parameter_allows(parameter, values->at[index]))
            return false;
    }
    const hstar_method *method = search->choice.kernel->method;
    if (method->conflict && method->conflict(values))
        return false;
    const hstar_kernel *kernel = choice_for_values(search, values).kernel;
    return hstar_kernel_takes_operator(kernel, &search->bench->problem->op, values,
                                       &(failure){0}) &&
           (!search->variant || text_is(kernel->variant, search->variant));
}

const search_trial *search_recall(const parameter_search *search, const hstar_values *values,
                                  search_objective objective) {
    for (size_t index = 0; index < search->trial_count; index++) {
        const search_trial *trial = &search->trials[index];
        if (trial->objective == objective && hstar_values_agree(&trial->values, values))
            return trial;
    }
    return NULL;
}

void search_remember(parameter_search *search, search_trial trial) {
    search->trials = resize(search->trials, search->trial_count + 1, sizeof *search->trials);
    search->trials[search->trial_count++] = trial;
}

bool search_goes_on(parameter_search *search) {
    const size_t most_faults = search->answers > 0 ? MOST_FAULTS : MOST_FAULTS_WITHOUT_ANSWER;
    const bool goes_on =
        clock_seconds() <= search->deadline && search->faults < most_faults && !interrupted();
    if (!goes_on)
        search->cut_short = true;
    return goes_on;
}

static void fill_by_theory(const parameter_search *search, search_candidate *candidate,
                           bench_case *one) {
    hstar_goal goal = goal_for(one->choice, search->bench, one->rule.tolerance);
    goal.team = one->config.team;
    candidate->chosen = choose_for(one->choice, goal);
    one->config.values = candidate->chosen.values;
    one->chosen = &candidate->chosen;
    one->choose_seconds = candidate->chosen.theory_seconds;
}

void search_try(parameter_search *search, search_candidate *candidate, bench_case *one,
                const hstar_values *values, search_objective objective, count_rule rule) {
    workbench *bench = search->bench;
    candidate->choice = choice_for_values(search, values);
    *one = (bench_case){
        .choice = &candidate->choice,
        .config = {&bench->problem->op, *values, .team = threads_team(search->threads)},
        .setting = setting_text(&candidate->choice, values, &search->defaults),
        .is_trial = true,
        .rule = rule,
        .counted = {.status = STATUS_WRONG},
        .skips_side_calls = true};
    if (case_is_barred(one)) {
        search->faults++;
        return;
    }
    if (search->variant)
        fill_by_theory(search, candidate, one);
    if (objective == LEAST_WORK) {
        case_set_up(one, bench);
        one->counted = count_iterations(&one->solver.plan, bench, rule);
    } else {
        const fingerprint reference =
            case_is_reference(one) ? (fingerprint){0} : reference_fingerprint(one, bench);
        case_count(one, bench, reference);
        free(reference.sums);
    }
    if (case_is_timed(one))
        search->answers++;
}
