#include "measure/searching/timed_search.h"

#include "measure/memory_need.h"
#include "measure/searching/by_time.h"
#include "results/document.h"
#include "results/series.h"

#include <math.h>

enum { CONFIRMING_SAMPLES = 15, CONFIRMING_TIMES = 6 };

/* These are shares of --budget. */
static const double searching_share = 0.75;
static const double candidate_share = 1.0 / 40;
static const double confirming_share = 1.0 / 8;

/* Measures the defaults, and the winner if it differs, as `bench` would. */
static case_list measure_outcome(sweep *run, size_t n, const parameter_search *search) {
    const size_t count = hstar_values_agree(&search->best, &search->defaults) ? 1 : 2;
    kernel_choice choices[] = {search->choice, search->choice};
    choices[1].given = search->best;
    choices_settle(choices, count, hstar_operator_traits(&run->source.mesh->problem.op));
    options given = *run->given;
    given.sample_time *= CONFIRMING_TIMES;
    sweep own = *run;
    own.given = &given;
    own.choices = choices;
    own.choice_count = count;
    own.kernel_count = count;
    own.document = document_new();
    own.keep = document_put_result;
    own.least_samples = CONFIRMING_SAMPLES;
    own.sample_budget = confirming_share * given.budget;
    sweep_measure_mesh(&own, n, (bool[]){true, true});
    run->source = own.source;
    for (size_t index = 0; index < count; index++)
        free(choices[index].label);
    return own.document->results;
}

/* An interrupt may have left the result out. */
static const case_result *result_at(case_list results, size_t index) {
    return index < results.count ? results.at[index] : no_result();
}

static estimate time_of(case_list results, size_t index) {
    return result_measure(result_at(results, index), BY_TIME);
}

/* Luck has chosen the winner, and so only fresh samples can say what it gains. */
static void record_outcome(sweep *run, tuning_record *entry, case_list results) {
    const estimate gain = ratio_of(time_of(results, 0), time_of(results, 1));
    const bool gains = is_really_quicker(time_of(results, 1), time_of(results, 0));
    const size_t winner = gains ? 1 : 0;
    if (isfinite(time_of(results, winner).value))
        entry->best = result_at(results, winner)->id.label;
    entry->gain = gains ? gain : (estimate){1, NAN, NAN};
    record_normalize(&tuning_type, entry);
    FOR_EACH (result, results)
        run->keep(run->document, result);
}

tuning_record *timed_search(sweep *run, size_t n) {
    const options *given = run->given;
    const kernel_choice asked = choice_parse(given->kernels.at[0]);
    tuning_record *entry = record_new(&tuning_type);
    entry->n = n;
    LIST_START(entry->curves);

    workbench bench = sweep_begin_mesh(run, n);
    parameter_search search = search_begin(&asked, &bench, sweep_count_rule(run, &bench),
                                           searching_share * given->budget);
    search.variant = run->choices->kernel->variant;
    search.threads = run->threads.at[0];
    search.timing = (search_timing){
        .compared = (time_kind)given->time,
        .includes_setup = given->include_setup,
        .sample_time = given->sample_time,
        .budget = candidate_share * given->budget,
        .side_by_side = fmax(2, run->memory / memory_need_alone(run, n, run->choices)),
        .random = &run->random,
        .curves = entry};
    search_every_parameter(&search);
    entry->trials = search.trial_count;
    search_end(&search);
    workbench_free(&bench);

    record_outcome(run, entry, measure_outcome(run, n, &search));
    entry->complete = !search.cut_short && !interrupted();
    return entry;
}
