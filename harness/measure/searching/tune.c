#include "measure/searching/tune.h"

#include "host/threads.h"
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
    chosen.defaults = chosen.values;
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
