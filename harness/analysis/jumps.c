/*
 * A line is the results that differ along one axis only, and a step joins two neighbours on it.
 * Every change over a step is the logarithm of a ratio, so that its parts add up.
 */
#include "analysis/jumps.h"

#include "base/extent.h"
#include "results/series.h"

#include <math.h>

/* Two meshes of one run are timed apart, and drift by up to a third. A jump exceeds that. */
static const double least_jump = 1.5;

/* Without a trend, the time for an unknown may grow as n, and with a count that grows as n^2. */
static const double usual_exponent = 1;
static const double steepest_count_exponent = 2;

/* A cause accounts for more than this share of a change. */
static const double share_of_cause = 0.5;

enum {
    STEPS_FOR_TREND = 3,
    TINY_MESH_UNKNOWNS = 10000,   /* Below this, a fixed overhead may be much of the time. */
    LEAST_BYTES_PER_UNKNOWN = 16, /* for u and the right side */
    GREATEST_JUMPS = 6
};

typedef struct {
    const char *name;
    bool is_mesh_size; /* or else it is a name of --vary */
} search_axis;

typedef struct {
    const case_result *from, *to;
    double length;      /* the change of n, or 1 along any other axis */
    estimate time;      /* the change of the time for an unknown */
    double count;       /* the change of the iterations */
    double usual_time;  /* the part of `time` that is no surprise */
    double usual_count; /* the part of `count` that is no surprise */
} line_step;

static double change_of(size_t from, size_t to) {
    return from > 0 && to > 0 ? log((double)to / (double)from) : 0;
}

/* The ratio of two times. If either is noisy, its interval joins the farthest ends of theirs. */
static estimate time_ratio(const case_result *from, const case_result *to) {
    const estimate before = result_measure(from, BY_TIME);
    const estimate after = result_measure(to, BY_TIME);
    if (!from->noisy && !to->noisy)
        return ratio_of(after, before);
    return (estimate){after.value / before.value, after.low / before.high, after.high / before.low};
}

static line_step step_between(const case_result *from, const case_result *to, search_axis axis) {
    const estimate ratio = time_ratio(from, to);
    const double growth = change_of(from->unknowns, to->unknowns);
    const bool counts_compare = text_is(from->kernel, to->kernel);
    return (line_step){
        .from = from,
        .to = to,
        .length = axis.is_mesh_size ? change_of(from->id.n, to->id.n) : 1,
        .time = {log(ratio.value) - growth, log(ratio.low) - growth, log(ratio.high) - growth},
        .count = counts_compare ? change_of(from->iterations, to->iterations) : 0};
}

static double time_change(const line_step *step) {
    return step->time.value;
}

static double count_change(const line_step *step) {
    return step->count;
}

static double iteration_time_change(const line_step *step) {
    return step->time.value - step->count;
}

/* Returns the median slope of a change along a line. */
static double trend_of(const line_step *steps, size_t count, double (*change)(const line_step *)) {
    double *slopes = allocate(count, sizeof *slopes);
    for (size_t index = 0; index < count; index++)
        slopes[index] = change(&steps[index]) / steps[index].length;
    const double trend = median_of(slopes, count).value;
    free(slopes);
    return trend;
}

static void expect_along_meshes(line_step *steps, size_t count) {
    const double time_trend = trend_of(steps, count, time_change);
    const double count_trend = trend_of(steps, count, count_change);
    for (line_step *step = steps; step < steps + count; step++) {
        if (count >= STEPS_FOR_TREND) {
            step->usual_count = count_trend * step->length;
            step->usual_time = time_trend * step->length;
        } else {
            step->usual_count = fmin(fmax(0, step->count), steepest_count_exponent * step->length);
            step->usual_time = fmax(step->usual_count, usual_exponent * step->length);
        }
    }
}

/* Another problem takes another count, so only the time of an iteration can surprise. */
static void expect_along_constant(line_step *steps, size_t count) {
    const double trend =
        count >= STEPS_FOR_TREND ? trend_of(steps, count, iteration_time_change) : 0;
    for (line_step *step = steps; step < steps + count; step++) {
        step->usual_count = step->count;
        step->usual_time = step->count + trend;
    }
}

/* Returns the changes of the time for an unknown that would be no surprise. */
static extent expected_changes(const line_step *step) {
    const case_result *from = step->from;
    const case_result *to = step->to;
    extent expected = {fmin(0, step->usual_time), fmax(0, step->usual_time)};
    if (min_size(from->unknowns, to->unknowns) < TINY_MESH_UNKNOWNS) {
        const double overhead = -change_of(from->unknowns, to->unknowns);
        expected = extent_with(expected, overhead);
    }
    if (result_threads_ran(to) > result_threads_ran(from))
        expected.low = -INFINITY;
    if (result_threads_ran(to) < result_threads_ran(from))
        expected.high = INFINITY;
    return expected;
}

