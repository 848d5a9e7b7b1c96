#include "measure/searching/by_time.h"

#include "catalog/catalog.h"
#include "measure/timing/case_timing.h"

#include <math.h>

enum { WIDE_GRID = 9, NEAR_GRID = 5, MOST_TOGETHER = WIDE_GRID + 1 };
enum { WIDE_NARROWINGS = 4, NEAR_NARROWINGS = 2 };
enum { SEARCHING_SAMPLES = 3, CONFIRMING_SAMPLES = 9 };

/* A candidate must be this much quicker to replace the best, or the search would follow the noise.
 */
static const double least_gain = 1.01;
/* A candidate is dropped once it has taken this many times as long as the quickest... */
static const double patience = 3;
/* ...unless it has taken less than this many seconds. */
static const double least_patience = 0.02;
/* A parameter without bounds is searched up to this many times its present value. */
static const double widest_reach = 1024;
/* A search that starts from a neighbouring mesh looks this factor to either side. */
static const double near_reach = 4;

/* A parameter that changes no iterate is timed on a part of a solve that takes about this long...
 */
static const double part_seconds = 2e-3;
/* ...but that has at least this many iterations, and this share of all. */
static const double least_part = 8;
static const double least_share = 1.0 / 16;

typedef struct {
    parameter_search *search;
    count_rule rule;
    size_t required_count; /* A candidate with another count is left out, unless this is 0. */
    hstar_values used;     /* what the best ran with, once theory had filled its open values */
    double best_ratio;     /* its time over that of the defaults */
} time_search;

/* The best so far comes first. */
typedef struct {
    hstar_values values[MOST_TOGETHER], used[MOST_TOGETHER];
    estimate seconds[MOST_TOGETHER];
    size_t count;
} candidate_batch;

static time_search time_search_begin(parameter_search *search) {
    return (time_search){search, search->rule,
                         .used = hstar_values_with_defaults(search->choice.kernel, &search->best),
                         .best_ratio = 1};
}

bool is_really_quicker(estimate seconds, estimate other) {
    return ratio_of(other, seconds).low > 1 || (isfinite(seconds.value) && !isfinite(other.value));
}

static estimate seconds_of(const bench_case *one, const search_timing *timing) {
    if (!case_is_timed(one))
        return (estimate){NAN, NAN, NAN};
    const sample_list *samples = case_samples(one, timing->compared);
    const estimate median = median_of(samples->at, samples->count);
    const double setup = timing->includes_setup ? one->choose_seconds + case_setup_seconds(one) : 0;
    return (estimate){median.value + setup, median.low + setup, median.high + setup};
}

/* Times the batch side by side. Unless it confirms a winner, the deadline may shorten the batch. */
static void time_batch(time_search *state, candidate_batch *batch, bool confirms) {
    parameter_search *search = state->search;
    const search_timing *timing = &search->timing;
    search_candidate *candidates = allocate(batch->count, sizeof *candidates);
    bench_case *cases = allocate(batch->count, sizeof *cases);
    count_rule rule = state->rule;
    size_t tried = 0;
    for (; tried < batch->count && (confirms || tried < 2 || search_goes_on(search)); tried++) {
        bench_case *one = &cases[tried];
        search_try(search, &candidates[tried], one, &batch->values[tried], LEAST_TIME, rule);
        if (state->required_count > 0 && one->counted.iterations != state->required_count)
            one->counted.status = STATUS_UNFINISHED;
        if (!case_is_timed(one))
            case_tear_down(one);
        else if (!confirms)
            rule.budget = fmin(rule.budget, fmax(least_patience, patience * one->counted.seconds));
    }
    batch->count = tried;
    const sampling_rule sampling = {timing->sample_time, timing->budget,
                                    confirms ? CONFIRMING_SAMPLES : SEARCHING_SAMPLES,
                                    .most_samples = MOST_CASE_SAMPLES};
    sample_cases(cases, tried, search->bench, timing->compared, sampling, timing->random);
    for (size_t index = 0; index < tried; index++) {
        batch->seconds[index] = seconds_of(&cases[index], timing);
        batch->used[index] =
            hstar_values_with_defaults(cases[index].choice->kernel, &cases[index].config.values);
        case_free(&cases[index]);
    }
    free(cases);
    free(candidates);
}

static void add_to_curve(const time_search *state, size_t index, const hstar_values *used,
                         double ratio) {
    const kernel_choice *choice = &state->search->choice;
    tuning_record *entry = state->search->timing.curves;
    const short_text key = parameter_key(choice, index);
    tuning_curve *curve = tuning_curve_of(entry, key.text);
    if (!curve) {
        curve = record_new(&tuning_curve_type);
        curve->parameter = pool_copy(key.text);
        LIST_ADD(entry->curves, curve);
    }
    tuning_trial *trial = record_new(&tuning_trial_type);
    trial->value =
        values_get(choice_parameters(choice, used), choice_parameter_at(choice, index)->name);
    trial->ratio = finite_or_nan(ratio);
    LIST_ADD(curve->trials, trial);
}

