/* Three ways to step the heat equation, each with the fewest steps that reach one accuracy. */
#include "analysis/experiments/heat.h"
#include "base/progress.h"

#include "catalog/plugin_adapter.h"
#include "catalog/supervisor.h"
#include "cli/commands/commands.h"
#include "cli/run.h"
#include "cli/settings.h"
#include "host/limits.h"
#include "host/threads.h"
#include "measure/record.h"
#include "measure/solution/thumbnail.h"
#include "methods/relax/sor.h"
#include "results/checkpoint.h"

#include <math.h>
#include <string.h>

enum { MOST_SAMPLES = 25 };

typedef enum { BY_ADI, EXPLICIT, IMPLICIT } stepping;

typedef struct {
    const options *given;
    size_t n, threads;
    hstar_problem problem;
} heat_mesh;

typedef struct {
    size_t iterations, threads;
    double error, seconds, cost;
} heat_outcome;

typedef struct {
    stepping kind;
    kernel_choice choice;
    short_text label;
    bool recalled;
    failure fault; /* empty unless it is wrong */
    size_t steps;  /* double steps for ADI; 0 if no number of them would do */
    heat_outcome outcome;
    size_t *sweeps; /* of each implicit step */
    sample_list samples;
    const heat_mesh *mesh;
    thumbnail **picture; /* where the next run is to leave a picture of its result, or NULL */
} contender;

/* Steps grow with time, as in the 1955 paper: the start is rough, and the end smooth. */
static double graded_step(double end, size_t step, size_t steps) {
    return end *
           (pow((double)(step + 1) / (double)steps, 2) - pow((double)step / (double)steps, 2));
}

/* Counts the sweeps of each step, unless `sweeps` has them already. */
static heat_outcome step_implicitly(const heat_mesh *mesh, size_t steps, size_t *sweeps) {
    workbench bench = workbench_new(&mesh->problem, 1);
    heat_outcome outcome = {.threads = 1, .cost = 9.0 / SOR_FLOPS};
    for (size_t step = 0; step < steps && !interrupted(); step++) {
        progress_tick();
        const double dt = graded_step(mesh->given->end_time, step, steps);
        /* What is left after a sweep is its change over 1 - radius, and all steps add up. */
        const double tolerance =
            mesh->problem.tolerance * (1 - heat_sor_radius(mesh->n, dt)) / (double)steps;
        size_t counted = 0;
        size_t *count = sweeps ? &sweeps[step] : &counted;
        outcome.seconds += heat_implicit_step(mesh->n, dt, fmax(tolerance, 1e-14), count,
                                              workbench_result(&bench));
        outcome.iterations += *count;
    }
    outcome.error = workbench_judge(&bench).error;
    workbench_free(&bench);
    return outcome;
}

static heat_outcome run_steps(const heat_mesh *mesh, contender *one, size_t steps) {
    if (one->kind == IMPLICIT)
        return step_implicitly(mesh, steps, one->sweeps);
    double dt[HSTAR_MAX_LIST];
    for (size_t step = 0; one->kind == BY_ADI && step < steps; step++)
        dt[step] = graded_step(mesh->given->end_time, step, steps) / 2;
    if (one->kind == BY_ADI)
        heat_set_steps(&one->choice, mesh->n, dt, steps);
    else
        one->choice.given.at[0] =
            mesh->given->end_time / (double)steps * (double)(mesh->n * mesh->n);
    trial_run run;
    trial_begin_with(&run, one->choice, &mesh->problem, mesh->threads);
    const double start = clock_seconds();
    hstar_plan_iterate(&run.one.solver.plan, steps);
    const double seconds = clock_seconds() - start;
    const heat_outcome outcome = {
        steps, run.one.solver.plan.threads, trial_advance(&run, 0).error, seconds,
        run.choice.kernel->method->flops(&mesh->problem.op, &run.one.config.values) / SOR_FLOPS};
    if (one->picture)
        *one->picture = thumbnail_of(&(mesh_problem){.problem = mesh->problem}, run.bench.u);
    trial_end(&run);
    return outcome;
}

