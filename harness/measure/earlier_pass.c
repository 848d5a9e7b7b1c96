#include "measure/earlier_pass.h"

#include "kernel/settings.h"

case_result earlier_result(const json_t *document, const char *label, const json_t *varied,
                           size_t n, size_t threads) {
    json_t *stored = json_text(label); /* as a result would hold it */
    const json_t *found = NULL;
    FOR_EACH_JSON (result, json_object_get(document, "results"))
        if (get_count(result, "n") == n && get_count(result, "threads") == threads &&
            json_equal(json_object_get(result, "label"), stored) &&
            varied_alike(json_object_get(result, "varied"), varied))
            found = result;
    json_decref(stored);
    return result_read(found);
}

void earlier_values(const case_result *result, const hstar_method *method, hstar_values *values) {
    for (size_t index = 0; index < method->parameter_count; index++) {
        const hstar_parameter *parameter = &method->parameters[index];
        const json_t *value = json_object_get(
            result->parameters,
            short_of("%s%s", method->inner ? "precond." : "", parameter->name).text);
        if (value && isnan(values->at[index]))
            values->at[index] =
                json_is_string(value)
                    ? hstar_parameter_parse(parameter, json_string_value(value), values->list)
                    : json_number_value(value);
    }
}

/* A time that was not compared has left only its median. */
static void join(sample_list *samples, result_timing earlier) {
    FOR_EACH_JSON (sample, earlier.samples)
        sample_add(samples, json_number_value(sample));
    if (!earlier.samples && earlier.seconds.value > 0)
        sample_add(samples, earlier.seconds.value);
}

double earlier_samples_join(bench_case *one, const case_result *earlier, time_kind compared) {
    const sample_list *own = case_samples(one, compared);
    const double median = median_of(own->at, own->count).value;
    if (!earlier->stored || !case_is_timed(one))
        return median;
    join(&one->samples, earlier->time[TIME_ITERATIONS]);
    if (!one->call_failed) {
        join(&one->calls, earlier->time[TIME_CALL]);
        join(&one->first_calls, earlier->time[TIME_FIRST_CALL]);
    }
    return median;
}

void earlier_findings_keep(case_result *result, const case_result *earlier, double own_median,
                           json_t *owner) {
    result->tuning = result->tuning ? result->tuning : earlier->tuning;
    result->least_work = result->least_work ? result->least_work : earlier->least_work;
    result->call_iterations =
        result->call_iterations ? result->call_iterations : earlier->call_iterations;
    result->first_call_phases =
        result->first_call_phases ? result->first_call_phases : earlier->first_call_phases;
    result->call_reason = *result->call_reason ? result->call_reason : earlier->call_reason;
    result->suspect = *result->suspect ? result->suspect : earlier->suspect;
    json_array_append_new(owner, result->pass_seconds = json_array());
    json_array_extend(result->pass_seconds, earlier->pass_seconds);
    json_array_append_new(result->pass_seconds, json_number_or_null(own_median));
}
