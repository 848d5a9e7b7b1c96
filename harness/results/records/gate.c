#include "results/records/gate.h"

#define RECORD gate_case
static const record_field gate_case_fields[] = {
    CASE_ID_KEYS,
    {KEY_AS("ratio", ratio.value, "Its time over the baseline's")},
    {KEY_AS("ratio_low", ratio.low, "The lower end of its 99% interval")},
    {KEY_AS("ratio_high", ratio.high, "The upper end of its 99% interval")},
    {KEY(passes, "In which both were timed"), .absence = AS_BLANK},
    {KEY(verdict, "passes, slower, undecided or untimed; without a threshold, measured")},
};
const record_type gate_case_type = {TABLE(gate_case_fields)};
#undef RECORD

#define RECORD gate_record
static const record_field gate_fields[] = {
    {KEY(baseline, "Its label")},
    {KEY(threshold, "The value of --fail-if-slower, as a fraction")},
    {RECORDS(cases, gate_case_type, "Each case of the other kernels")},
    {KEY(verdict, "open, closed or undecided")},
};
const record_type gate_type = {TABLE(gate_fields)};
#undef RECORD
