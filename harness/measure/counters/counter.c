#include "measure/counters/counter.h"

#include <math.h>

/* Nearer to a ceiling than this, little is left to gain but by less traffic or fewer flops. */
static const double near_ceiling = 0.6;

counter_record *counter_add(counter_list *counters, const char *source, const char *name,
                            const char *unit, double value, const char *reason) {
    counter_record *counter = record_new(&counter_type);
    counter->name = name;
    counter->value = value;
    counter->unit = unit;
    counter->source = source;
    if (!isfinite(value))
        counter->reason = reason;
    record_normalize(&counter_type, counter);
    LIST_ADD(*counters, counter);
    return counter;
}

void counters_add_model(case_result *result) {
    static const char reason[] = "the kernel has no model of it";
    const work_model *model = &result->model;
    counter_list *counters = &result->counters;
    counter_add(counters, "model", "flop_rate", "Gflop/s", model->gflops, reason);
    counter_add(counters, "model", "memory_bandwidth", "GB/s", model->gb_per_second, reason);
    counter_add(counters, "model", "memory_traffic", "bytes/unknown", model->bytes_per_unknown,
                reason);
    counter_add(counters, "model", "operational_intensity", "flops/byte",
                model->flops_per_unknown / model->bytes_per_unknown, reason);
}

static const char *roofline_bound(double of_stream, double of_peak) {
    if (fmax(of_stream, of_peak) < near_ceiling)
        return "latency or instruction overhead";
    return of_stream > of_peak ? "bandwidth" : "arithmetic";
}

void counters_explain(case_result *result, double stream, double peak_gflops) {
    const double intensity = counter_value(result->counters, "likwid", "operational_intensity");
    const bool is_counted = isfinite(intensity);
    const char *source = is_counted ? "likwid" : "model";
    const double gflops = counter_value(result->counters, source, "flop_rate");
    const double of_stream = counter_value(result->counters, source, "memory_bandwidth") / stream;
    const double of_peak = gflops / peak_gflops;
    if (is_counted) {
        result->measured = record_new(&roofline_point_type);
        result->measured->flops_per_byte = intensity;
        result->measured->gflops = gflops;
    }
    if (!isfinite(of_stream * of_peak)) {
        result->bound = "something unknown: there are no counters and no model";
        return;
    }
    result->bound = pool_text(
        "%s (%s): %.0f%% of the %.0f GB/s that streaming reaches at this size, and %.0f%% of "
        "the peak of %.0f Gflop/s",
        roofline_bound(of_stream, of_peak), is_counted ? "counted" : "modelled", 100 * of_stream,
        stream, 100 * of_peak, peak_gflops);
}
