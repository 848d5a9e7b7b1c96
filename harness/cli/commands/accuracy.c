/* Error against time over meshes and kernels, and the quickest way to a given error. */
#include "analysis/error_crossovers.h"
#include "analysis/flux_limits.h"
#include "analysis/ranking.h"
#include "analysis/richardson.h"
#include "cli/commands/commands.h"
#include "cli/sweep_run.h"
#include "measure/memory_need.h"
#include "measure/solution/mesh_ladder.h"
#include "measure/solution/smoothness.h"
#include "results/series.h"

#include <math.h>

enum { SMALLEST = 16, LARGEST = 512, SMALLEST_3D = 8, LARGEST_3D = 64, ROUND_STEP = 16 };

/* The estimate may be a little low, and the solver adds its own error. */
static const double margin_in_n = 1.2;
/* An n above this is not worth naming. */
static const double beyond_any_memory = 1e6;

/* A solve ends within 100 times its tolerance, and so adds a twentieth of this error. */
static double tolerance_for(double error) {
    return error > 0 ? strtod(short_of("%.0e", fmin(1e-4, fmax(1e-12, error / 2000))).text, NULL)
                     : 1e-8;
}

static void time_meshes(sweep *run, const mesh_list meshes) {
    FOR_EACH (mesh, meshes) {
        for (size_t index = 0; index < run->choice_count; index++)
            run->choices[index].tolerance = tolerance_for(mesh->mesh_error);
        sweep_measure(run, mesh->n, NULL);
        FOR_EACH (result, run->document->results)
            if (result->id.n == mesh->n)
                result->mesh_error = mesh->mesh_error;
    }
}

/* Returns a round size with a margin, whose mesh lines lie on the jumps if the finest mesh's do. */
static size_t advised_size(const accuracy_record *accuracy, double least) {
    const size_t on_jumps = accuracy->smoothness->size_step;
    size_t step = on_jumps;
    while ((double)(2 * step) <= least / 8 && 2 * step <= ROUND_STEP)
        step *= 2;
    const size_t rounded = step * (size_t)ceil(margin_in_n * least / (double)step);
    /* A mesh that ran needs no margin. */
    FOR_EACH (mesh, accuracy->meshes)
        if ((double)mesh->n >= least && mesh->n < rounded && mesh->n % on_jumps == 0)
            return mesh->n;
    return rounded;
}

/* Returns the name of an axis that matters and stops refining on the way to n, or 0. */
static char lagging_axis(const problem_file *file, const mesh_record *finest, size_t n) {
    for (size_t axis = 0; axis < file->axes && n > finest->n; axis++) {
        /* One more interval makes up for the rounding of their count. */
        const double growth =
            (problem_file_intervals(file, axis, n) + 1) / number_at(finest->intervals, axis);
        if (solution_varies_along(finest, axis) &&
            margin_in_n * growth < (double)n / (double)finest->n)
            return "xyz"[axis];
    }
    return 0;
}

/* Returns why there is none, or NULL. The caller frees that. */
static char *add_advice(accuracy_record *accuracy, const sweep *run) {
    const mesh_list meshes = accuracy->meshes;
    const double error = run->given->error, least = richardson_size_for(accuracy, error);
    const size_t finest = LIST_LAST(meshes)->n;
    if (isnan(least) && accuracy->settled == SAID_YES)
        return text_of("an error of %g is below that of rounding", error);
    if (isnan(least))
        return text_of("hstar cannot tell which mesh reaches an error of %g, since %s", error,
                       *accuracy->doubt ? accuracy->doubt : "it has seen no steady order");
    if (least > beyond_any_memory)
        return text_of("an error of %g is out of reach: at an order of %.2g it may need a mesh "
                       "beyond any memory",
                       error, accuracy->assumed_order);
    const size_t n = advised_size(accuracy, least);
    const char lagging = lagging_axis(run->source.file, LIST_LAST(meshes), n);
    if (lagging)
        return text_of("an error of %g needs a finer mesh, and n%c does not grow in step with n",
                       error, lagging);
    size_t near = 0;
    while (near + 1 < meshes.count && (double)run->sizes->at[near] * M_SQRT2 < (double)n)
        near++;
    const case_result *best = quickest_result(run->document->results, run->sizes->at[near]);
    bool *cases = allocate(run->choice_count, sizeof *cases);
    for (size_t index = 0; index < run->choice_count; index++)
        cases[index] = text_is(run->choices[index].label, best->id.label);
    const double needed = memory_need(run, n, cases);
    free(cases);
    if (!result_exists(best))
        return text_of("no kernel gave an answer at n = %zu", run->sizes->at[near]);
    if (needed > run->memory)
        return text_of("an error of %g is out of reach: by extrapolation it %s n = %zu and %s "
                       "of memory, and %s is available",
                       error, accuracy->scatters == SAID_YES ? "may need" : "needs", n,
                       bytes_text(needed).text, bytes_text(run->memory).text);
    options own = *run->given;
    own.tolerance = tolerance_for(error);
    accuracy_advice *advice = record_new(&accuracy_advice_type);
    advice->n = n;
    advice->kernel = best->id.label;
    advice->tolerance = own.tolerance;
    advice->command = solve_command(best->id.label, n, best->id.threads, &own);
    advice->error = error;
    advice->extrapolated = n > finest;
    accuracy->advice = advice;
    return NULL;
}

