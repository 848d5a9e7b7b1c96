#include "results/records/likwid.h"

#define RECORD likwid_row
static const record_field row_fields[] = {
    {KEY(name, "As LIKWID gives it"), .absence = AS_BLANK},
    {KEY(counter, "The register that counted an event"), .absence = LEFT_OUT},
    {KEY(values, "One for each of `cpus`")},
};
const record_type likwid_row_type = {TABLE(row_fields)};
#undef RECORD

#define RECORD likwid_block
static const record_field block_fields[] = {
    {KEY(cpu, "The processor's name")},
    {KEY(region, "The marker's whole tag")},
    {KEY(group, "The group of events"), .absence = AS_BLANK},
    {KEY(seconds, "The time of each thread in the region"), .absence = LEFT_OUT},
    {KEY(calls, "How often each thread entered the region"), .absence = LEFT_OUT},
    {KEY(cpus, "On which the threads ran, without those that never entered the region"),
     .is_whole = true},
    {RECORDS(events, likwid_row_type, "The raw counts")},
    {RECORDS(metrics, likwid_row_type, "What LIKWID derives from them, with the same keys")},
    {KEY(cpu_type, "LIKWID's name for the processor's architecture"), .absence = LEFT_OUT},
};
const record_type likwid_block_type = {TABLE(block_fields)};
#undef RECORD

#define RECORD likwid_region
static const record_field region_fields[] = {
    {RECORDS(blocks, likwid_block_type, "An entry for each group")},
};
const record_type likwid_region_type = {TABLE(region_fields), .form = AS_ONLY_FIELD,
                                        .name_offset = offsetof(RECORD, name)};
#undef RECORD

likwid_region *likwid_region_new(const char *name) {
    likwid_region *region = record_new(&likwid_region_type);
    region->name = pool_copy(name);
    return region;
}
