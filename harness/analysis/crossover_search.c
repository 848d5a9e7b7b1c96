#include "analysis/crossover_search.h"

#include "analysis/contest.h"
#include "analysis/outlook.h"
#include "results/points.h"

#include <math.h>

enum { SIZES_PER_DOUBLING = 8 };

/* Sizes are filled in up to this factor from a crossing, which is about as far as its trend looks.
 */
static const double filled_reach = 1.8;
/* A mesh gets further passes if one solve with each of its kernels takes less in all. */
static const double quick_seconds = 0.015;

static const double lost_by_far = 4;
/* A cheaper kernel stays in, however far behind: its curve costs next to nothing. */
static const double costly_seconds = 0.02;

typedef struct {
    const crossover_search *search;
    series_set set;
    bool *active;
    size_t n, next, last; /* the size just scanned, and those to come */
} scan;

static series_set series_at_point(const crossover_search *search) {
    return series_collect(results_at_point(search->document->results, search->varied));
}

static const series *curve_of(const scan *state, size_t kernel, size_t thread_index) {
    static const series none = {0};
    const size_t label = series_find_label(&state->set, state->search->labels[kernel]);
    return label == SIZE_MAX ? &none : series_of(&state->set, label, thread_index);
}

/* Whether some pair with this kernel is heading for a crossing within the sizes still to come. */
static bool may_yet_cross(const scan *state, size_t kernel, size_t thread_index) {
    bool may = false;
    for (size_t other = 0; other < state->search->count; other++)
        for (measure by = 0; by < MEASURES && other != kernel && state->active[other]; by++) {
            const duel pair = duel_between(curve_of(state, kernel, thread_index),
                                           curve_of(state, other, thread_index), by);
            may = may || may_cross_by(&pair, state->last);
            free(pair.points);
        }
    return may;
}

static bool has_lost(const scan *state, size_t kernel, size_t thread_index) {
    const case_result *own = series_at(curve_of(state, kernel, thread_index), state->n);
    bool far_behind = false;
    bool any_less_work = !isfinite(result_measure(own, BY_NORMALIZED).value);
    for (size_t other = 0; other < state->search->count; other++) {
        const case_result *rival =
            series_at(curve_of(state, other, thread_index), other == kernel ? SIZE_MAX : state->n);
        far_behind |=
            lost_by_far * result_measure(rival, BY_TIME).value < result_measure(own, BY_TIME).value;
        any_less_work |=
            result_measure(rival, BY_NORMALIZED).value <= result_measure(own, BY_NORMALIZED).value;
    }
    return far_behind && any_less_work && !may_yet_cross(state, kernel, thread_index);
}

static const char *reason_to_drop(const scan *state, size_t kernel) {
    double seconds = 0;
    bool lost = true;
    for (size_t index = 0; index < state->set.threads.count; index++) {
        const case_result *result = series_at(curve_of(state, kernel, index), state->n);
        const char *status = result->status;
        if (result_is_refused(result))
            return NULL; /* The next mesh may be valid. */
        if (text_is(status, "over-budget") || text_is(status, "wrong") ||
            text_is(status, "unverified") || text_is(status, "unsupported"))
            return "it gave no result there";
        seconds = fmax(seconds, result_compared(result)->seconds.value);
        lost = lost && has_lost(state, kernel, index);
    }
    /* No solver's time grows more slowly than the number of unknowns. */
    if (seconds * pow((double)state->next / (double)state->n, 2) > state->search->budget)
        return "a solve on the next mesh would take longer than --budget";
    return lost && seconds > costly_seconds ? "it had lost by far, and none of its pairs was "
                                              "heading for a crossing within the sizes"
                                            : NULL;
}

/* Returns how many kernels stay. */
static size_t drop_losers(scan *state) {
    const crossover_search *search = state->search;
    size_t staying = 0;
    state->set = series_at_point(search);
    for (size_t kernel = 0; kernel < search->count; kernel++) {
        const char *reason = state->active[kernel] ? reason_to_drop(state, kernel) : NULL;
        if (reason) {
            state->active[kernel] = false;
            dropped_kernel *entry = record_new(&dropped_type);
            entry->label = pool_copy(search->labels[kernel]);
            entry->varied = search->varied;
            entry->n_last = state->n;
            entry->reason = reason;
            LIST_ADD(search->document->dropped, entry);
        }
        staying += state->active[kernel];
    }
    return staying;
}

