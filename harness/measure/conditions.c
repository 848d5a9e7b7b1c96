#include "measure/conditions.h"

#include "base/files.h"
#include "build_info.h"
#include "host/ceilings.h"
#include "host/cpu_identity.h"
#include "host/limits.h"
#include "host/machine.h"
#include "host/threads.h"

#include <string.h>
#include <sys/utsname.h>

static size_t count_of(hwloc_obj_type_t type) {
    const int count = hwloc_get_nbobjs_by_type(threads_topology(), type);
    return count > 0 ? (size_t)count : 0;
}

static void name_x86_cpu(machine_record *machine) {
    const char *family = cpu_fact(threads_topology(), "CPUFamilyNumber");
    const char *number = cpu_fact(threads_topology(), "CPUModelNumber");
    if (family && number)
        machine->cpu_id = pool_text("family %s, model %s", family, number);
}

/* Linux gives numbers in place of a name, and they describe only one kind of core. */
static void name_arm_cpu(machine_record *machine, cpu_identity cpu) {
    const char *name = cpu_arm_name(cpu);
    if (name)
        machine->cpu =
            pool_text("%s%s", name, threads_core_kinds()->count > 1 ? " and other cores" : "");
    machine->cpu_id = pool_text("implementer 0x%02x, part 0x%03x", cpu.implementer, cpu.part);
}

static void describe_cpu(machine_record *machine) {
    const char *model = cpu_fact(threads_topology(), "CPUModel");
    char *name = text_of("%s", model ? model : "unknown CPU");
    machine->cpu = pool_copy(text_trim(name));
    free(name);
    const cpu_identity cpu = cpu_identity_of(threads_topology(), threads_cpu(0, 1));
    if (cpu.design == CPU_ARM)
        name_arm_cpu(machine, cpu);
    else
        name_x86_cpu(machine);
    machine->sockets = count_of(HWLOC_OBJ_PACKAGE);
    machine->numa_nodes = count_of(HWLOC_OBJ_NUMANODE);
    machine->cores = count_of(HWLOC_OBJ_CORE);
    machine->cpus = count_of(HWLOC_OBJ_PU);
    machine->usable_cores = threads_core_count();
    machine->memory_bytes = (size_t)hwloc_get_root_obj(threads_topology())->total_memory;
    LIST_START(machine->caches);
    for (unsigned level = 1; level <= CACHE_LEVELS; level++) {
        if (machine_cache_sharers(level) == 0)
            continue;
        cache_record *cache = record_new(&cache_type);
        cache->level = level;
        cache->bytes = machine_cache_size(level);
        cache->shared_by_cpus = machine_cache_sharers(level);
        LIST_ADD(machine->caches, cache);
    }
}

static void describe_system(machine_record *machine) {
    struct utsname names;
    if (uname(&names) == 0)
        machine->system = pool_text("%s %s %s", names.sysname, names.release, names.machine);
    char *path =
        text_of("/sys/devices/system/cpu/cpu%d/cpufreq/scaling_governor", threads_cpu(0, 1));
    char *governor = file_read_setting(path);
    char *pages = file_read_setting("/sys/kernel/mm/transparent_hugepage/enabled");
    char *features = file_read_setting("/proc/cpuinfo");
    char *chosen = pages ? strchr(pages, '[') : NULL;
    if (chosen)
        chosen[strcspn(chosen, "]")] = '\0';
    double load = NAN;
    machine->governor = pool_copy(governor);
    machine->huge_pages = pool_copy(chosen ? chosen + 1 : NULL);
    machine->is_virtual = answer_of(features && strstr(features, " hypervisor"));
    machine->load = getloadavg(&load, 1) == 1 ? load : NAN;
    machine->cpu_quota = cgroup_cpu_quota("");
    machine->memory_limit_bytes = cgroup_memory_limit("");
    free(path);
    free(governor);
    free(pages);
    free(features);
}

static size_t cores_of_kind(const core_kind *kind) {
    size_t count = 0;
    hwloc_obj_t core = NULL;
    while ((core = hwloc_get_next_obj_by_type(threads_topology(), HWLOC_OBJ_CORE, core)))
        if (CPU_ISSET((size_t)hwloc_bitmap_first(core->cpuset), &kind->cpus))
            count++;
    return count;
}

static const char *core_kinds_sentence(const core_kinds *kinds) {
    static const char *const nouns[] = {
        [UNNAMED_CORE] = "core", [INTEL_E_CORE] = "E-core", [INTEL_P_CORE] = "P-core"};
    char *text = text_of("the cores are of %zu kinds (", kinds->count);
    for (size_t index = 0; index < kinds->count; index++) {
        const core_kind *kind = &kinds->at[index];
        const size_t cores = cores_of_kind(kind);
        text_append(&text, "%s%zu %s%s", index > 0 ? ", " : "", cores, nouns[kind->type],
                    cores == 1 ? "" : "s");
        if (kind->top_mhz > 0)
            text_append(&text, " of up to %.1f GHz", kind->top_mhz / 1000);
    }
    text_append(&text, "), so a team that outnumbers the first kind waits for slower cores");
    return pool_take(text);
}