/* Doubles, then bisects to within 3%. Explicit steps start at their limit of stability. */
static void find_steps(const heat_mesh *mesh, contender *one) {
    const double stable = ceil(4 * mesh->given->end_time * (double)(mesh->n * mesh->n));
    const double guessed_seconds = stable * (double)mesh->problem.op.grid.unknowns * 1e-9;
    one->steps = 0;
    if (one->kind == EXPLICIT && guessed_seconds > mesh->given->budget)
        return;
    size_t failing = one->kind == EXPLICIT ? (size_t)stable - 1 : 0;
    for (size_t steps = failing + 1; steps > failing && !interrupted();) {
        const heat_outcome outcome = run_steps(mesh, one, steps);
        if (outcome.error <= mesh->problem.tolerance) {
            one->steps = steps;
            one->outcome = outcome;
        } else {
            failing = steps;
        }
        if (one->steps == 0 && (2 * outcome.seconds > mesh->given->budget ||
                                (one->kind == BY_ADI && 2 * steps > HSTAR_MAX_LIST)))
            return;
        steps = one->steps == 0                          ? 2 * steps
                : 32 * (one->steps - failing) <= failing ? 0
                                                         : (failing + one->steps) / 2;
    }
}

static case_id case_of(const heat_mesh *mesh, const contender *one) {
    return (case_id){pool_copy(one->label.text), .n = mesh->n, .threads = mesh->threads};
}

static case_result *record(const heat_mesh *mesh, const contender *one) {
    case_result *result = record_new(&case_type);
    result->id = case_of(mesh, one);
    result->kernel = result->id.label;
    result->problem = "heat";
    result->unknowns = mesh->problem.op.grid.unknowns;
    if (one->fault.text[0]) {
        result->status = status_names[STATUS_WRONG];
        result->reason = pool_copy(one->fault.text);
        return result;
    }
    if (one->steps == 0) {
        result->status = status_names[STATUS_OVER_BUDGET];
        result->reason = "it needs more time than --budget, or ADI more than 512 steps";
        return result;
    }
    result->status = status_names[STATUS_CONVERGED];
    result->threads_used = threads_granted(one->outcome.threads);
    result->steps = one->steps * (one->kind == BY_ADI ? 2 : 1);
    result->iterations = one->outcome.iterations;
    result->normalized_iterations.value = (double)one->outcome.iterations * one->outcome.cost;
    result->error = one->outcome.error;
    record_times(result, TIME_ITERATIONS, &one->samples);
    return result;
}

/* The unfolded square reaches from -1 to 1. */
static void unfold(number_list coordinates) {
    for (size_t index = 0; index < coordinates.count; index++)
        coordinates.at[index] = 2 * coordinates.at[index] - 1;
}

/* One ADI kernel on the finest mesh shows what was computed. */
static void add_picture(case_result *result, const heat_mesh *mesh, contender *one) {
    const options *given = mesh->given;
    if (!given->folder || mesh->n != given->sizes.at[given->sizes.count - 1] || one->steps == 0 ||
        one->fault.text[0])
        return;
    one->picture = &result->solution;
    run_steps(mesh, one, one->steps);
    one->picture = NULL;
    unfold(result->solution->x);
    unfold(result->solution->y);
    result->solution->t = given->end_time;
}

static void take_sample(timed_job *job) {
    contender *one = job->context;
    if (one->kind == IMPLICIT && !one->sweeps) {
        one->sweeps = allocate(one->steps, sizeof *one->sweeps);
        run_steps(one->mesh, one, one->steps);
    }
    const double began = clock_seconds();
    const heat_outcome timed = run_steps(one->mesh, one, one->steps);
    sample_add(&one->samples, timed.seconds);
    job->spent += clock_seconds() - began;
    job->is_live =
        timed.error <= 1.01 * one->mesh->problem.tolerance ||
        hstar_fail(&one->fault, "a timed run ended at %.2g, above the tolerance", timed.error);
}

static void sample_contenders(const heat_mesh *mesh, contender *all, size_t count) {
    timed_job *jobs = allocate(count, sizeof *jobs);
    for (size_t index = 0; index < count; index++)
        jobs[index] = (timed_job){take_sample, &all[index], &all[index].samples, 0,
                                  all[index].steps > 0 && !all[index].fault.text[0]};
    const sampling_rule rule = {.sample_time = 0.5,
                                .budget = mesh->given->budget,
                                .least_samples = 1,
                                .most_samples = MOST_SAMPLES};
    sample_jobs(jobs, count, rule, &(uint64_t){mesh->n});
    free(jobs);
}