/* Marks the rungs at which a pair's trend changes sign. */
static void mark_changes(const scan *state, ladder rungs, bool *changes) {
    for (size_t first = 0; first < state->search->count; first++)
        for (size_t second = 0; second < first; second++)
            for (size_t index = 0; index < MEASURES * state->set.threads.count; index++) {
                const duel pair =
                    duel_between(curve_of(state, first, index / MEASURES),
                                 curve_of(state, second, index / MEASURES), index % MEASURES);
                estimate *ratios = ratio_trend(&pair, index % MEASURES, rungs);
                for (trend_crossing found = {0};
                     next_trend_crossing(ratios, rungs, found.end, &found);)
                    for (size_t rung = 0; rung < rungs.count; rung++)
                        changes[rung] |=
                            fabs(rungs.x[rung] - log(found.n.value)) < log(filled_reach);
                free(ratios);
                free(pair.points);
            }
}

static size_list sizes_to_fill(scan *state) {
    state->set = series_at_point(state->search);
    const size_list *known = &state->set.sizes;
    const ladder rungs = ladder_over(known);
    bool *changes = allocate(rungs.count, sizeof *changes);
    mark_changes(state, rungs, changes);
    size_list sizes = {0};
    for (size_t gap = 1, rung = 0; gap < known->count; gap++) {
        const double ratio = (double)known->at[gap] / (double)known->at[gap - 1];
        const size_t steps = (size_t)lround(SIZES_PER_DOUBLING * log2(ratio));
        for (size_t step = 1; step < steps; step++) {
            const size_t n = (size_t)lround((double)known->at[gap - 1] *
                                            pow(ratio, (double)step / (double)steps));
            while (rung + 1 < rungs.count && rungs.x[rung] < log((double)n))
                rung++;
            if (changes[rung] && size_list_find(known, n) == SIZE_MAX)
                size_list_add(&sizes, n);
        }
    }
    free(changes);
    free(rungs.x);
    return sizes;
}

/* Every kernel that is still in contention runs, so that each size knows its best. */
static void fill_in(scan *state, const size_t *largest) {
    const crossover_search *search = state->search;
    const size_list sizes = sizes_to_fill(state);
    for (size_t index = 0; index < sizes.count && !interrupted(); index++) {
        for (size_t kernel = 0; kernel < search->count; kernel++)
            state->active[kernel] = sizes.at[index] < largest[kernel];
        search->measure(search->context, sizes.at[index], state->active, false);
    }
    free(sizes.at);
}

/* Sets the kernels that have a time there, and returns whether the mesh is quick. */
static bool is_worth_repeating(scan *state, size_t n) {
    double total = 0;
    for (size_t kernel = 0; kernel < state->search->count; kernel++) {
        state->active[kernel] = true;
        for (size_t index = 0; index < state->set.threads.count; index++) {
            const double seconds =
                result_measure(series_at(curve_of(state, kernel, index), n), BY_TIME).value;
            state->active[kernel] &= isfinite(seconds) != 0;
            total += isfinite(seconds) ? seconds : 0;
        }
    }
    return total > 0 && total < quick_seconds * (double)state->set.threads.count;
}

void crossover_repeat(const crossover_search *search) {
    scan state = {search, .set = series_at_point(search)};
    const size_t count = state.set.sizes.count;
    bool *wanted = allocate(count * search->count, sizeof *wanted);
    size_t *order = allocate(count, sizeof *order);
    size_t *sizes = allocate(count, sizeof *sizes);
    size_t quick = 0;
    for (size_t index = 0; index < count; index++) {
        state.active = wanted + quick * search->count;
        order[quick] = quick;
        quick += is_worth_repeating(&state, sizes[quick] = state.set.sizes.at[index]);
    }
    uint64_t seed = 1;
    for (size_t pass = 1; pass < CROSSOVER_PASSES; pass++) {
        shuffle(order, quick, &seed);
        for (size_t turn = 0; turn < quick && !interrupted(); turn++)
            search->measure(search->context, sizes[order[turn]],
                            wanted + order[turn] * search->count, true);
    }
    free(wanted);
    free(order);
    free(sizes);
}

void crossover_search_run(const crossover_search *search, const size_list *sizes) {
    scan state = {search, .active = allocate(search->count, sizeof(bool)),
                  .last = sizes->at[sizes->count - 1]};
    size_t *largest = allocate(search->count, sizeof *largest);
    for (size_t kernel = 0; kernel < search->count; kernel++)
        state.active[kernel] = true;
    for (size_t index = 0; index < sizes->count && !interrupted(); index++) {
        state.n = sizes->at[index];
        search->measure(search->context, state.n, state.active, false);
        for (size_t kernel = 0; kernel < search->count; kernel++)
            if (state.active[kernel])
                largest[kernel] = state.n;
        if (index + 1 == sizes->count || interrupted())
            break;
        state.next = sizes->at[index + 1];
        if (drop_losers(&state) < 2)
            break;
    }
    if (!interrupted())
        fill_in(&state, largest);
    free(largest);
    free(state.active);
}
