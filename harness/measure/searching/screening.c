#include "measure/searching/screening.h"

#include <math.h>

enum { SMALLEST_SCREENING = 12, RATIO_3D = 3, RATIO_2D = 4 };

/* A coarse mesh may miss the region altogether. */
static bool has_mesh(const problem_source *source, size_t n) {
    mesh_problem *mesh =
        source->file ? discretize(source->file, n, ONE_THREAD, &(failure){0}) : NULL;
    const bool exists = mesh || !source->file;
    mesh_problem_free(mesh);
    return exists;
}

/* Returns a document of its own. */
static result_document *run_screening(const sweep *run, size_t n, const bool *wanted,
                                      double least_budget) {
    options given = *run->given;
    given.time = TIME_ITERATIONS;
    given.sample_time = 1e-3;
    sweep screening = *run;
    screening.given = &given;
    screening.source.mesh = NULL;
    screening.source.n = 0;
    screening.source.is_quiet = true;
    screening.warned_of_sharing = true;
    screening.warned_of_mixing = true;
    screening.threads = (size_list){.count = 1, .at = &run->threads.at[run->threads.count - 1]};
    screening.document = document_new();
    screening.keep = document_put_result;
    screening.visit = NULL;
    screening.keeps_history = false;
    screening.least_samples = 3;
    screening.least_budget = screening.sample_budget = least_budget;
    sweep_measure_mesh(&screening, n, wanted);
    mesh_problem_free(screening.source.mesh);
    return screening.document;
}

/* A choice stays among those of its own point, since its place says which problem it solves. */
static void sort_choices(sweep *run, bool *wanted, double *seconds) {
    for (size_t index = 1; index < run->choice_count; index++) {
        const kernel_choice choice = run->choices[index];
        const bool is_wanted = wanted[index];
        const double own = seconds[index];
        size_t place = index;
        for (; place % run->kernel_count > 0 && seconds[place - 1] > own; place--) {
            run->choices[place] = run->choices[place - 1];
            wanted[place] = wanted[place - 1];
            seconds[place] = seconds[place - 1];
        }
        run->choices[place] = choice;
        wanted[place] = is_wanted;
        seconds[place] = own;
    }
}

static void note_dropped(sweep *run, const case_result *result, size_t n, double quickest) {
    const double ratio = result->time[TIME_ITERATIONS].seconds.value / quickest;
    dropped_kernel *entry = record_new(&dropped_type);
    entry->label = result->id.label;
    entry->varied = result->id.varied;
    entry->n = n;
    entry->n_last = result->id.n;
    entry->reason =
        ratio > 0 ? pool_text("it took %.0f times as long as the quickest", ratio) : result->reason;
    LIST_ADD(run->document->dropped, entry);
}

static void judge_screening(sweep *run, const result_document *screening, size_t coarse_n, size_t n,
                            double quick, bool *wanted) {
    const size_t threads = run->threads.at[run->threads.count - 1];
    double *seconds = allocate(run->choice_count, sizeof *seconds);
    double quickest = INFINITY;
    for (size_t index = 0; index < run->choice_count; index++) {
        const case_result *result =
            document_result(screening, choice_case(&run->choices[index], coarse_n, threads));
        seconds[index] =
            fmin(INFINITY, *result->suspect ? NAN : result->time[TIME_ITERATIONS].seconds.value);
        quickest = fmin(quickest, time_to_beat(seconds[index], result->setup_seconds));
    }
    for (size_t index = 0; index < run->choice_count && isfinite(quickest); index++) {
        const case_result *result =
            document_result(screening, choice_case(&run->choices[index], coarse_n, threads));
        const bool is_slow =
            text_is(result->status, "over-budget") ||
            result->time[TIME_ITERATIONS].seconds.value > fmax(quick, HOPELESS_FACTOR * quickest);
        if (is_slow) {
            note_dropped(run, result, n, quickest);
            wanted[index] = false;
        }
    }
    sort_choices(run, wanted, seconds);
    free(seconds);
}

void screen_kernels(sweep *run, size_t n, bool *wanted) {
    const bool is_3d = source_features(&run->source) & HSTAR_THREE_D;
    const size_t ratio = is_3d ? RATIO_3D : RATIO_2D;
    size_t divisor = 1;
    while (n / (divisor * ratio) >= (is_3d ? SMALLEST_SCREENING : 2 * (size_t)SMALLEST_SCREENING))
        divisor *= ratio;
    for (; divisor > 1 && !interrupted(); divisor /= ratio) {
        if (!has_mesh(&run->source, n / divisor))
            continue;
        /* No solver's time grows more slowly than the number of unknowns. */
        const double quick = fmax(1e-3, QUICK_SOLVE_SECONDS / pow((double)divisor, is_3d ? 3 : 2));
        result_document *screening = run_screening(run, n / divisor, wanted, 2 * quick);
        if (!interrupted())
            judge_screening(run, screening, n / divisor, n, quick, wanted);
    }
}
