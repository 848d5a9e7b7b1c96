#include "host/limits.h"

#include "base/files.h"

#include <malloc.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

/* The number in a field of a file; infinity for "max", -1, or no such file. */
static double read_limit(const char *folder, const char *name, size_t field) {
    char *path = text_of("%s/%s", folder, name);
    char *text = file_read_setting(path);
    const char *start = text && field > 0 ? strchr(text, ' ') : text;
    const double value = start ? strtod(start, NULL) : 0;
    free(path);
    free(text);
    return value > 0 ? value : INFINITY;
}

static double quota_in(const char *folder) {
    /* fmin drops the NaN of a version that is not there. */
    return fmin(read_limit(folder, "cpu.max", 0) / read_limit(folder, "cpu.max", 1),
                read_limit(folder, "cpu.cfs_quota_us", 0) /
                    read_limit(folder, "cpu.cfs_period_us", 0));
}

static double memory_in(const char *folder) {
    const double bytes =
        fmin(read_limit(folder, "memory.max", 0), read_limit(folder, "memory.limit_in_bytes", 0));
    return bytes < 0x1p62 ? bytes : INFINITY; /* version 1 writes "none" as a huge number */
}

static bool lists(const char *controllers, const char *wanted) {
    char *all = text_of(",%s,", controllers);
    const bool found = strstr(all, short_of(",%s,", wanted).text);
    free(all);
    return found;
}

/* A limit may be set on any ancestor, and a container may show only the top of the path. */
static double tightest(const char *root, const char *controller, double (*limit_in)(const char *)) {
    char *path = text_of("%s/proc/self/cgroup", root);
    char *text = file_read_setting(path);
    double limit = INFINITY;
    for (char *rest = text, *line; (line = strsep(&rest, "\n"));) {
        strsep(&line, ":");
        const char *controllers = strsep(&line, ":");
        if (!line || (*controllers && !lists(controllers, controller)))
            continue;
        for (char *cut = line + strlen(line); cut; cut = strrchr(line, '/')) {
            *cut = '\0';
            char *folder = text_of("%s/sys/fs/cgroup/%s%s", root, controllers, line);
            limit = fmin(limit, limit_in(folder));
            free(folder);
        }
    }
    free(path);
    free(text);
    return limit;
}

double cgroup_cpu_quota(const char *root) {
    return tightest(root, "cpu", quota_in);
}

double cgroup_memory_limit(const char *root) {
    return tightest(root, "memory", memory_in);
}

/* Returns the bytes on a line such as "MemAvailable: 12 kB", or NaN if the file has none. */
static double bytes_listed(const char *path, const char *key) {
    char *text = file_read_setting(path);
    const char *line = text ? strstr(text, key) : NULL;
    const double bytes = line ? 1024 * strtod(line + strlen(key), NULL) : NAN;
    free(text);
    return bytes;
}

static double address_space_limit(void) {
    struct rlimit space;
    const bool is_limited = getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur != RLIM_INFINITY;
    return is_limited ? (double)space.rlim_cur : INFINITY;
}

double memory_available(void) {
    const double free_bytes = bytes_listed("/proc/meminfo", "MemAvailable:");
    return fmin(free_bytes, fmin(cgroup_memory_limit(""), address_space_limit()));
}

double memory_overhead(void) {
    /* This covers results, tables by row, and the last huge page of each arena. */
    const double small_allocations = 24 << 20;
    if (isinf(address_space_limit()))
        return small_allocations;
#ifdef M_ARENA_MAX
    /* glibc would otherwise reserve 64 MiB for each thread that allocates anything. */
    mallopt(M_ARENA_MAX, 1);
#endif
    return small_allocations + fmax(0, bytes_listed("/proc/self/status", "VmSize:"));
}

double slurm_cpus(void) {
    static const char *const names[] = {"SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"};
    size_t cpus = 0;
    for (size_t index = 0; index < COUNT_OF(names); index++) {
        const char *text = getenv(names[index]);
        if (text && parse_count(text, &cpus) && cpus > 0)
            return (double)cpus;
    }
    return INFINITY;
}

static size_t count_in(const char *name) {
    const char *text = getenv(name);
    return text ? strtoul(text, NULL, 10) : 0;
}

bool slurm_owns_all(size_t cores) {
    return count_in("SLURM_CPUS_ON_NODE") >= cores && count_in("SLURM_LOCALID") == 0 &&
           count_in("SLURM_STEP_TASKS_PER_NODE") <= 1;
}