/* The curve of parameter `index` gets the times, if curves are kept. */
static void keep_quickest(time_search *state, const candidate_batch *batch, size_t index) {
    parameter_search *search = state->search;
    const double before = batch->seconds[0].value;
    size_t quickest = 0;
    for (size_t turn = 0; turn < batch->count; turn++) {
        const double seconds = batch->seconds[turn].value;
        const double least = batch->seconds[quickest].value;
        const double handicap = quickest == 0 ? least_gain : 1;
        if (seconds * handicap < least || (isfinite(seconds) && isnan(least)))
            quickest = turn;
        if (turn > 0)
            search_remember(search, (search_trial){batch->values[turn], LEAST_TIME, NAN});
        if (search->timing.curves)
            add_to_curve(state, index, &batch->used[turn], seconds / before * state->best_ratio);
    }
    const double ratio = batch->seconds[quickest].value / before;
    if (ratio > 0)
        state->best_ratio *= ratio;
    search->best = batch->values[quickest];
    state->used = batch->used[quickest];
}

static bool is_new(const time_search *state, const candidate_batch *batch,
                   const hstar_values *values) {
    const hstar_kernel *kernel = state->search->choice.kernel;
    const hstar_values used = hstar_values_with_defaults(kernel, values);
    for (size_t turn = 0; turn < batch->count; turn++) {
        const hstar_values other = hstar_values_with_defaults(kernel, &batch->values[turn]);
        if (hstar_values_agree(&other, &used))
            return false;
    }
    return !search_recall(state->search, values, LEAST_TIME);
}

/* Times those that are new against the best, in batches that memory holds, and keeps the quickest.
 */
static void try_candidates(time_search *state, const hstar_values *candidates, size_t count,
                           size_t index) {
    parameter_search *search = state->search;
    const size_t most = (size_t)fmin(MOST_TOGETHER, search->timing.side_by_side);
    for (size_t next = 0; next < count;) {
        candidate_batch batch = {.values = {search->best}, .count = 1};
        while (next < count && batch.count < max_size(2, most)) {
            hstar_values values = candidates[next++];
            if (search_admits(search, &values) && is_new(state, &batch, &values))
                batch.values[batch.count++] = values;
        }
        if (batch.count == 1 || !search_goes_on(search))
            return;
        if (most < 2) {
            search->cut_short = true;
            return;
        }
        time_batch(state, &batch, false);
        keep_quickest(state, &batch, index);
    }
}

/* Tries a grid over the range, and returns the part of the range between the best's neighbours. */
static extent try_range(time_search *state, size_t index, extent range, size_t points) {
    const parameter_search *search = state->search;
    const bool is_whole = choice_parameter_at(&search->choice, index)->kind != HSTAR_REAL;
    const bool multiplies = range.low > 0 && range.high > (double)points * range.low;
    hstar_values candidates[WIDE_GRID];
    for (size_t step = 0; step < points; step++) {
        const double share = (double)step / (double)(points - 1);
        const double value = multiplies ? range.low * pow(range.high / range.low, share)
                                        : range.low + share * extent_range(range);
        candidates[step] = search->best;
        candidates[step].at[index] =
            is_whole ? round(value) : strtod(short_of("%.5g", value).text, NULL);
    }
    try_candidates(state, candidates, points, index);

    const double centre = state->used.at[index];
    if (isnan(centre))
        return extent_empty();
    extent near = range;
    for (size_t step = 0; step < points; step++) {
        const double value = candidates[step].at[index];
        if (value < centre)
            near.low = fmax(near.low, value);
        if (value > centre)
            near.high = fmin(near.high, value);
    }
    return near;
}

static void search_parameter(time_search *state, size_t index, bool stays_near) {
    const hstar_parameter *parameter = choice_parameter_at(&state->search->choice, index);
    const double present = state->used.at[index];
    const double reach = widest_reach * fmax(fabs(present), 1);
    extent range = {fmax(parameter->min, -reach), fmin(parameter->max, reach)};
    size_t points = WIDE_GRID;
    size_t narrowings = WIDE_NARROWINGS;
    if (parameter->kind == HSTAR_CHOICE) {
        range = (extent){0, 0};
        while (parameter->choices[(size_t)range.high + 1])
            range.high++;
    } else if (stays_near && present > 0) {
        range.low = fmax(range.low, present / near_reach);
        range.high = fmin(range.high, present * near_reach);
        points = NEAR_GRID;
        narrowings = NEAR_NARROWINGS;
    }
    for (size_t round = 0; round < narrowings && range.high >= range.low; round++) {
        const bool tries_all =
            parameter->kind != HSTAR_REAL && extent_range(range) < (double)points;
        range = try_range(state, index, range, points);
        if (tries_all)
            break;
    }
}

static bool is_open(const kernel_choice *choice, size_t index) {
    return isnan(choice->given.at[index]) && choice_parameter_at(choice, index)->kind != HSTAR_LIST;
}

