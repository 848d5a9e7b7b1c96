#include "measure/counters/counter.h"

#include "base/base.h"
#include "measure/counters/sources.h"

#include <math.h>

/* Nearer to a ceiling than this, little is left to gain but by less traffic or fewer flops. */
static const double near_ceiling = 0.6;

json_t *counter_add(json_t *result, const char *source, const char *name, const char *unit,
                    double value, const char *reason) {
    json_t *counters = json_object_get(result, "counters");
    json_t *entry = append_object(counters ? counters : put_array(result, "counters"));
    put_text(entry, "name", name);
    put_number(entry, "value", value);
    put_text(entry, "unit", unit);
    put_text(entry, "source", source);
    if (!isfinite(value))
        put_text(entry, "reason", reason);
    return entry;
}

double counter_value(const json_t *result, const char *source, const char *name) {
    FOR_EACH_JSON (entry, json_object_get(result, "counters"))
        if (text_is(get_text(entry, "source"), source) && text_is(get_text(entry, "name"), name))
            return get_number(entry, "value");
    return NAN;
}

void counters_add_model(json_t *result) {
    static const char reason[] = "the kernel has no model of it";
    const json_t *model = json_object_get(result, "model");
    const double bytes = get_number(model, "bytes_per_unknown");
    counter_add(result, "model", "flop_rate", "Gflop/s", get_number(model, "gflops"), reason);
    counter_add(result, "model", "memory_bandwidth", "GB/s", get_number(model, "gb_per_second"),
                reason);
    counter_add(result, "model", "memory_traffic", "bytes/unknown", bytes, reason);
    counter_add(result, "model", "operational_intensity", "flops/byte",
                get_number(model, "flops_per_unknown") / bytes, reason);
}

void counters_explain(json_t *result, double stream, double peak_gflops) {
    const double intensity = counter_value(result, "likwid", "operational_intensity");
    const char *source = isfinite(intensity) ? "likwid" : "model";
    const double gflops = counter_value(result, source, "flop_rate");
    const double of_stream = counter_value(result, source, "memory_bandwidth") / stream;
    const double of_peak = gflops / peak_gflops;
    if (isfinite(intensity)) {
        json_t *measured = put_object(result, "measured");
        put_number(measured, "flops_per_byte", intensity);
        put_number(measured, "gflops", gflops);
    }
    if (!isfinite(of_stream * of_peak)) {
        put_text(result, "bound", "something unknown: there are no counters and no model");
        return;
    }
    const char *limit = fmax(of_stream, of_peak) < near_ceiling ? "latency or instruction overhead"
                        : of_stream > of_peak                   ? "bandwidth"
                                                                : "arithmetic";
    char *line = text_of(
        "%s (%s): %.0f%% of the %.0f GB/s that streaming reaches at this size, and %.0f%% of "
        "the peak of %.0f Gflop/s",
        limit, isfinite(intensity) ? "counted" : "modelled", 100 * of_stream, stream, 100 * of_peak,
        peak_gflops);
    put_text(result, "bound", line);
    free(line);
}
