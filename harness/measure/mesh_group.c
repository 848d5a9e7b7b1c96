/* Takes the cases of one mesh from parameters through counts and samples to results. */
#include "catalog/catalog.h"
#include "catalog/plugin_adapter.h"
#include "catalog/supervisor.h"
#include "host/threads.h"
#include "measure/checking/discrete_solution.h"
#include "measure/checking/suspicion.h"
#include "measure/counters/markers.h"
#include "measure/memory_need.h"
#include "measure/record.h"
#include "measure/searching/by_time.h"
#include "measure/searching/by_work.h"
#include "measure/searching/screening.h"
#include "measure/searching/tune.h"
#include "measure/sweep.h"
#include "measure/timing/calls.h"
#include "measure/timing/case_timing.h"
#include "measure/timing/earlier_pass.h"

#include <math.h>
#include <string.h>

/* The search for the least work leaves the rest of --tune-time to the search for the least time. */
static const double share_for_work = 0.75;
/* That search spends about this long on the samples of one candidate. */
static const double candidate_seconds = 1e-3;

/* What the cases of one choice share. */
typedef struct {
    bool runs;
    chosen_values least_work; /* which the variants of a method share */
    chosen_values chosen;
    const char *setting;
    fingerprint reference;
    run_status refused_as;
    failure refusal;
} shared_choice;

typedef struct {
    sweep *run;
    size_t n;
    workbench bench;
    count_rule rule;
    kernel_choice *choices; /* the run's, with `auto` settled for this mesh */
    shared_choice *shared;
    const bool *needed; /* by choice, and then by thread count */
    bench_case
        *cases; /* the wanted ones, then a yardstick for each thread count if costs are measured */
    size_t wanted_count, case_count;
} mesh_group;

static void add_cases(mesh_group *group, const kernel_choice *choice, hstar_values values,
                      const char *setting, count_rule rule, const bool *needed) {
    for (size_t index = 0; index < group->run->threads.count; index++)
        if (needed[index])
            group->cases[group->case_count++] =
                (bench_case){.choice = choice,
                             .config = {&group->bench.problem->op, values,
                                        .team = threads_team(group->run->threads.at[index])},
                             .setting = setting,
                             .rule = rule,
                             .counted = {.status = STATUS_UNFINISHED}};
}

static const case_result *earlier_of(const mesh_group *group, const kernel_choice *choice,
                                     size_t threads) {
    const sweep *run = group->run;
    if (!run->repeats)
        return no_result();
    return document_result(run->document, choice_case(choice, group->n, threads));
}

static count_rule rule_of(const mesh_group *group, const kernel_choice *choice) {
    count_rule rule = group->rule;
    rule.tolerance = choice->tolerance > 0 ? choice->tolerance : rule.tolerance;
    return rule;
}

/* Returns the values of an earlier variant of the same method with the same given values, or NULL.
 */
static const chosen_values *values_of_sibling(const mesh_group *group, size_t index) {
    const kernel_choice *choice = &group->choices[index];
    for (size_t other = 0; other < index && !group->run->repeats; other++)
        if (group->shared[other].runs && choices_share_work(&group->choices[other], choice) &&
            group->choices[other].is_auto == choice->is_auto &&
            group->choices[other].varied.at == choice->varied.at)
            return &group->shared[other].least_work;
    return NULL;
}

/* Returns the values that theory gives, or those of an earlier pass. */
static chosen_values choose_without_search(mesh_group *group, const kernel_choice *choice) {
    const sweep *run = group->run;
    chosen_values chosen =
        choose_by_theory(choice, &group->bench, rule_of(group, choice).tolerance);
    for (size_t team = 0; run->repeats && team < run->threads.count; team++) {
        const case_result *earlier = earlier_of(group, choice, run->threads.at[team]);
        if (result_exists(earlier) && !choice->is_auto)
            chosen.values = values_from_names(choice, earlier->parameters);
    }
    if (!run->tunes && !group->rule.fixed)
        predict_count(&chosen);
    return chosen;
}

