#include "cli/sweep_run.h"

#include "catalog/catalog.h"
#include "cli/parse.h"
#include "cli/run.h"
#include "cli/settings.h"
#include "cli/sweep_progress.h"
#include "cli/vary.h"
#include "host/limits.h"
#include "host/threads.h"
#include "measure/conditions.h"
#include "measure/counters/markers.h"
#include "measure/memory_need.h"
#include "measure/record.h"
#include "measure/shard.h"
#include "results/checkpoint.h"

#include <math.h>
#include <string.h>

static void require(bool present, const char *command_name, const char *option) {
    if (!present)
        quit(EXIT_BAD_INPUT, "%s needs %s; see 'hstar %s --help'", command_name, option,
             command_name);
}

/* The source has the point's constants. Of the kernels of a race, one that fits is enough. */
static void refuse_point_if_too_large(const sweep *run, size_t point, size_t n, bool any_will_do) {
    const kernel_choice *choices = run->choices + point * run->kernel_count;
    extent needs = extent_empty();
    for (size_t kernel = 0; kernel < run->kernel_count; kernel++)
        needs = extent_with(needs, memory_need_alone(run, n, &choices[kernel]));
    const double needed = any_will_do ? needs.low : needs.high;
    if (!(needed > run->memory))
        return;
    const named_values varied = run->points[point].varied;
    const char *prefix = varied.count > 0 ? pool_text("with %s, ", point_name(varied)) : "";
    quit(EXIT_BAD_INPUT, "%sn = %zu needs about %s of memory, and %s is available", prefix, n,
         bytes_text(needed).text, bytes_text(run->memory).text);
}

/* Every size is checked, since a problem file's intervals need not grow with n. */
static void refuse_if_too_large(sweep *run, bool any_will_do) {
    for (size_t point = 0; point < run->point_count; point++) {
        if (!source_set(&run->source, &run->points[point].sets))
            continue;
        for (size_t index = run->sizes->count; index-- > 0;)
            refuse_point_if_too_large(run, point, run->sizes->at[index], any_will_do);
    }
}

static void parse_choices(sweep *run) {
    const options *given = run->given;
    run->choice_count = max_size(1, given->kernels.count);
    run->choices = allocate(run->choice_count, sizeof *run->choices);
    for (size_t index = 0; index < run->choice_count; index++) {
        run->choices[index] =
            choice_parse(given->kernels.count > 0 ? given->kernels.at[index] : AUTO_NAME);
        const hstar_method *method = run->choices[index].kernel->method;
        if (method->solves_nothing && given->time != TIME_ITERATIONS)
            quit(EXIT_BAD_INPUT, "%s solves nothing, and so has no call to time", method->name);
        if (method->solves_nothing && given->iterations == 0)
            quit(EXIT_BAD_INPUT, "%s solves nothing: use it in bench, with --iterations K",
                 method->name);
    }
}

static void warn_of_conditions(const sweep *run) {
    const size_t most = run->threads.at[run->threads.count - 1];
    if ((double)most > cgroup_cpu_quota(""))
        warn("%zu threads exceed the CPU quota of %.2g, and will be throttled", most,
             cgroup_cpu_quota(""));
    for (size_t index = 0; run->given->cost == COST_CLASSIC && index < run->kernel_count; index++)
        if (run->choices[index].kernel->method->classic_cost == 0)
            warn("%s has no classic cost, and so no normalized iterations",
                 run->choices[index].label);
}

static void record_setup(const sweep *run) {
    resolved_options resolved = {.sizes = run->sizes, .threads = &run->threads};
    for (size_t index = 0; index < run->kernel_count; index++)
        LIST_ADD(resolved.labels, run->choices[index].label);
    if (run->source.file) {
        problem_record *problem = record_new(&problem_type);
        problem->name = pool_copy(run->source.name);
        problem->text = pool_copy(run->source.file->text);
        problem->hash = pool_copy(hash_text(run->source.file->hash).text);
        run->document->problem = problem;
        resolved.problem_hash = problem->hash;
    }
    settings_record(&run->document->run, run->given, resolved);
}

