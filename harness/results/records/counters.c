#include "results/records/counters.h"

#define RECORD counter_record
static const record_field counter_fields[] = {
    {KEY(name, "What was counted"), .absence = AS_BLANK},
    {KEY(value, "Over all threads")},
    {KEY(unit, "Of the value; a figure for an unknown is for one iteration"), .absence = AS_BLANK},
    {KEY(source, "likwid, perf, perf-software, simulated or model")},
    {KEY(reason, "Why it has no value"), .absence = LEFT_OUT},
    {KEY(per_thread, "The value on each thread"), .absence = LEFT_OUT},
    {KEY(counted_share,
         "The least share of the time that a thread counted it, if events took turns"),
     .absence = LEFT_OUT},
};
const record_type counter_type = {TABLE(counter_fields)};
#undef RECORD