/* Returns how many parameters it has searched. */
static size_t search_each_open(time_search *state) {
    const kernel_choice *choice = &state->search->choice;
    size_t searched = 0;
    for (size_t index = 0; index < choice_parameter_count(choice); index++)
        if (is_open(choice, index)) {
            search_parameter(state, index, false);
            searched++;
        }
    return searched;
}

void search_every_parameter(parameter_search *search) {
    time_search state = time_search_begin(search);
    if (search_each_open(&state) < 2 || hstar_values_agree(&search->best, &search->defaults))
        return;
    /* The best of one parameter may depend on another, so any time that is left goes to a second
     * round. */
    const bool was_cut_short = search->cut_short;
    search_each_open(&state);
    search->cut_short = was_cut_short;
}

/* A plug-in's own method does not say which parameters leave the count alone, so trials must tell.
 */
static bool has_unknown_method(const kernel_choice *choice) {
    return choice->kernel->is_foreign &&
           !hstar_kernel_find(choice->kernel->method->name, "naive", HSTAR_GENERIC);
}

static bool may_move(const kernel_choice *choice, size_t index) {
    return is_open(choice, index) &&
           (choice_parameter_is_for_speed(choice, index) || has_unknown_method(choice));
}

static bool any_may_move(const kernel_choice *choice) {
    for (size_t index = 0; index < choice_parameter_count(choice); index++)
        if (may_move(choice, index))
            return true;
    return false;
}

/* Luck has chosen the winner, so it stays only if it also beats `before` on fresh samples. */
static void confirm(time_search *state, const hstar_values *before) {
    parameter_search *search = state->search;
    if (hstar_values_agree(&search->best, before))
        return;
    candidate_batch batch = {.values = {*before, search->best}, .count = 2};
    time_batch(state, &batch, true);
    if (!is_really_quicker(batch.seconds[1], batch.seconds[0]))
        search->best = *before;
    state->used = hstar_values_with_defaults(search->choice.kernel, &search->best);
}

static void choose_finalist(time_search *state, chosen_values *chosen) {
    hstar_values candidates[MOST_FINALISTS];
    for (size_t index = 0; index < chosen->finalist_count; index++)
        candidates[index] = chosen->finalists[index].values;
    try_candidates(state, candidates, chosen->finalist_count, 0);
    confirm(state, &chosen->values);
    for (size_t index = 0; index < chosen->finalist_count; index++)
        if (hstar_values_agree(&candidates[index], &state->search->best))
            chosen->quickest = index;
}

/* Returns the count of the best values, and the seconds that it took. The count is 0 if they fail.
 */
static finalist count_best(parameter_search *search, const chosen_values *chosen) {
    if (chosen->finalist_count > 0)
        return chosen->finalists[chosen->quickest];
    if (chosen->trials > 0)
        return (finalist){0};
    search_candidate candidate;
    bench_case one;
    search_try(search, &candidate, &one, &search->best, LEAST_WORK, search->rule);
    const count_result counted = one.counted;
    const size_t iterations = case_is_timed(&one) ? counted.iterations : 0;
    case_free(&one);
    return (finalist){.iterations = iterations, .seconds = counted.seconds};
}

static size_t part_of_solve(const finalist *solve) {
    const double whole = (double)solve->iterations;
    const double share = fmax(least_share, part_seconds / solve->seconds);
    return (size_t)fmin(whole, fmax(least_part, share * whole));
}

static void move_for_speed(time_search *state, const finalist *solve,
                           const starting_values *starts) {
    parameter_search *search = state->search;
    const kernel_choice *choice = &search->choice;
    const hstar_values before = search->best;
    if (has_unknown_method(choice)) {
        state->required_count = solve->iterations;
        state->rule.most = solve->iterations;
    } else {
        state->rule.fixed = part_of_solve(solve);
    }
    hstar_values candidates[MOST_STARTS];
    for (size_t start = 0; start < starts->count; start++) {
        candidates[start] = before;
        for (size_t index = 0; index < choice_parameter_count(choice); index++)
            if (may_move(choice, index) && choice_parameter_at(choice, index)->kind != HSTAR_REAL &&
                !isnan(starts->at[start].at[index]))
                candidates[start].at[index] = starts->at[start].at[index];
    }
    try_candidates(state, candidates, starts->count, 0);
    /* A plug-in's default may be far from its best. */
    const bool stays_near = starts->count > 0 && !choice->kernel->is_foreign;
    for (size_t index = 0; index < choice_parameter_count(choice); index++)
        if (may_move(choice, index))
            search_parameter(state, index, stays_near);
    confirm(state, &before);
}

void search_least_time(parameter_search *search, chosen_values *chosen,
                       const starting_values *starts) {
    const size_t trials_before = search->trial_count;
    search->defaults = chosen->defaults;
    search->best = chosen->values;
    time_search state = time_search_begin(search);
    choose_finalist(&state, chosen);
    if (any_may_move(&search->choice)) {
        const finalist solve = count_best(search, chosen);
        if (solve.iterations > 0)
            move_for_speed(&state, &solve, starts);
    }
    chosen->values = search->best;
    chosen->trials += search->trial_count - trials_before;
    chosen->cut_short = chosen->cut_short || search->cut_short;
}