/* Records the refusal of each size at which the problem is not valid, and returns the others. */
static size_list valid_sizes(sweep *run) {
    size_list valid = {0};
    for (size_t index = 0; index < run->sizes->count && !interrupted(); index++) {
        const size_t n = run->sizes->at[index];
        if (source_try_mesh(&run->source, n))
            size_list_add(&valid, n);
        else
            sweep_measure(run, n, NULL);
    }
    return valid;
}

static size_list default_sizes(const options *given) {
    problem_source source = source_open(given->problem, &given->sets);
    if (source.builtin)
        quit(EXIT_BAD_INPUT,
             "accuracy needs a problem file: %s is a discrete system, and has no mesh error",
             given->problem);
    const bool is_3d = source.file->axes == 3;
    size_list sizes = {0};
    size_list_add_range(&sizes, is_3d ? SMALLEST_3D : SMALLEST, is_3d ? LARGEST_3D : LARGEST, 1);
    source_close(&source);
    return sizes;
}

int run_accuracy(const options *given) {
    if (!given->problem || given->threads.count > 1 ||
        (given->sizes.count > 0 && given->sizes.count < 3))
        quit(EXIT_BAD_INPUT, "accuracy needs -p PROBLEM, one thread count, and three sizes or "
                             "more; see 'hstar accuracy --help'");
    const size_list defaults = default_sizes(given);
    options all = *given;
    const char *usual[] = {AUTO_NAME, "multigrid", "amg", "rbsor"};
    all.kernels = given->kernels.count > 0 ? given->kernels : texts_of(usual, COUNT_OF(usual));
    all.time = given->time == TIME_CALL ? TIME_CALL : TIME_FIRST_CALL;
    sweep run = sweep_start(&all, "accuracy", given->sizes.count > 0 ? &given->sizes : &defaults);
    run.patience = given->kernels.count > 0 ? 0 : 20;
    run.least_budget = 0.05;
    run.sample_budget = fmax(1.5, given->sample_time);
    const size_list sizes = valid_sizes(&run);
    run.sizes = &sizes;
    accuracy_record *accuracy = record_new(&accuracy_type);
    run.document->accuracy = accuracy;
    const mesh_list meshes = mesh_ladder_solve(&run);
    accuracy->meshes = meshes;
    char *trouble = meshes.count < 3 ? text_of("fewer than three meshes could be solved") : NULL;
    if (!trouble) {
        const problem_file *file = run.source.file;
        accuracy->smoothness = smoothness_of(source_mesh(&run.source, LIST_LAST(meshes)->n));
        accuracy->checks = mesh_ladder_checks(&run, accuracy);
        richardson_add(accuracy);
        flux_limits_add(accuracy);
        accuracy->suggests_fitted =
            answer_of(file->inside.formula && !file->edge.is_other &&
                      problem_file_holds_some(file, CUT_EDGE) && accuracy->order < 1.6);
        time_meshes(&run, meshes);
        accuracy->crossovers = error_crossovers(run.document->results);
        trouble = given->error > 0 && !interrupted() ? add_advice(accuracy, &run) : NULL;
    }
    accuracy->reason = pool_copy(trouble);
    const int code = sweep_finish(&run), failed = trouble != NULL;
    free(trouble);
    free(sizes.at);
    free(defaults.at);
    return code == EXIT_DONE && failed ? EXIT_FAILED : code;
}
