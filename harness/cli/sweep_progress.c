#include "cli/sweep_progress.h"

#include "base/progress.h"

#include <math.h>
#include <string.h>

/* These are rough guesses for any kernel. The time that the steps take corrects them. */
static const double seconds_per_update = 1e-9;
static const double least_iterations = 30;
static const double iterations_per_interval = 0.25;
static const double solves_beside_samples = 3;
static const double solves_in_search = 30;
static const double seconds_for_ceilings = 2;

/* A search for crossovers fills in about so many meshes, and repeats those that solve so quickly.
 */
enum { FILLED_MESHES = 12 };
static const double quick_solve_seconds = 0.005;

struct sweep_plan {
    double *seconds_from; /* for one choice, from each of the sizes to the last; and then 0 */
    size_t *next_size;    /* for each choice, the first of the sizes that it has yet to run */
    double further;       /* the seconds that are left for repeats and for filled-in sizes */
};

static double solve_seconds(const sweep *run, size_t n) {
    const options *given = run->given;
    const double nodes = pow((double)n, run->is_3d ? 3 : 2);
    const double iterations = given->iterations > 0
                                  ? (double)given->iterations
                                  : least_iterations + iterations_per_interval * (double)n;
    return fmin(given->budget, seconds_per_update * nodes * iterations);
}

static double case_seconds(const sweep *run, size_t n, bool repeats) {
    const options *given = run->given;
    const double solve = solve_seconds(run, n);
    const double sample_budget = run->sample_budget > 0 ? run->sample_budget : given->budget;
    const double samples = fmax(given->sample_time / (double)run->passes,
                                fmin(sample_budget, solve * (double)run->least_samples));
    const double search =
        run->tunes && !repeats ? fmin(given->tune_time, solves_in_search * solve) : 0;
    return search + solves_beside_samples * solve + samples;
}

/* A shard, or weak scaling, runs a size with only some of the thread counts. */
static double teams_at(const sweep *run, size_t n) {
    double teams = 0;
    for (size_t team = 0; team < run->threads.count; team++)
        if (!run->team_sizes || size_list_find(&run->team_sizes[team], n) != SIZE_MAX)
            teams++;
    return teams;
}

static sweep_plan *plan_new(const sweep *run) {
    const size_list *sizes = run->sizes;
    sweep_plan *plan = pool_allocate(1, sizeof *plan);
    plan->seconds_from = pool_allocate(sizes->count + 1, sizeof *plan->seconds_from);
    plan->next_size = pool_allocate(run->choice_count, sizeof *plan->next_size);
    double further = 0;
    for (size_t index = sizes->count; index-- > 0;) {
        const size_t n = sizes->at[index];
        const double teams = teams_at(run, n);
        plan->seconds_from[index] =
            plan->seconds_from[index + 1] + teams * case_seconds(run, n, false);
        if (!run->tunes || solve_seconds(run, n) < quick_solve_seconds)
            further += teams * (double)(run->passes - 1) * case_seconds(run, n, true);
    }
    if (run->tunes && run->given->shard.count == 0) {
        const size_t middle = sizes->at[sizes->count / 2];
        further += FILLED_MESHES * (double)run->threads.count *
                   (case_seconds(run, middle, false) +
                    (double)(run->passes - 1) * case_seconds(run, middle, true));
    }
    plan->further = further * (double)run->choice_count;
    return plan;
}

static double seconds_to_come(const sweep *run, const sweep_plan *plan) {
    double seconds = plan->further;
    for (size_t choice = 0; choice < run->choice_count; choice++)
        seconds += plan->seconds_from[plan->next_size[choice]];
    if (run->given->folder && !run->given->no_ceilings)
        seconds += seconds_for_ceilings;
    return seconds;
}

void sweep_progress_start(const sweep *run) {
    progress_step(0, seconds_to_come(run, plan_new(run)));
}

void sweep_progress_step(sweep *run, size_t n, const bool *wanted, const bool *needed) {
    /* The plan waits for the first step, since a command sets its passes after the start. */
    if (!run->plan)
        run->plan = plan_new(run);
    sweep_plan *plan = run->plan;
    const size_t place = run->repeats ? SIZE_MAX : size_list_find(run->sizes, n);
    const bool is_further = place == SIZE_MAX;
    for (size_t first = 0; first < run->choice_count; first += run->kernel_count) {
        if (wanted && !memchr(wanted + first, true, run->kernel_count))
            continue;
        for (size_t choice = first; choice < first + run->kernel_count; choice++) {
            const bool goes_on = !is_further && (!wanted || wanted[choice]);
            plan->next_size[choice] = goes_on ? place + 1 : run->sizes->count;
        }
    }
    size_t cases = 0;
    for (size_t index = 0; index < run->choice_count * run->threads.count; index++)
        cases += needed[index];
    const double seconds = (double)cases * case_seconds(run, n, run->repeats);
    if (is_further)
        plan->further = fmax(0, plan->further - seconds);
    progress_step(seconds, seconds_to_come(run, plan));
}
