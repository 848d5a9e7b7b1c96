#include "measure/timing/earlier_pass.h"

/* A result keeps the samples of the time that the run compares, but only the median of the others.
 */
static void join(sample_list *samples, result_timing earlier) {
    FOR_EACH (sample, earlier.samples)
        sample_add(samples, sample);
    if (!LIST_IS_PRESENT(earlier.samples) && earlier.seconds.value > 0)
        sample_add(samples, earlier.seconds.value);
}

double earlier_samples_join(bench_case *one, const case_result *earlier, time_kind compared) {
    const sample_list *own = case_samples(one, compared);
    const double median = median_of(own->at, own->count).value;
    if (!result_exists(earlier) || !case_is_timed(one))
        return median;
    join(&one->samples, earlier->time[TIME_ITERATIONS]);
    if (!one->call_failed) {
        join(&one->calls, earlier->time[TIME_CALL]);
        join(&one->first_calls, earlier->time[TIME_FIRST_CALL]);
    }
    return median;
}

void earlier_findings_keep(case_result *result, const case_result *earlier, double own_median) {
    if (!result->tuning)
        result->tuning = earlier->tuning;
    if (!result->least_work)
        result->least_work = earlier->least_work;
    if (result->call_iterations == 0)
        result->call_iterations = earlier->call_iterations;
    if (result->first_call_phases.count == 0)
        result->first_call_phases = earlier->first_call_phases;
    if (!*result->call_reason)
        result->call_reason = earlier->call_reason;
    if (!*result->suspect)
        result->suspect = earlier->suspect;
    /* The earlier result is about to be overwritten, so its list may grow. */
    result->pass_seconds = earlier->pass_seconds;
    LIST_ADD(result->pass_seconds, finite_or_nan(own_median));
}