/* Gives each thread count its own mesh, and returns all of them. */
static const size_list *grow_with_threads(sweep *run) {
    if (run->sizes->count > 1 || run->threads.count < 2 || run->given->shard.count > 0)
        quit(EXIT_BAD_INPUT, "--weak takes one size, several thread counts, and no --shard");
    const double axes = source_features(&run->source) & HSTAR_THREE_D ? 3 : 2;
    size_list *sizes = run->team_sizes = allocate(run->threads.count + 1, sizeof *sizes);
    for (size_t team = 0; team < run->threads.count; team++) {
        const double growth =
            pow((double)run->threads.at[team] / (double)run->threads.at[0], 1 / axes);
        size_list_add(&sizes[team], (size_t)fmin(1e15, round((double)run->sizes->at[0] * growth)));
        size_list_add(&sizes[run->threads.count], sizes[team].at[0]);
    }
    return run->sizes = &sizes[run->threads.count];
}

sweep sweep_start(const options *given, const char *command_name, const size_list *sizes) {
    require(given->kernels.count > 0 || text_is(command_name, "solve"), command_name, "-k KERNEL");
    require(given->problem, command_name, "-p PROBLEM");
    require(sizes->count > 0, command_name, "a mesh size, -n");
    if (given->include_setup && given->time != TIME_ITERATIONS)
        quit(EXIT_BAD_INPUT,
             "--include-setup adds to the time of the iterations, and so does not go "
             "with --time %s; --time first-call includes the set-up",
             time_names[given->time]);
    sweep run = {.given = given,
                 .sizes = sizes,
                 .keep = checkpoint_add,
                 .least_samples = SAMPLES_FOR_INTERVAL,
                 .passes = 1,
                 .random = 1};
    markers_active(); /* LIKWID must start before any pinning, and before the first parallel region
                       */
    threads_init(pin_policy_of(given));
    run.threads = thread_counts(given);
    run.source = source_open(given->problem, &given->sets);
    run.is_3d = source_features(&run.source) & HSTAR_THREE_D;
    run.source.threads = min_size(run.threads.at[run.threads.count - 1], threads_cpu_count());
    if (given->varies.count == 0 && !text_is(command_name, "profile"))
        source_drop_files();
    parse_choices(&run);
    vary_expand(&run);
    if (given->weak)
        sizes = grow_with_threads(&run);
    threads_prepare(run.threads.at[run.threads.count - 1], NULL); /* This maps their stacks. */
    run.memory = memory_available();
    run.memory_overhead = memory_overhead();
    refuse_if_too_large(&run, text_is(command_name, "race"));
    vary_settle(&run);
    source_set(&run.source, &given->sets);
    run.document = document_start(given, command_name);
    record_setup(&run);
    run_begin(run.document, given);
    if (given->shard.count > 0)
        run.team_sizes = shard_sizes(given->shard, sizes, &run.threads,
                                     source_features(&run.source) & HSTAR_THREE_D ? 3 : 2);
    warn_of_conditions(&run);
    if (!text_is(command_name, "iterate")) /* A profiler is watching, and may keep its output. */
        sweep_progress_start(&run);
    return run;
}

static void record_refusals(sweep *run, size_t n, const bool *cases) {
    const size_t teams = run->threads.count;
    for (size_t index = 0; index < run->choice_count * teams; index++) {
        if (!cases[index])
            continue;
        case_result *result = record_refusal(&run->choices[index / teams], n,
                                             run->threads.at[index % teams], &run->source);
        if (!run->warned_of_refusal)
            warn("the run goes on without the cases that are refused, the first at n = %zu: %s", n,
                 result->reason);
        run->warned_of_refusal = true;
        run->keep(run->document, result);
    }
}