/* A result may lack its samples, and then only `noisy` says whether there were enough. */
static bool has_interval(const case_result *result) {
    const size_t samples = result_compared(result)->samples.count;
    return samples > 0 ? samples >= SAMPLES_FOR_INTERVAL : !result->noisy;
}

static bool is_jump(const line_step *step) {
    if (!has_interval(step->from) || !has_interval(step->to))
        return false;
    const extent expected = expected_changes(step);
    return step->time.low > expected.high + log(least_jump) ||
           step->time.high < expected.low - log(least_jump);
}

/*
 * Returns the first cache level that holds a case's data, or SIZE_MAX. Where its result does not
 * say, the level is estimated from what an iteration is modelled to move.
 */
static size_t cache_level(const machine_record *machine, const case_result *result) {
    const char *recorded = result->model.level;
    if (text_is(recorded, "memory"))
        return SIZE_MAX;
    size_t level = 0;
    if (recorded && recorded[0] == 'L' && parse_count(recorded + 1, &level))
        return level;
    const double bytes =
        (double)result->unknowns * fmax(LEAST_BYTES_PER_UNKNOWN, result->model.bytes_per_unknown);
    FOR_EACH (cache, machine->caches) {
        const double sharing = (double)max_size(1, cache->shared_by_cpus);
        const double caches_in_use = fmax(1, (double)result_threads_ran(result) / sharing);
        if (bytes <= caches_in_use * (double)cache->bytes)
            return cache->level;
    }
    return SIZE_MAX;
}

static const char *level_words(size_t level) {
    return level == SIZE_MAX ? "memory" : pool_text("L%zu", level);
}

typedef struct {
    text_list keys, clauses;
} cause_list;

static void add_cause(cause_list *causes, const char *key, const char *clause) {
    LIST_ADD(causes->keys, key);
    LIST_ADD(causes->clauses, clause);
}

/* Adds what changes the time of an iteration in the direction of the jump. */
static void add_machine_causes(cause_list *causes, const machine_record *machine,
                               const line_step *step) {
    const size_t threads_before = result_threads_ran(step->from);
    const size_t threads_after = result_threads_ran(step->to);
    if (threads_before != threads_after)
        add_cause(causes, "threads_used",
                  pool_text("the threads go from %zu to %zu", threads_before, threads_after));

    const size_t level_before = cache_level(machine, step->from);
    const size_t level_after = cache_level(machine, step->to);
    const bool slows = step->time.value > 0;
    if (slows ? level_after > level_before : level_after < level_before)
        add_cause(causes, "cache",
                  pool_text("the data moves, as modelled, from %s to %s", level_words(level_before),
                            level_words(level_after)));
}

/*
 * The surprise is shared between the count and the time of an iteration. The count is a cause only
 * if it also makes up most of the whole change, which is what the sentence quotes.
 */
static cause_list causes_of(const machine_record *machine, const line_step *step) {
    const case_result *from = step->from;
    const case_result *to = step->to;
    const double share_of_surprise =
        (step->count - step->usual_count) / (step->time.value - step->usual_time);
    const double share_of_whole = step->count / step->time.value;
    cause_list causes = {0};
    if (!text_is(from->kernel, to->kernel))
        add_cause(&causes, "kernel",
                  pool_text("the kernel changes from %s to %s", from->kernel, to->kernel));
    else if (share_of_surprise <= share_of_cause)
        add_machine_causes(&causes, machine, step);
    else if (share_of_whole > share_of_cause)
        add_cause(&causes, "iterations",
                  pool_text("the count goes from %zu to %zu", from->iterations, to->iterations));
    return causes;
}

static const char *place_of(const case_result *result, search_axis axis) {
    if (axis.is_mesh_size)
        return pool_text("%zu", result->id.n);
    return value_text(values_get(result->id.varied, axis.name), STORED_DIGITS);
}

