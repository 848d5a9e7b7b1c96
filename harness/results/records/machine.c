#include "results/records/machine.h"

#define RECORD cache_record
static const record_field cache_fields[] = {
    {KEY(level, "1, 2 or 3")},
    {KEY(bytes, "Of one such cache")},
    {KEY(shared_by_cpus, "The hardware threads that share it")},
};
const record_type cache_type = {TABLE(cache_fields)};
#undef RECORD

#define RECORD counter_status
static const record_field counter_status_fields[] = {
    {KEY(source, "likwid, perf or simulated")},
    {KEY(available, "Whether it counts here")},
    {KEY(reason, "Why not")},
};
const record_type counter_status_type = {TABLE(counter_status_fields)};
#undef RECORD

#define RECORD bandwidth_point
static const record_field bandwidth_point_fields[] = {
    {KEY(bytes, "The working set")},
    {KEY(gb_per_second, "Of the stream pass on it")},
    {KEY(level, "L1, L2, L3 or memory, if this is that level's ceiling")},
};
const record_type bandwidth_point_type = {TABLE(bandwidth_point_fields)};
#undef RECORD

#define RECORD ceilings_record
static const record_field ceilings_fields[] = {
    {KEY(threads, "That ran")},
    {KEY(gflops, "The peak of arithmetic")},
    {KEY(chain_gflops, "The pace of one dependent chain on each thread")},
    {KEY(instructions_per_ns, "The peak of issue")},
    {RECORDS(bandwidth, bandwidth_point_type, "By working set")},
};
const record_type ceilings_type = {TABLE(ceilings_fields)};
#undef RECORD

#define RECORD machine_record
static const record_field machine_fields[] = {
    {KEY(cpu, "Its name"), .absence = AS_BLANK},
    {KEY(cpu_id, "Its family and model; on Arm, its implementer and part")},
    {KEY(sockets, "Their number")},
    {KEY(numa_nodes, "The memory domains")},
    {KEY(cores, "Their number")},
    {KEY(cpus, "The hardware threads")},
    {KEY(usable_cores, "Those that the run was allowed")},
    {KEY(memory_bytes, "Of the whole machine")},
    {RECORDS(caches, cache_type, "An entry for each level")},
    {KEY(system, "The kernel and the architecture")},
    {KEY(governor, "Of the CPU's frequency")},
    {KEY(huge_pages, "The setting of transparent huge pages")},
    {KEY_AS("virtual", is_virtual, "Whether it is a virtual machine")},
    {KEY(load, "The load average of the minute before the run")},
    {KEY(cpu_quota, "Of the control group, in cores")},
    {KEY(memory_limit_bytes, "Of the control group")},
    {KEY(isa, "The instruction set of the simd kernels")},
    {KEY(pinned_by, "hstar, none, or the variable that placed the threads")},
    {KEY(denormals, "Whether they are flushed to zero or kept")},
    {KEY(compiler, "That built hstar")},
    {KEY(flags, "Of that compiler")},
    {KEY(version, "Of hstar")},
    {KEY(revision, "Of its source")},
    {KEY(build_id, "A hash of the program")},
    {KEY(disturbances, "What may disturb a time, in sentences"), .absence = LEFT_OUT},
    {RECORDS(counters, counter_status_type, "Each source of counts that was tried")},
    {RECORDS(ceilings, ceilings_type, "An entry for each number of threads")},
};
const record_type machine_type = {TABLE(machine_fields)};
#undef RECORD

const ceilings_record *machine_ceilings(const machine_record *machine, size_t threads) {
    FOR_EACH (ceilings, machine->ceilings)
        if (ceilings->threads == threads)
            return ceilings;
    return NULL;
}

double ceilings_bandwidth(const ceilings_record *ceilings, const char *level) {
    FOR_EACH (point, ceilings->bandwidth)
        if (text_is(point->level, level))
            return point->gb_per_second;
    return NAN;
}
