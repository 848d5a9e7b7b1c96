#include "results/records/tuning.h"

#define RECORD tuning_trial
static const record_field tuning_trial_fields[] = {
    {KEY(value, "Of the parameter"), .absence = LEFT_OUT},
    {KEY(ratio, "Its time over that of the defaults")},
};
const record_type tuning_trial_type = {TABLE(tuning_trial_fields)};
#undef RECORD

#define RECORD tuning_curve
static const record_field tuning_curve_fields[] = {
    {RECORDS(trials, tuning_trial_type, "In the order in which they ran")},
};
const record_type tuning_curve_type = {TABLE(tuning_curve_fields), .form = AS_ONLY_FIELD,
                                       .name_offset = offsetof(tuning_curve, parameter)};
#undef RECORD

#define RECORD tuning_record
static const record_field tuning_fields[] = {
    {KEY(n, "Intervals across the region")},
    {RECORDS(curves, tuning_curve_type, "A list of trials under the name of each parameter")},
    {KEY(best, "The word for -k")},
    {KEY_AS("gain", gain.value, "Its speed over that of the defaults, on fresh samples")},
    {KEY_AS("gain_low", gain.low, "The lower end of its 95% interval")},
    {KEY_AS("gain_high", gain.high, "The upper end of its 95% interval")},
    {KEY(trials, "Their number"), .absence = AS_BLANK},
    {KEY(complete, "Whether the search ended within --budget")},
};
const record_type tuning_type = {TABLE(tuning_fields)};
#undef RECORD

tuning_curve *tuning_curve_of(const tuning_record *tuning, const char *parameter) {
    FOR_EACH (curve, tuning->curves)
        if (text_is(curve->parameter, parameter))
            return curve;
    return NULL;
}