/* Variants of one method share the search for the least work, and each has its own for time. */
static void choose_values(mesh_group *group, size_t index) {
    sweep *run = group->run;
    const kernel_choice *choice = &group->choices[index];
    shared_choice *common = &group->shared[index];
    progress("%s, n = %zu: choosing parameters", choice->label, group->n);
    const chosen_values *sibling = values_of_sibling(group, index);
    common->least_work =
        sibling ? chosen_for_variant(sibling, choice) : choose_without_search(group, choice);
    common->chosen = common->least_work;
    if (!run->tunes || run->repeats || choice->is_auto)
        return;

    const double seconds = run->given->tune_time;
    parameter_search search =
        search_begin(choice, &group->bench, rule_of(group, choice), share_for_work * seconds);
    if (!sibling) {
        const starting_values starts = starts_for_work(run, group->n, choice);
        search_least_work(&search, &common->least_work, &starts);
        common->chosen = common->least_work;
    }
    const double spent = fmin(common->least_work.search_seconds, share_for_work * seconds);
    search.deadline = clock_seconds() + seconds - spent;
    search.timing =
        (search_timing){.compared = TIME_ITERATIONS,
                        .sample_time = candidate_seconds,
                        .budget = seconds,
                        .side_by_side = run->memory / memory_need_alone(run, group->n, choice),
                        .random = &run->random};
    const starting_values starts = starts_for_time(run, group->n, choice);
    search_least_time(&search, &common->chosen, &starts);
    search_end(&search);
}

/* Returns whether the kernel has crashed or hung with the values that are chosen so far. */
static bool is_barred(const kernel_choice *choice, shared_choice *common) {
    common->setting = setting_text(choice, &common->chosen.values, &common->chosen.defaults);
    supervisor_note_setting(common->setting, false);
    return kernel_is_barred(choice->kernel, &common->refusal);
}

static fingerprint reference_for(mesh_group *group, size_t index) {
    const hstar_method *method = group->choices[index].kernel->method;
    const hstar_values values = hstar_values_of_method(method, &group->shared[index].chosen.values);
    const bench_case *like = &group->cases[group->case_count - 1];
    if (case_is_reference(like))
        return (fingerprint){0};
    for (size_t other = 0; other < index; other++) {
        const shared_choice *common = &group->shared[other];
        const hstar_values theirs = hstar_values_of_method(method, &common->chosen.values);
        if (common->reference.sums && group->choices[other].kernel->method == method &&
            hstar_values_agree(&theirs, &values))
            return fingerprint_copy(&group->bench, common->reference);
    }
    return reference_fingerprint(like, &group->bench);
}

static void prepare_choice(mesh_group *group, size_t index) {
    const sweep *run = group->run;
    kernel_choice *choice = &group->choices[index];
    *choice = run->choices[index];
    const double wasted =
        choice->is_auto
            ? calls_settle_auto(choice, &group->bench, rule_of(group, choice),
                                goal_for(choice, &group->bench, rule_of(group, choice).tolerance))
            : 0;
    shared_choice *common = &group->shared[index];
    common->chosen =
        (chosen_values){.values = choice->given, .defaults = choice->given, .predicted = NAN};
    const bool is_taken = hstar_kernel_takes_operator(choice->kernel, &group->bench.problem->op,
                                                      &choice->given, &common->refusal);
    common->refused_as = is_taken ? STATUS_WRONG : STATUS_UNSUPPORTED;
    if (is_taken && !is_barred(choice, common)) {
        choose_values(group, index);
        common->runs = !is_barred(choice, common);
    }
    common->chosen.wasted_seconds = wasted;
    add_cases(group, choice, common->chosen.values, common->setting, rule_of(group, choice),
              group->needed + index * run->threads.count);
    if (common->runs)
        common->reference = reference_for(group, index);
}