static const char *jump_sentence(const line_step *step, search_axis axis, text_list clauses) {
    const case_result *to = step->to;
    char *text = text_of("%s at n = %zu", to->id.label, to->id.n);
    if (to->id.varied.count > 0)
        text_append(&text, " with %s", point_name(to->id.varied));
    text_append(&text, " on %s: the time for an unknown jumps by a factor of %.2g",
                threads_text(result_threads_ran(to)).text, exp(step->time.value));
    if (step->from->noisy || to->noisy)
        text_append(&text, " (noisy: %.2g to %.2g)", exp(step->time.low), exp(step->time.high));
    text_append(&text, " from %s = %s to %s", axis.name, place_of(step->from, axis),
                place_of(to, axis));
    if (clauses.count > 0)
        text_append(&text, ": %s.", texts_joined(clauses, ", "));
    else
        text_append(&text, ", and nothing that hstar records accounts for it.");
    return pool_take(text);
}

static jump_end end_at(const case_result *result) {
    return (jump_end){
        .n = result->id.n, .varied = result->id.varied, .threads_used = result_threads_ran(result)};
}

static void add_jump(result_document *document, const line_step *step, search_axis axis) {
    const cause_list causes = causes_of(&document->machine, step);
    jump_record *jump = record_new(&jump_type);
    jump->label = step->to->id.label;
    jump->along = axis.name;
    jump->threads = step->to->id.threads;
    jump->factor = exp(step->time.value);
    jump->from = end_at(step->from);
    jump->to = end_at(step->to);
    jump->changed = causes.keys;
    jump->text = jump_sentence(step, axis, causes.clauses);
    jump->is_among_greatest = SAID_NO;
    LIST_ADD(document->jumps, jump);
}

static const char *key_as_run(const case_result *result) {
    case_id id = result->id;
    id.threads = result_threads_ran(result);
    return case_key(id);
}

/* Lines that asked for different threads may have run on the same, and then share their jumps. */
static bool is_new_jump(key_set *found, const line_step *step) {
    return key_set_is_new(found, pool_text("%s\n%s", key_as_run(step->from), key_as_run(step->to)));
}

/*
 * A constant of the problem changes its hash. The other names of --vary are isa, tol and a kernel's
 * parameters, which the user varies just to change the time.
 */
static bool varies_problem(series line) {
    FOR_EACH (result, line)
        if (!text_is(result->problem_hash, line.at[0]->problem_hash))
            return true;
    return false;
}

static void search_line(result_document *document, series line, search_axis axis, key_set *found) {
    if (line.count < 2 || (!axis.is_mesh_size && !varies_problem(line)))
        return;
    const size_t count = line.count - 1;
    line_step *steps = allocate(count, sizeof *steps);
    for (size_t index = 0; index < count; index++)
        steps[index] = step_between(line.at[index], line.at[index + 1], axis);
    if (axis.is_mesh_size)
        expect_along_meshes(steps, count);
    else
        expect_along_constant(steps, count);
    for (const line_step *step = steps; step < steps + count; step++)
        if (is_jump(step) && is_new_jump(found, step))
            add_jump(document, step, axis);
    free(steps);
}

static void search_along(result_document *document, search_axis axis) {
    key_set keys = {0};
    LIST_OF(series) lines = {0};
    FOR_EACH (result, document->results) {
        if (!isfinite(result_measure(result, BY_TIME).value) || result->unknowns == 0)
            continue;
        case_id line = result->id;
        if (axis.is_mesh_size)
            line.n = 0;
        else
            line.varied = values_without(line.varied, axis.name);
        const size_t number = key_set_add(&keys, case_key(line));
        if (number >= lines.count)
            LIST_ADD(lines, (series){0});
        LIST_ADD(lines.at[number], result);
    }
    key_set found = {0};
    FOR_EACH (line, lines)
        search_line(document, line, axis, &found);
}

/* A fall counts as much as a rise by the same factor. Of equal jumps, the first are marked. */
static void mark_greatest(time_jump_list jumps) {
    for (size_t place = 0; place < GREATEST_JUMPS; place++) {
        jump_record *greatest = NULL;
        FOR_EACH (jump, jumps)
            if (jump->is_among_greatest != SAID_YES &&
                (!greatest || fabs(log(jump->factor)) > fabs(log(greatest->factor))))
                greatest = jump;
        if (greatest)
            greatest->is_among_greatest = SAID_YES;
    }
}

void jumps_add(result_document *document) {
    const named_values varied = document_first_result(document)->id.varied;
    LIST_START(document->jumps);
    /* A constant that is called n takes that name from the mesh size. */
    if (!values_have(varied, "n"))
        search_along(document, (search_axis){"n", .is_mesh_size = true});
    FOR_EACH (own, varied)
        search_along(document, (search_axis){own.name, .is_mesh_size = false});
    mark_greatest(document->jumps);
}
