#include "results/records/run.h"

#define RECORD shard_record
static const record_field shard_fields[] = {
    {KEY(index, "From 1")},
    {KEY(count, "Of all the shards")},
};
const record_type shard_type = {TABLE(shard_fields)};
#undef RECORD

#define RECORD run_record
static const record_field run_fields[] = {
    {KEY(command, "Its name")},
    {KEY(arguments, "As they were typed"), .absence = LEFT_OUT},
    {KEY(rerun, "The words that run it again"), .absence = LEFT_OUT},
    {KEY(environment, "The variables of OpenMP and of hstar"), .absence = LEFT_OUT},
    {KEY(started, "In UTC")},
    {KEY(cost, "The value of --cost")},
    {KEY(time, "The time that it compares")},
    {KEY(include_setup, "Whether that time includes the set-up")},
    {KEY(complete, "Whether it ran to its end")},
    {KEY(settings, "Each option that affects a measurement, by name; with `kernels`, "
                   "`problem_hash`, `sizes`, `plugins` and `groups`"),
     .absence = LEFT_OUT},
    {OPTIONAL_PART(shard, shard_type, "The value of --shard")},
    {KEY(resumed, "Whether it went on from a journal"), .absence = LEFT_OUT},
    {KEY(all_rows, "From reproduce: whether every figure is printed")},
    {KEY(shards, "Of a merged run: their number"), .absence = LEFT_OUT},
    {KEY(missing_shards, "Those that are missing or unfinished"), .absence = LEFT_OUT,
     .is_whole = true},
};
const record_type run_type = {TABLE(run_fields)};
#undef RECORD

#define RECORD problem_record
static const record_field problem_fields[] = {
    {KEY(name, "Its path")},
    {KEY(text, "Its content")},
    {KEY(hash, "Of its keys and data")},
};
const record_type problem_type = {TABLE(problem_fields)};
#undef RECORD

#define RECORD setup_difference
static const record_field setup_difference_fields[] = {
    {KEY(key, "What differs")},
    {KEY(first, "Its value in the baseline"), .absence = AS_BLANK},
    {KEY(second, "Its value in the other run"), .absence = AS_BLANK},
};
const record_type setup_difference_type = {TABLE(setup_difference_fields)};
#undef RECORD