/* Sweeps of rbsor/naive, enough of them to hide the start of a call. */
static void add_yardsticks(mesh_group *group, kernel_choice *yardstick) {
    static char label[] = "rbsor/naive";
    const unsigned features = hstar_operator_traits(&group->bench.problem->op);
    const hstar_kernel *sweeps =
        hstar_kernel_find(features & HSTAR_MIXED ? "sor" : "rbsor", "naive", HSTAR_GENERIC);
    *yardstick =
        (kernel_choice){.given = hstar_values_open(), .label = label, .isa = catalog_isa()};
    yardstick->kernel = hstar_kernel_for(sweeps, features, &yardstick->given);
    count_rule rule = group->rule;
    rule.fixed = 16;
    bool *needed = allocate(group->run->threads.count, sizeof *needed);
    for (size_t index = 0; index < group->wanted_count; index++)
        needed[size_list_find(&group->run->threads, group->cases[index].config.team.threads)] =
            true;
    add_cases(group, yardstick, choose_by_theory(yardstick, &group->bench, rule.tolerance).values,
              NULL, rule, needed);
    free(needed);
}

static const shared_choice *shared_of(const mesh_group *group, size_t index) {
    return index < group->wanted_count ? &group->shared[group->cases[index].choice - group->choices]
                                       : NULL;
}

/* The choice is timed again if it was made on another team than the case's. */
static double choosing_seconds(const bench_case *one) {
    hstar_goal goal = one->chosen->goal;
    const bool is_same = goal.team.threads == one->config.team.threads;
    goal.kernel = one->choice->kernel;
    goal.team = one->config.team;
    return one->chosen->wasted_seconds +
           (is_same ? *one->chosen : choose_for(one->choice, goal)).theory_seconds;
}

static void count_cases(mesh_group *group) {
    const sweep *run = group->run;
    double quickest = INFINITY;
    for (size_t index = 0; index < group->case_count && !interrupted(); index++) {
        bench_case *one = &group->cases[index];
        const shared_choice *common = shared_of(group, index);
        if (common && !common->runs) {
            one->counted = (count_result){.status = common->refused_as, .judged = NO_QUALITY};
            one->reason = common->refusal;
            continue;
        }
        progress("%s, n = %zu: counting", one->choice->label, group->n);
        case_announce(one);
        one->chosen = common ? &common->chosen : NULL;
        one->choose_seconds = common ? choosing_seconds(one) : 0;
        if (common && run->keeps_history)
            one->rule.history = pool_allocate(1, sizeof *one->rule.history);
        one->skips_side_calls = run->repeats;
        if (run->patience > 0)
            one->rule.budget =
                fmin(one->rule.budget, fmax(run->least_budget, run->patience * quickest));
        case_count(one, &group->bench, common ? common->reference : (fingerprint){0});
        if (one->counted.status == STATUS_OVER_BUDGET && one->rule.budget < group->rule.budget)
            hstar_fail(&one->reason,
                       "it was dropped after taking %.0f times as long as the quickest",
                       one->counted.seconds / quickest);
        if (case_is_timed(one) && one->choice->kernel->is_foreign)
            suspect_hidden_work(one, &group->bench);
        if (common)
            suspect_start(one, &group->bench);
        if (case_is_timed(one) && !one->suspicion.text[0])
            quickest = fmin(quickest, time_to_beat(one->counted.seconds, case_setup_seconds(one)));
        if (!case_is_timed(one) && !run->visit)
            case_tear_down(one);
    }
}

static const bench_case *yardstick_for(const mesh_group *group, const bench_case *one) {
    for (size_t index = group->wanted_count; index < group->case_count; index++)
        if (group->cases[index].config.team.threads == one->config.team.threads)
            return &group->cases[index];
    return NULL;
}

/* A case that an interrupt left with too few samples is better done again. */
static bool is_finished(const bench_case *one, size_t least_samples) {
    return one->counted.status != STATUS_UNFINISHED &&
           (!case_is_timed(one) || one->samples.count >= (interrupted() ? least_samples : 1));
}

