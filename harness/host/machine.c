#include "host/machine.h"

#include "base/files.h"
#include "build_info.h"
#include "host/limits.h"
#include "host/threads.h"

#include <math.h>
#include <string.h>
#include <sys/utsname.h>

static hwloc_obj_t cache_at(unsigned level) {
    static const hwloc_obj_type_t types[] = {HWLOC_OBJ_L1CACHE, HWLOC_OBJ_L2CACHE,
                                             HWLOC_OBJ_L3CACHE};
    return hwloc_get_obj_by_type(threads_topology(), types[level - 1], 0);
}

size_t machine_cache_size(unsigned level) {
    hwloc_obj_t cache = cache_at(level);
    return cache ? (size_t)cache->attr->cache.size : 0;
}

static size_t count_of(hwloc_obj_type_t type) {
    const int count = hwloc_get_nbobjs_by_type(threads_topology(), type);
    return count > 0 ? (size_t)count : 0;
}

static void describe_cpu(json_t *machine) {
    hwloc_obj_t package = hwloc_get_obj_by_type(threads_topology(), HWLOC_OBJ_PACKAGE, 0);
    const char *model = package ? hwloc_obj_get_info_by_name(package, "CPUModel") : NULL;
    const char *family = package ? hwloc_obj_get_info_by_name(package, "CPUFamilyNumber") : NULL;
    const char *number = package ? hwloc_obj_get_info_by_name(package, "CPUModelNumber") : NULL;
    char *name = text_of("%s", model ? model : "unknown CPU");
    put_text(machine, "cpu", text_trim(name));
    free(name);
    put_text(machine, "cpu_id",
             family && number ? short_of("family %s, model %s", family, number).text : NULL);
    put_count(machine, "sockets", count_of(HWLOC_OBJ_PACKAGE));
    put_count(machine, "numa_nodes", count_of(HWLOC_OBJ_NUMANODE));
    put_count(machine, "cores", count_of(HWLOC_OBJ_CORE));
    put_count(machine, "cpus", count_of(HWLOC_OBJ_PU));
    put_count(machine, "usable_cores", threads_core_count());
    put_count(machine, "memory_bytes",
              (size_t)hwloc_get_root_obj(threads_topology())->total_memory);
    json_t *caches = put_array(machine, "caches");
    for (unsigned level = 1; level <= 3; level++) {
        if (!cache_at(level))
            continue;
        json_t *cache = append_object(caches);
        put_count(cache, "level", level);
        put_count(cache, "bytes", machine_cache_size(level));
        put_count(cache, "shared_by_cpus", (size_t)hwloc_bitmap_weight(cache_at(level)->cpuset));
    }
}

static void describe_system(json_t *machine) {
    struct utsname names;
    if (uname(&names) == 0) {
        char *system = text_of("%s %s %s", names.sysname, names.release, names.machine);
        put_text(machine, "system", system);
        free(system);
    }
    char *path =
        text_of("/sys/devices/system/cpu/cpu%d/cpufreq/scaling_governor", threads_cpu(0, 1));
    char *governor = file_read_setting(path);
    char *pages = file_read_setting("/sys/kernel/mm/transparent_hugepage/enabled");
    char *features = file_read_setting("/proc/cpuinfo");
    char *chosen = pages ? strchr(pages, '[') : NULL;
    if (chosen)
        chosen[strcspn(chosen, "]")] = '\0';
    double load = NAN;
    put_text(machine, "governor", governor);
    put_text(machine, "huge_pages", chosen ? chosen + 1 : NULL);
    put_flag(machine, "virtual", features && strstr(features, " hypervisor"));
    put_number(machine, "load", getloadavg(&load, 1) == 1 ? load : NAN);
    put_number(machine, "cpu_quota", cgroup_cpu_quota(""));
    put_number(machine, "memory_limit_bytes", cgroup_memory_limit(""));
    free(path);
    free(governor);
    free(pages);
    free(features);
}

static void list_disturbances(json_t *machine) {
    json_t *list = put_array(machine, "disturbances");
    const char *governor = get_text(machine, "governor");
    const struct {
        bool applies;
        const char *text;
    } known[] = {
        {clock_is_supplied(), supplied_clock_note},
        {json_is_true(json_object_get(machine, "virtual")),
         "a virtual machine: other guests may share its cores, caches and memory bus, and its "
         "cache sizes may be misreported"},
        {*governor && !text_is(governor, "performance"),
         "the frequency governor is not 'performance', so the clock may change during a run"},
        {get_number(machine, "load") > fmax(0.5, 0.1 * (double)get_count(machine, "cpus")),
         "the load average shows other work in the last minute"},
        {get_count(machine, "cpus") > get_count(machine, "cores"),
         "hardware threads share cores, so work on a sibling slows a pinned thread"},
        {get_number(machine, "cpu_quota") < (double)threads_core_count(),
         "the CPU quota is below the number of cores, so more threads will be throttled"},
        {text_is(get_text(machine, "huge_pages"), "never"),
         "transparent huge pages are off, so large meshes pay for TLB misses"},
    };
    for (size_t index = 0; index < COUNT_OF(known); index++)
        if (known[index].applies)
            json_array_append_new(list, json_text(known[index].text));
}

json_t *machine_describe(hstar_isa isa) {
    json_t *machine = json_object();
    describe_cpu(machine);
    describe_system(machine);
    put_text(machine, "isa", hstar_isa_name(isa));
    put_text(machine, "pinned_by", threads_pinned_by());
    put_text(machine, "denormals", threads_flush_denormals() ? "flushed" : "kept");
    put_text(machine, "compiler", HSTAR_COMPILER);
    put_text(machine, "flags", HSTAR_FLAGS);
    put_text(machine, "version", HSTAR_VERSION);
    put_text(machine, "revision", HSTAR_REVISION);
    put_text(machine, "build_id", file_hash("/proc/self/exe").text);
    list_disturbances(machine);
    return machine;
}
