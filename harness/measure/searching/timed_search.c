#include "measure/searching/timed_search.h"

#include "catalog/catalog.h"
#include "kernel/settings.h"
#include "results/document.h"
#include "results/series.h"

#include <math.h>

enum { CANDIDATES = 9, NARROWINGS = 4, CONFIRMING_SAMPLES = 15, CONFIRMING_TIMES = 6 };

/* A candidate must be this much quicker to replace the best, or the search would follow the noise.
 */
static const double least_gain = 1.01;

typedef struct {
    sweep *run;
    size_t n;
    kernel_choice asked; /* as it was parsed */
    unsigned traits;
    hstar_values best;       /* the given values, with those that the search has changed */
    named_values parameters; /* that the best really ran with */
    tuning_record *entry;
    size_t trials;
    double deadline, best_seconds;
} search_state;

/* Times these values side by side, and returns their results in the same order. */
static case_list time_together(const search_state *state, const hstar_values *values, size_t count,
                               bool confirms) {
    options given = *state->run->given;
    given.sample_time *= confirms ? CONFIRMING_TIMES : 1;
    sweep own = *state->run;
    own.given = &given;
    own.choices = allocate(own.choice_count = own.kernel_count = count, sizeof *own.choices);
    own.document = document_new();
    own.keep = document_put_result;
    own.repeats = given.time == TIME_ITERATIONS && !confirms; /* so that no whole calls are timed */
    own.patience = confirms ? 0 : 3;
    own.least_budget = 0.02;
    own.least_samples = confirms ? CONFIRMING_SAMPLES : 3;
    own.sample_budget = given.budget / (confirms ? 8 : 40);
    bool *needed = allocate(count, sizeof *needed);
    for (size_t index = 0; index < count; index++) {
        own.choices[index] = state->asked;
        own.choices[index].given = values[index];
        needed[index] = true;
    }
    choices_settle(own.choices, count, state->traits);
    sweep_measure_mesh(&own, state->n, needed);
    state->run->source = own.source;

    for (size_t index = 0; index < count; index++)
        free(own.choices[index].label);
    free(own.choices);
    free(needed);
    return own.document->results;
}

/* An interrupt may have left the result out. */
static const case_result *result_at(case_list results, size_t index) {
    return index < results.count ? results.at[index] : no_result();
}

static estimate time_of(case_list results, size_t index) {
    return result_measure(result_at(results, index), BY_TIME);
}

static bool can_run(const search_state *state, const hstar_values *values, size_t index) {
    const hstar_method *method = state->asked.kernel->method;
    kernel_choice choice = state->asked;
    choice.given = *values;
    return hstar_parameter_allows(&method->parameters[index], values->at[index]) &&
           !(method->conflict && method->conflict(values)) &&
           hstar_kernel_takes(choice_for_traits(choice, state->traits).kernel, state->traits,
                              values, &(failure){0}) &&
           text_is(choice_for_traits(choice, state->traits).kernel->variant,
                   state->run->choices->kernel->variant);
}

/* The best so far comes first. Returns their number. */
static size_t list_candidates(const search_state *state, size_t index, extent range,
                              hstar_values *values) {
    const bool is_whole = state->asked.kernel->method->parameters[index].kind != HSTAR_REAL;
    const bool multiplies = range.low > 0 && range.high > CANDIDATES * range.low;
    size_t count = 1;
    values[0] = state->best;
    for (size_t step = 0; step < CANDIDATES; step++) {
        const double share = (double)step / (CANDIDATES - 1);
        const double value = multiplies ? range.low * pow(range.high / range.low, share)
                                        : range.low + share * extent_range(range);
        values[count] = state->best;
        values[count].at[index] =
            is_whole ? round(value) : strtod(short_of("%.5g", value).text, NULL);
        count += values[count].at[index] != values[count - 1].at[index] &&
                 values[count].at[index] != state->best.at[index] &&
                 can_run(state, &values[count], index);
    }
    return count;
}

static short_text key_of(const search_state *state, size_t index) {
    return short_of("%s%s", state->asked.outer ? "precond." : "",
                    state->asked.kernel->method->parameters[index].name);
}

static void note_trial(tuning_record *entry, const char *parameter, const case_result *result,
                       double ratio) {
    tuning_curve *curve = tuning_curve_of(entry, parameter);
    if (!curve) {
        curve = record_new(&tuning_curve_type);
        curve->parameter = pool_copy(parameter);
        LIST_ADD(entry->curves, curve);
    }
    tuning_trial *trial = record_new(&tuning_trial_type);
    trial->value = values_get(result->parameters, parameter);
    trial->ratio = finite_or_nan(ratio);
    LIST_ADD(curve->trials, trial);
}

