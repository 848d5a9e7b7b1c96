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
    {KEY(note, "What the value leaves out, or how it was corrected"), .absence = LEFT_OUT},
    {KEY(doubt, "Why the value is doubted, so that no verdict uses it"), .absence = LEFT_OUT},
};
const record_type counter_type = {TABLE(counter_fields)};
#undef RECORD

counter_record *counter_find(counter_list counters, const char *source, const char *name) {
    FOR_EACH (counter, counters)
        if (text_is(counter->source, source) && text_is(counter->name, name))
            return counter;
    return NULL;
}

double counter_value(counter_list counters, const char *source, const char *name) {
    const counter_record *counter = counter_find(counters, source, name);
    return counter ? counter->value : NAN;
}

#define RECORD phase_record
static const record_field phase_fields[] = {
    {KEY(name, "As the kernel marks it"), .absence = AS_BLANK},
    {KEY(level, "Of a multigrid hierarchy, where 0 is the finest"), .absence = AS_BLANK},
    {KEY(seconds, "Its part of the time of one solve")},
    {KEY(wait_seconds, "The part of that in which threads waited for others")},
    {RECORDS(counters, counter_type, "Under LIKWID: those of this phase, over all its levels")},
};
const record_type phase_type = {TABLE(phase_fields)};
#undef RECORD

double phases_seconds(phase_list phases) {
    double seconds = 0;
    FOR_EACH (phase, phases)
        seconds += phase->seconds;
    return seconds;
}

#define RECORD traffic_record
static const record_field traffic_fields[] = {
    {KEY(l2, "From the L2 cache")},
    {KEY(l3, "From the L3 cache")},
    {KEY(memory, "From the memory")},
    {KEY(source, "likwid, perf, simulated or model: the first of these that has figures")},
};
const record_type traffic_type = {TABLE(traffic_fields)};
#undef RECORD

#define RECORD time_split_record
static const record_field time_split_fields[] = {
    {KEY(core, "The seconds that the work takes while its data lies in L1 and L2")},
    {KEY(data, "The seconds that are lost to data from farther away")},
    {KEY(waiting, "The seconds of waiting for other threads")},
    {KEY(n, "Of the mesh on which the core was timed")},
    {KEY(unknowns, "Of that mesh")},
};
const record_type time_split_type = {TABLE(time_split_fields)};
#undef RECORD

#define RECORD roofline_point
static const record_field roofline_point_fields[] = {
    {KEY(flops_per_byte, "The counted flops over the counted memory traffic")},
    {KEY(gflops, "The counted flop rate")},
};
const record_type roofline_point_type = {TABLE(roofline_point_fields)};
#undef RECORD

#define RECORD shares_record
static const record_field shares_fields[] = {
    {KEY(waiting, "The share of the threads' time in which they wait")},
    {KEY(bandwidth, "The traffic over what streaming gets, at the level where that is highest")},
    {KEY(arithmetic, "The flop rate over the peak for the vector width in use")},
    {KEY(issue, "The rate of instructions over the most that the cores issue")},
    {KEY(chain, "The pace over that of a chain of dependent operations")},
    {KEY(chain_of, "What the kernel's dependent chains are, if it declares some"),
     .absence = LEFT_OUT},
};
const record_type shares_type = {TABLE(shares_fields)};
#undef RECORD
