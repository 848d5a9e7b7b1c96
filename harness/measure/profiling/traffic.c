#include "measure/profiling/traffic.h"

#include "host/machine.h"
#include "measure/counters/counter.h"

#include <math.h>

/* The most trusted source comes first. */
enum { HARDWARE_SOURCES = 2 };
static const char *const sources[] = {"likwid", "perf", "simulated", "model"};

static const char *const traffic_names[MEMORY_LEVEL + 1] = {
    [2] = "l2_traffic", [3] = "l3_traffic", [MEMORY_LEVEL] = "memory_traffic"};

/* Prefetching, evictions and the policy of replacement explain a ratio up to this one. */
static const double farthest_ratio = 4;

/* A walk down a column may use one value of each line, and so move this multiple of its model. */
static const double most_over_model = 8;

/* Two counts may differ by this many bytes or instructions, such as other processes add. */
static const double slight_count = 8;

/*
 * A model gives the bytes that come from beyond L2, and so from the level that holds the mesh. It
 * knows nothing of L1, and nothing of what the levels on the way keep.
 */
void traffic_add_model(case_result *result, size_t holding) {
    const work_model *model = &result->model;
    counter_list *counters = &result->counters;
    const char *no_model = "the kernel has no model of it";
    counter_add(counters, "model", "flop_rate", "Gflop/s", model->gflops, no_model);
    if (holding == 3)
        counter_add(counters, "model", "l3_traffic", "bytes/unknown", model->bytes_per_unknown,
                    no_model);
    const bool is_covered = holding == MEMORY_LEVEL;
    const double bytes = is_covered ? model->bytes_per_unknown : NAN;
    const char *reason =
        is_covered ? no_model : pool_text("the mesh lies in %s", level_name(holding));
    counter_add(counters, "model", "memory_bandwidth", "GB/s",
                is_covered ? model->gb_per_second : NAN, reason);
    counter_add(counters, "model", "memory_traffic", "bytes/unknown", bytes, reason);
    counter_add(counters, "model", "operational_intensity", "flops/byte",
                model->flops_per_unknown / bytes, reason);
}

/* Returns the first counter with a value that is not doubted, from the source `first` on. */
static const counter_record *first_sound(counter_list counters, const char *name, size_t first) {
    for (size_t source = first; source < COUNT_OF(sources); source++) {
        const counter_record *counter = counter_find(counters, sources[source], name);
        if (counter && isfinite(counter->value) && !counter_has_doubt(counter))
            return counter;
    }
    return NULL;
}

const counter_record *trusted_counter(counter_list counters, const char *name) {
    return first_sound(counters, name, 0);
}

const counter_record *traffic_counter(counter_list counters, size_t level) {
    return traffic_names[level] ? trusted_counter(counters, traffic_names[level]) : NULL;
}

/* A count may lie far below a model, since the caches may keep more than they are said to. */
static bool is_doubtful(double counted, const counter_record *expected) {
    if (text_is(expected->source, "model"))
        return counted > most_over_model * expected->value + slight_count;
    return fmax(counted, expected->value) >
           farthest_ratio * fmin(counted, expected->value) + slight_count;
}

static void doubt_counts_of(case_result *result, const char *name) {
    const counter_record *expected = first_sound(result->counters, name, HARDWARE_SOURCES);
    for (size_t source = 0; expected && source < HARDWARE_SOURCES; source++) {
        counter_record *counted = counter_find(result->counters, sources[source], name);
        if (!counted || !isfinite(counted->value) || !is_doubtful(counted->value, expected))
            continue;
        const char *rival = text_is(expected->source, "model") ? "model" : "simulator";
        counted->doubt = pool_text("the %s gives %.3g", rival, expected->value);
        warn("%s at n = %zu: %s counts %.3g %s as %s, but %s; the verdict does not use that count",
             result->id.label, result->id.n, counted->source, counted->value, counted->unit, name,
             counted->doubt);
    }
}

void traffic_doubt_counts(case_result *result) {
    for (size_t level = 2; level <= MEMORY_LEVEL; level++)
        doubt_counts_of(result, traffic_names[level]);
    /* Threads that spin while they wait run instructions too, and the simulator has one thread. */
    if (result_threads_ran(result) == 1)
        doubt_counts_of(result, "instructions");
}

static const char *traffic_source(counter_list counters) {
    for (size_t source = 0; source < COUNT_OF(sources); source++)
        for (size_t level = 2; level <= MEMORY_LEVEL; level++)
            if (isfinite(counter_value(counters, sources[source], traffic_names[level])))
                return sources[source];
    return "model";
}

static double bytes_from(counter_list counters, const char *source, size_t level, size_t holding) {
    if (text_is(source, "model") && level > holding)
        return 0;
    return counter_value(counters, source, traffic_names[level]);
}

void traffic_add(case_result *result, size_t holding) {
    traffic_record *traffic = record_new(&traffic_type);
    traffic->source = traffic_source(result->counters);
    traffic->l2 = bytes_from(result->counters, traffic->source, 2, holding);
    traffic->l3 = bytes_from(result->counters, traffic->source, 3, holding);
    traffic->memory = bytes_from(result->counters, traffic->source, MEMORY_LEVEL, holding);
    result->traffic = traffic;
}
