/*
 * The search for a kernel's parameters on one mesh. Its objective is the least work (by_work.h) or
 * the least time (by_time.h). Both share its memory of trials, its deadline, and its way to try a
 * candidate.
 */
#ifndef HSTAR_MEASURE_SEARCHING_SEARCH_H
#define HSTAR_MEASURE_SEARCHING_SEARCH_H

#include "measure/case.h"
#include "results/records/tuning.h"

typedef enum { LEAST_WORK, LEAST_TIME } search_objective;

typedef struct {
    hstar_values values;
    search_objective objective;
    double work; /* in flops per unknown; infinite if the trial did not converge */
} search_trial;

/* How candidates are timed. */
typedef struct {
    time_kind compared;
    bool includes_setup;
    double sample_time, budget; /* for one candidate, as in sampling_rule */
    double side_by_side;        /* the candidates that memory holds at once */
    uint64_t *random;
    tuning_record *curves; /* If this is not NULL, it receives each candidate's time. */
} search_timing;

typedef struct {
    kernel_choice choice;
    /*
     * If this is not NULL, the choice is as it was parsed, and a candidate means what it would mean
     * to -k: theory fills its open values. It must then run on this variant.
     */
    const char *variant;
    workbench *bench;
    size_t threads;
    count_rule rule;
    search_timing timing;

    double deadline;
    bool cut_short; /* A candidate that the search wanted was not tried. */

    hstar_values defaults, best;
    search_trial *trials;
    size_t trial_count;
    size_t answers, faults; /* the trials that gave an answer, and those that crashed or hung */
} parameter_search;

/* What the case of a candidate points to, and so must outlive it. */
typedef struct {
    kernel_choice choice;
    chosen_values chosen;
} search_candidate;

/* The search starts from the choice's given values, and has that many seconds. */
parameter_search search_begin(const kernel_choice *choice, workbench *bench, count_rule rule,
                              double seconds);
void search_end(parameter_search *search);

/* Rounds the values to those that their parameters allow. Returns whether the kernel takes them. */
bool search_admits(const parameter_search *search, hstar_values *values);

/* Returns the trial of these values, or NULL if there has been none. */
const search_trial *search_recall(const parameter_search *search, const hstar_values *values,
                                  search_objective objective);
void search_remember(parameter_search *search, search_trial trial);

/* Returns whether another candidate may be tried. If not, it marks the search as cut short. */
bool search_goes_on(parameter_search *search);

/*
 * Sets `one` up with the values and counts its iterations, unless it has crashed or hung before.
 * One that is to be timed is also checked, as any case is. The caller frees the case.
 */
void search_try(parameter_search *search, search_candidate *candidate, bench_case *one,
                const hstar_values *values, search_objective objective, count_rule rule);

/* Returns whether both have the same method and give it the same values, whatever their variants.
 */
bool choices_share_work(const kernel_choice *one, const kernel_choice *other);

/* Returns a parameter's name among those of a result. */
short_text parameter_key(const kernel_choice *choice, size_t index);

/* Returns the values that were given or that differ from the defaults, as -k takes them. */
const char *setting_text(const kernel_choice *choice, const hstar_values *values,
                         const hstar_values *defaults);

#endif