static void record_cases(mesh_group *group) {
    sweep *run = group->run;
    for (size_t index = 0; index < group->wanted_count; index++) {
        bench_case *one = &group->cases[index];
        if (!is_finished(one, run->least_samples))
            continue;
        case_announce(one);
        const case_result *earlier = earlier_of(group, one->choice, one->config.team.threads);
        const double own_median = earlier_samples_join(one, earlier, (time_kind)run->given->time);
        if (case_is_timed(one) && one->choice->kernel->is_foreign)
            suspect_rate(one);
        const record_context context = {run->given, &run->source, &shared_of(group, index)->chosen,
                                        yardstick_for(group, one), &group->bench};
        case_result *result = record_case(one, context);
        const double included = run->given->include_setup ? result->setup_seconds : 0;
        if (run->passes > 1)
            earlier_findings_keep(result, earlier, own_median + included);
        if (result->shared_core && !run->warned_of_sharing) {
            warn("two of %zu threads ran on one core, which slows both", one->solver.plan.threads);
            run->warned_of_sharing = true;
        }
        if (result->mixed_cores && !run->warned_of_mixing) {
            warn("%zu threads ran on cores of different kinds, so the slower cores set the pace",
                 result->threads_used);
            run->warned_of_mixing = true;
        }

        if (run->visit && !run->visit(run, one, &group->bench, result))
            continue;
        if (case_is_timed(one) && markers_active())
            markers_run(one, &group->bench, group->n, one->counted.iterations);
        run->keep(run->document, result);
    }
}

static bool any_of(const bool *flags, size_t count) {
    return memchr(flags, true, count);
}

count_rule sweep_count_rule(const sweep *run, const workbench *bench) {
    const options *given = run->given;
    return (count_rule){.tolerance =
                            given->tolerance > 0 ? given->tolerance : bench->problem->tolerance,
                        .fixed = given->iterations,
                        .budget = given->budget};
}

workbench sweep_begin_mesh(sweep *run, size_t n) {
    const options *given = run->given;
    const hstar_problem *problem = &source_mesh(&run->source, n)->problem;
    const size_t most_threads = run->threads.at[run->threads.count - 1];
    workbench bench = workbench_new(problem, min_size(most_threads, threads_cpu_count()));
    bench.calls_stop = given->stop == STOP_RESIDUAL ? STOP_BY_RESIDUAL : STOP_WHEN_RIGHT;
    bench.is_for_one_solve = given->time == TIME_FIRST_CALL || given->include_setup;
    double tightest = sweep_count_rule(run, &bench).tolerance;
    for (size_t index = 0; index < run->choice_count; index++)
        if (run->choices[index].tolerance > 0)
            tightest = fmin(tightest, run->choices[index].tolerance);
    if (!problem->exact_is_discrete)
        workbench_adopt_solution(&bench, discrete_solution(problem, tightest, bench.threads),
                                 bench.calls_stop);
    supervisor_begin_part(n, given->budget, (double)problem->op.grid.nodes);
    supervisor_describe("at n = %zu", n);
    return bench;
}

void sweep_measure_mesh(sweep *run, size_t n, const bool *needed) {
    const options *given = run->given;
    mesh_group group = {
        run,
        n,
        sweep_begin_mesh(run, n),
        .needed = needed,
        .choices = allocate(run->choice_count, sizeof(kernel_choice)),
        .shared = allocate(run->choice_count, sizeof(shared_choice)),
        .cases = allocate((run->choice_count + 1) * run->threads.count, sizeof(bench_case))};
    group.rule = sweep_count_rule(run, &group.bench);
    for (size_t index = 0; index < run->choice_count && !interrupted(); index++)
        if (any_of(needed + index * run->threads.count, run->threads.count))
            prepare_choice(&group, index);
    group.wanted_count = group.case_count;
    kernel_choice yardstick;
    if (given->cost == COST_MEASURED)
        add_yardsticks(&group, &yardstick);

    count_cases(&group);
    sample_cases(group.cases, group.case_count, &group.bench, (time_kind)given->time,
                 (sampling_rule){given->sample_time / (double)run->passes,
                                 run->sample_budget > 0 ? fmin(run->sample_budget, given->budget)
                                                        : given->budget,
                                 run->least_samples, MOST_CASE_SAMPLES / run->passes,
                                 run->outlasts_noise},
                 &run->random);
    record_cases(&group);

    for (size_t index = 0; index < group.case_count; index++)
        case_free(&group.cases[index]);
    for (size_t index = 0; index < run->choice_count; index++)
        free(group.shared[index].reference.sums);
    free(group.cases);
    free(group.shared);
    free(group.choices);
    workbench_free(&group.bench);
}
