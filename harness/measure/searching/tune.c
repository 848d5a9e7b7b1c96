#include "measure/searching/tune.h"

#include "catalog/catalog.h"
#include "host/threads.h"
#include "measure/case.h"
#include "tuning/tuning.h"

#include <math.h>

hstar_goal goal_for(const kernel_choice *choice, const workbench *bench, double tolerance) {
    return (hstar_goal){choice->kernel,
                        &bench->problem->op,
                        fmin(1, tolerance / distance_of(bench, bench->start)),
                        threads_team(bench->threads),
                        bench->problem->rhs,
                        bench->is_for_one_solve};
}

chosen_values choose_for(const kernel_choice *choice, hstar_goal goal) {
    chosen_values chosen = {.values = choice->given, .goal = goal, .predicted = NAN};
    threads_prepare(goal.team.threads, NULL);
    const double start = clock_seconds();
    if (!hstar_choose(&goal, &chosen.values))
        quit(EXIT_FAILED, "%s: out of memory while estimating its parameters", choice->label);
    chosen.theory_seconds = clock_seconds() - start;
    return chosen;
}

chosen_values choose_by_theory(const kernel_choice *choice, const workbench *bench,
                               double tolerance) {
    return choose_for(choice, goal_for(choice, bench, tolerance));
}

void predict_count(chosen_values *chosen) {
    const hstar_tuning *tuning = hstar_tuning_of(chosen->goal.kernel->method);
    const double count = tuning->predict && chosen->goal.reduction < 1
                             ? tuning->predict(&chosen->goal, &chosen->values)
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

enum { LEAST_TRIALS = 12 };

/* More arithmetic may take less time, where it saves trips through memory; but not this much more.
 */
static const double most_extra_work = 1.6;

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

static double run_trial(search_state *search, const hstar_values *values) {
    const hstar_operator *op = &search->bench->problem->op;
    const hstar_method *method = search->fastest.kernel->method;
    const double cost = fmax(1, hstar_method_flops(method, op, values)) /* 1 if unknown */;
    bench_case one = {.choice = &search->fastest,
                      .config = {op, *values, .team = threads_team(search->bench->threads)},
                      .rule = search->rule};
    /* Ties go on, to tell a search where the plateau lies. */
    const double slack = cost == search->chosen->finalists->cost ? 1 : most_extra_work;
    if (isfinite(search->least_work))
        one.rule.most = (size_t)fmax(1, slack * search->least_work / cost + 1e-6);
    case_set_up(&one, search->bench);
    const count_result counted = count_iterations(&one.solver.plan, search->bench, one.rule);
    case_free(&one);
    if (counted.status == STATUS_OVER_BUDGET)
        search->deadline = 0;
    if (counted.status == STATUS_CONVERGED)
        add_finalist(search->chosen, (finalist){*values, counted.iterations, cost});
    return counted.status == STATUS_CONVERGED ? cost * (double)counted.iterations : INFINITY;
}

static double trial(void *context, const hstar_values *values) {
    search_state *search = context;
    chosen_values *chosen = search->chosen;
    for (size_t index = 0; index < chosen->trials; index++)
        if (hstar_values_agree(&search->tried[index].values, values))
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
    const hstar_operator *op = &bench->problem->op;
    const hstar_tuning *tuning = hstar_tuning_of(method);
    if (!tuning->search || hstar_values_agree(&choice->given, &chosen->values))
        return;
    const hstar_kernel *fastest =
        hstar_kernel_fastest(method, choice->isa, hstar_operator_traits(op), &choice->given);
    search_state state = {{.kernel = fastest ? fastest : choice->kernel},
                          bench,
                          rule,
                          clock_seconds() + seconds,
                          chosen,
                          INFINITY,
                          NULL};
    const hstar_search search = {method, choice->given, chosen->values, trial, &state};
    trial(&state, &search.theory);
    /* So few trials would find little. */
    if (state.deadline - clock_seconds() < seconds * (1 - 1.0 / LEAST_TRIALS))
        state.deadline = 0;
    tuning->search(op, &search);
    free(state.tried);
}

void choose_quickest(chosen_values *chosen, const kernel_choice *choice, workbench *bench) {
    enum { LEAST_ROUNDS = 2, MOST_ROUNDS = 9 };
    const double enough_seconds = 0.02;
    const size_t count = chosen->finalist_count;
    if (count < 2)
        return;
    double least[MOST_FINALISTS] = {0};
    const double began = clock_seconds();
    /* One at a time, since memory may hold no more. */
    for (size_t round = 0;
         round < MOST_ROUNDS &&
         (round < LEAST_ROUNDS || clock_seconds() < began + enough_seconds) && !interrupted();
         round++)
        for (size_t index = 0; index < count; index++) {
            const finalist *tried = &chosen->finalists[index];
            bench_case one = {.choice = choice,
                              .config = {&bench->problem->op, tried->values,
                                         .team = threads_team(bench->threads)}};
            case_set_up(&one, bench);
            plan_restart(&one.solver.plan, bench);
            hstar_plan_iterate(&one.solver.plan, 1); /* touches its pages */
            plan_restart(&one.solver.plan, bench);
            const double start = clock_seconds();
            hstar_plan_iterate(&one.solver.plan, tried->iterations);
            least[index] = fmin(round > 0 ? least[index] : INFINITY, clock_seconds() - start);
            case_free(&one);
        }
    chosen->quickest = 0;
    for (size_t index = 1; index < count && !interrupted(); index++)
        if (least[index] < least[chosen->quickest])
            chosen->quickest = index;
    chosen->values = chosen->finalists[chosen->quickest].values;
}