static void compare_on(heat_mesh mesh, contender *all, size_t count, result_document *document) {
    hstar_problem *square = builtin_problem("square", 2 * mesh.n);
    double *exact = allocate(square->op.grid.nodes, sizeof *exact);
    heat_exact(mesh.n, mesh.given->end_time, true, exact);
    mesh.problem = *square;
    mesh.problem.exact = exact;
    mesh.problem.tolerance = mesh.given->tolerance > 0 ? mesh.given->tolerance : 1e-3;
    supervisor_begin_part(mesh.n, mesh.given->budget, (double)square->op.grid.unknowns);
    supervisor_describe("at n = %zu", mesh.n);
    for (contender *one = all; one < all + count; one++) {
        *one = (contender){one->kind, one->choice, one->label, .mesh = &mesh,
                           .recalled = checkpoint_recall(document, case_of(&mesh, one))};
        if (!one->recalled &&
            (one->kind == IMPLICIT || !kernel_is_barred(one->choice.kernel, &one->fault)))
            find_steps(&mesh, one);
    }
    sample_contenders(&mesh, all, count);
    for (contender *one = all; one < all + count; one++) {
        if (!one->recalled && !interrupted()) {
            case_result *result = record(&mesh, one);
            if (one == all)
                add_picture(result, &mesh, one);
            checkpoint_add(document, result);
        }
        free(one->samples.at);
        free(one->sweeps);
    }
    free(exact);
    hstar_problem_free(square);
}

/* A guess for the progress. The explicit steps take longest: there are 4 T n^2, on 4 n^2 nodes. */
static double planned_seconds(const options *given, size_t n, size_t contenders) {
    const double seconds_per_update = 1e-9;
    const double seconds_for_samples = 0.2;
    const double runs = 4;
    const double explicit_run = 16 * given->end_time * pow((double)n, 4) * seconds_per_update;
    return (double)contenders * seconds_for_samples + runs * fmin(given->budget, explicit_run);
}

int run_heat(const options *given) {
    if (given->sizes.count == 0)
        quit(EXIT_BAD_INPUT, "heat needs a mesh size, -n; see 'hstar heat --help'");
    const double needed =
        8 * sizeof(double) * pow(2 * (double)given->sizes.at[given->sizes.count - 1] + 32, 2);
    if (needed > memory_available())
        quit(EXIT_BAD_INPUT, "the largest mesh needs about %s of memory, and %s is available",
             bytes_text(needed).text, bytes_text(memory_available()).text);
    const size_t kernels = given->kernels.count > 0 ? given->kernels.count : 1;
    contender *all = allocate(kernels + 2, sizeof *all);
    for (size_t index = 0; index < kernels; index++) {
        const char *name = given->kernels.count > 0 ? given->kernels.at[index] : "adi";
        all[index].choice = choice_parse(name);
        if (!text_is(all[index].choice.kernel->method->name, "adi") || strchr(name, ':'))
            quit(EXIT_BAD_INPUT, "heat takes variants of adi, without parameters, and not '%s'",
                 name);
        all[index].label = short_of("adi/%s", all[index].choice.kernel->variant);
    }
    all[kernels] =
        (contender){.kind = EXPLICIT, .choice = choice_parse("jacobi"), .label = {"explicit"}};
    all[kernels + 1] = (contender){.kind = IMPLICIT, .label = {"implicit-sor"}};
    threads_init(pin_policy_of(given));
    size_list threads = thread_counts(given);
    result_document *document = document_start(given, "heat");
    resolved_options resolved = {.sizes = &given->sizes, .threads = &threads};
    for (size_t index = 0; index < kernels; index++)
        LIST_ADD(resolved.labels, all[index].label.text);
    settings_record(&document->run, given, resolved);
    run_begin(document, given);
    double seconds_after = 0;
    for (size_t index = 0; index < given->sizes.count * threads.count; index++)
        seconds_after +=
            planned_seconds(given, given->sizes.at[index / threads.count], kernels + 2);
    for (size_t index = 0; index < given->sizes.count * threads.count && !interrupted(); index++) {
        const size_t n = given->sizes.at[index / threads.count];
        const double seconds = planned_seconds(given, n, kernels + 2);
        seconds_after -= seconds;
        progress_step(seconds, seconds_after);
        compare_on(
            (heat_mesh){.given = given, .n = n, .threads = threads.at[index % threads.count]}, all,
            kernels + 2, document);
        checkpoint_sync(document, given);
    }
    free(threads.at);
    free(all);
    return run_finish(document, given);
}