/* Clears `cases`, which all belong to the problem that the source has. */
static void measure_in_turns(sweep *run, size_t n, bool *cases) {
    const size_t count = run->choice_count * run->threads.count;
    bool *turn = allocate(count, sizeof *turn);
    while (!interrupted() && memory_next_turn(run, n, cases, turn)) {
        if (memchr(cases, true, count) && !run->warned_of_turns) {
            warn("at n = %zu the cases do not fit in memory together, and so are timed in turns",
                 n);
            run->warned_of_turns = true;
        }
        sweep_measure_mesh(run, n, turn);
        checkpoint_sync(run->document, run->given);
    }
    free(turn);
}

/*
 * Measures the needed cases of the points that share one problem. Meanwhile the run has only the
 * choices of those points, so that the work for a problem does not grow with the number of others.
 */
static void measure_problem(sweep *run, size_t n, const size_list *points, const bool *needed) {
    const size_t kernels = run->kernel_count;
    const size_t of_point = kernels * run->threads.count;
    kernel_choice *const all = run->choices;
    const size_t all_count = run->choice_count;
    run->choice_count = points->count * kernels;
    run->choices = allocate(run->choice_count, sizeof *run->choices);
    bool *cases = allocate(points->count * of_point, sizeof *cases);
    for (size_t index = 0; index < points->count; index++) {
        const size_t point = points->at[index];
        memcpy(run->choices + index * kernels, all + point * kernels, kernels * sizeof *all);
        memcpy(cases + index * of_point, needed + point * of_point, of_point * sizeof *cases);
    }
    source_set(&run->source, &run->points[points->at[0]].sets);
    if (source_try_mesh(&run->source, n))
        measure_in_turns(run, n, cases);
    else
        record_refusals(run, n, cases);
    free(cases);
    free(run->choices);
    run->choices = all;
    run->choice_count = all_count;
}

/* Takes the problems one after another. `needed` is by choice, and then by thread count. */
static void measure_problems(sweep *run, size_t n, const bool *needed) {
    const size_t of_point = run->kernel_count * run->threads.count;
    bool *is_needed = allocate(run->point_count, sizeof *is_needed);
    for (size_t point = 0; point < run->point_count; point++)
        if (memchr(needed + point * of_point, true, of_point))
            is_needed[run->points[point].problem] = true;
    size_list *points = allocate(run->point_count, sizeof *points);
    for (size_t point = 0; point < run->point_count; point++)
        if (is_needed[run->points[point].problem])
            size_list_add(&points[run->points[point].problem], point);
    for (size_t problem = 0; problem < run->point_count; problem++) {
        if (is_needed[problem] && !interrupted())
            measure_problem(run, n, &points[problem], needed);
        free(points[problem].at);
    }
    free(points);
    free(is_needed);
}

void sweep_measure(sweep *run, size_t n, const bool *wanted) {
    const size_t count = run->choice_count * run->threads.count;
    bool *needed = allocate(count, sizeof *needed);
    for (size_t index = 0; index < count; index++) {
        const size_t choice = index / run->threads.count;
        const size_t team = index % run->threads.count;
        needed[index] =
            (!wanted || wanted[choice]) &&
            (!run->team_sizes || size_list_find(&run->team_sizes[team], n) != SIZE_MAX) &&
            !checkpoint_recall(run->document,
                               choice_case(&run->choices[choice], n, run->threads.at[team]));
    }
    sweep_progress_step(run, n, wanted, needed);
    measure_problems(run, n, needed);
    free(needed);
}

void sweep_measure_all(sweep *run) {
    for (size_t index = 0; index < run->sizes->count && !interrupted(); index++)
        sweep_measure(run, run->sizes->at[index], NULL);
    if (!run->given->folder || run->given->no_ceilings || interrupted())
        return;
    machine_record *machine = &run->document->machine;
    machine->ceilings = ceilings_measure(catalog_isa(), &run->threads, false);
    ceilings_measure_passed(machine->ceilings, catalog_isa(), run->document->results);
}

int sweep_finish(sweep *run) {
    const int code = run_finish(run->document, run->given);
    vary_free(run);
    for (size_t index = 0; run->team_sizes && index < run->threads.count + run->given->weak;
         index++)
        free(run->team_sizes[index].at);
    free(run->team_sizes);
    free(run->threads.at);
    source_close(&run->source);
    source_drop_files();
    return code;
}