static void list_disturbances(machine_record *machine) {
    LIST_START(machine->disturbances);
    const char *governor = machine->governor;
    const struct {
        bool applies;
        const char *text;
    } known[] = {
        {clock_is_supplied(), supplied_clock_note},
        {machine->is_virtual == SAID_YES,
         "a virtual machine: other guests may share its cores, caches and memory bus, and its "
         "cache sizes may be misreported"},
        {*governor && !text_is(governor, "performance"),
         "the frequency governor is not 'performance', so the clock may change during a run"},
        {machine->load > fmax(0.5, 0.1 * (double)machine->cpus),
         "the load average shows other work in the last minute"},
        {machine->cpus > machine->cores,
         "hardware threads share cores, so work on a sibling slows a pinned thread"},
        {machine->cpu_quota < (double)threads_core_count(),
         "the CPU quota is below the number of cores, so more threads will be throttled"},
        {text_is(machine->huge_pages, "never"),
         "transparent huge pages are off, so large meshes pay for TLB misses"},
    };
    for (size_t index = 0; index < COUNT_OF(known); index++)
        if (known[index].applies)
            LIST_ADD(machine->disturbances, known[index].text);
    if (threads_core_kinds()->count > 1)
        LIST_ADD(machine->disturbances, core_kinds_sentence(threads_core_kinds()));
}

machine_record machine_describe(hstar_isa isa) {
    machine_record *machine = record_new(&machine_type);
    describe_cpu(machine);
    describe_system(machine);
    machine->isa = pool_copy(hstar_isa_name(isa));
    machine->pinned_by = pool_copy(threads_pinned_by());
    machine->denormals = pool_copy(threads_flush_denormals() ? "flushed" : "kept");
    machine->compiler = pool_copy(HSTAR_COMPILER);
    machine->flags = pool_copy(HSTAR_FLAGS);
    machine->version = pool_copy(HSTAR_VERSION);
    machine->revision = pool_copy(HSTAR_REVISION);
    machine->build_id = pool_copy(file_hash("/proc/self/exe").text);
    list_disturbances(machine);
    record_normalize(&machine_type, machine);
    return *machine;
}

bool counters_note_status(machine_record *machine, const char *source, bool available,
                          const failure *why) {
    counter_status *status = record_new(&counter_status_type);
    status->source = source;
    status->available = available;
    status->reason = available ? "" : pool_copy(why->text);
    LIST_ADD(machine->counters, status);
    return available;
}

static void add_bandwidth(ceilings_record *ceilings, hstar_isa isa, double bytes,
                          const char *level) {
    bandwidth_point *point = record_new(&bandwidth_point_type);
    point->bytes = ceilings_stream_bytes(bytes);
    point->gb_per_second = ceilings_stream(isa, ceilings->threads, bytes);
    point->level = level;
    LIST_ADD(ceilings->bandwidth, point);
}

static ceilings_record *measure_team(hstar_isa isa, size_t threads, bool whole_curve) {
    const double cores = fmin((double)threads, (double)threads_core_count());
    const team_caches caches = caches_of_team(threads);
    ceilings_record *ceilings = record_new(&ceilings_type);
    ceilings->threads = threads;
    ceilings->gflops = ceilings_core(CEILING_FLOPS, isa, threads);
    ceilings->chain_gflops = ceilings_core(CEILING_CHAIN, isa, threads);
    ceilings->instructions_per_ns = ceilings_core(CEILING_ISSUE, isa, threads);
    LIST_START(ceilings->bandwidth);
    double between = 8192 * cores;
    for (size_t level = 1; level <= MEMORY_LEVEL && !interrupted(); level++) {
        const double bytes = ceilings_working_set(caches, level, threads);
        if (bytes == 0)
            continue;
        for (; whole_curve && between < 1.2 * bytes && !interrupted(); between *= 2)
            if (between < bytes / 1.2)
                add_bandwidth(ceilings, isa, between, "");
        add_bandwidth(ceilings, isa, bytes, level_name(level));
    }
    return ceilings;
}

ceilings_list ceilings_measure(hstar_isa isa, const size_list *threads, bool whole_curve) {
    ceilings_list all;
    LIST_START(all);
    for (size_t index = 0; index < threads->count && !interrupted(); index++)
        LIST_ADD(all, measure_team(isa, threads->at[index], whole_curve));
    return all;
}

static bool is_passed(const bandwidth_point *point, size_t threads, case_list results) {
    FOR_EACH (result, results)
        if (result->id.threads == threads && text_is(result->model.level, point->level) &&
            result->model.gb_per_second > point->gb_per_second)
            return true;
    return false;
}

void ceilings_measure_passed(ceilings_list all, hstar_isa isa, case_list results) {
    FOR_EACH (ceilings, all)
        FOR_EACH (point, ceilings->bandwidth)
            if (is_passed(point, ceilings->threads, results) && !interrupted())
                point->gb_per_second =
                    fmax(point->gb_per_second,
                         ceilings_stream(isa, ceilings->threads, (double)point->bytes));
}