/* Returns the range round the best, between the candidates on either side of it. */
static extent try_range(search_state *state, size_t index, extent range) {
    hstar_values values[CANDIDATES + 2];
    const size_t count = list_candidates(state, index, range, values);
    const case_list results = time_together(state, values, count, false);
    const short_text key = key_of(state, index);
    size_t quickest = 0;
    for (size_t turn = 0; turn < results.count && results.count == count; turn++) {
        const double seconds = time_of(results, turn).value;
        if (seconds * (quickest == 0 ? least_gain : 1) < time_of(results, quickest).value ||
            (isfinite(seconds) && isnan(time_of(results, quickest).value)))
            quickest = turn;
        note_trial(state->entry, key.text, results.at[turn],
                   seconds / time_of(results, 0).value * state->best_seconds);
    }
    const double gain = time_of(results, quickest).value / time_of(results, 0).value;
    state->best_seconds *= gain > 0 ? gain : 1;
    state->trials += count - 1;
    state->best = values[quickest];
    FOR_EACH (used, result_at(results, quickest)->parameters)
        values_set(&state->parameters, used.name, used.value);
    const double centre = value_number(values_get(state->parameters, key.text));
    extent near = range;
    for (size_t turn = 1; turn < count; turn++)
        near = (extent){values[turn].at[index] < centre ? values[turn].at[index] : near.low,
                        values[turn].at[index] > centre ? fmin(values[turn].at[index], near.high)
                                                        : near.high};
    return isnan(centre) ? extent_empty() : near;
}

/* Returns whether it got to the end. */
static bool search_parameter(search_state *state, size_t index) {
    const hstar_parameter *parameter = &state->asked.kernel->method->parameters[index];
    const double present = value_number(values_get(state->parameters, key_of(state, index).text));
    const double usual = fmax(fabs(present), 1);
    extent range = {fmax(parameter->min, -1024 * usual), fmin(parameter->max, 1024 * usual)};
    if (parameter->kind == HSTAR_CHOICE)
        for (range = (extent){0, 0}; parameter->choices[(size_t)range.high + 1];)
            range.high++;
    for (size_t round = 0; round < NARROWINGS && range.high >= range.low; round++) {
        if (clock_seconds() > state->deadline || interrupted())
            return false;
        const bool tries_all = parameter->kind != HSTAR_REAL && extent_range(range) < CANDIDATES;
        range = try_range(state, index, range);
        if (tries_all)
            break;
    }
    return true;
}

/* Luck has chosen the winner, and so only fresh samples can say what it gains. */
static void confirm(search_state *state) {
    const bool has_changed = !hstar_values_agree(&state->best, &state->asked.given);
    const case_list results = time_together(
        state, (hstar_values[]){state->asked.given, state->best}, 1 + has_changed, true);
    const estimate gain = ratio_of(time_of(results, 0), time_of(results, 1));
    const bool gains = gain.low > 1 || (isfinite(time_of(results, 1).value) &&
                                        !isfinite(time_of(results, 0).value));
    const case_result *winner = result_at(results, gains);
    if (isfinite(time_of(results, gains).value))
        state->entry->best = winner->id.label;
    state->entry->gain = gains ? gain : (estimate){1, NAN, NAN};
    record_normalize(&tuning_type, state->entry);
    FOR_EACH (result, results)
        state->run->keep(state->run->document, result);
}

tuning_record *timed_search(sweep *run, size_t n) {
    search_state state = {run,
                          n,
                          choice_parse(run->given->kernels.at[0]),
                          hstar_operator_traits(&source_mesh(&run->source, n)->problem.op),

                          .entry = record_new(&tuning_type),
                          .deadline = clock_seconds() + 0.75 * run->given->budget,
                          .best_seconds = 1};
    state.best = state.asked.given;
    state.entry->n = n;
    LIST_START(state.entry->curves);
    const hstar_method *method = state.asked.kernel->method;
    bool is_complete = true, has_changed = true;
    /* A second round, since the best of one parameter may depend on another. */
    for (size_t round = 0; round < 2 && has_changed; round++) {
        size_t searched = 0;
        for (size_t index = 0; index < method->parameter_count; index++)
            if (isnan(state.asked.given.at[index]) &&
                method->parameters[index].kind != HSTAR_LIST) {
                is_complete &= search_parameter(&state, index) || round > 0;
                searched++;
            }
        has_changed = searched > 1 && !hstar_values_agree(&state.best, &state.asked.given);
    }
    confirm(&state);
    state.entry->trials = state.trials;
    state.entry->complete = is_complete && !interrupted();
    return state.entry;
}
