/* Linux perf events on each thread of a kernel's team. */
#include "measure/counters/perf_events.h"
#include "base/files.h"
#include "host/threads.h"
#include "measure/counters/counter.h"
#include "measure/counters/sources.h"

#include <errno.h>
#include <linux/perf_event.h>
#include <math.h>
#include <omp.h>
#include <sched.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

typedef struct {
    const char *name, *unit;
    uint32_t type;
    bool in_kernel; /* it would read as 0 if only user mode were counted */
    uint64_t config;
} event;

enum { CYCLES, INSTRUCTIONS };

static const event events[] = {
    [CYCLES] = {"cycles", "cycles/unknown", PERF_TYPE_HARDWARE, false, PERF_COUNT_HW_CPU_CYCLES},
    [INSTRUCTIONS] = {"instructions", "instructions/unknown", PERF_TYPE_HARDWARE, false,
                      PERF_COUNT_HW_INSTRUCTIONS},
    {"l1_misses", "misses/unknown", PERF_TYPE_HW_CACHE, false,
     PERF_COUNT_HW_CACHE_L1D | PERF_COUNT_HW_CACHE_OP_READ << 8 |
         PERF_COUNT_HW_CACHE_RESULT_MISS << 16},
    {"cache_misses", "misses/unknown", PERF_TYPE_HARDWARE, false, PERF_COUNT_HW_CACHE_MISSES},
    {"task_clock", "ns/unknown", PERF_TYPE_SOFTWARE, false, PERF_COUNT_SW_TASK_CLOCK},
    {"page_faults", "count", PERF_TYPE_SOFTWARE, false, PERF_COUNT_SW_PAGE_FAULTS},
    {"context_switches", "count", PERF_TYPE_SOFTWARE, true, PERF_COUNT_SW_CONTEXT_SWITCHES},
    {"migrations", "count", PERF_TYPE_SOFTWARE, true, PERF_COUNT_SW_CPU_MIGRATIONS},
};

enum { EVENTS = COUNT_OF(events) };

static char *unit_file(const char *root, const char *unit, const char *name) {
    char *path = text_of("%s/sys/bus/event_source/devices/%s/%s", root, unit, name);
    char *line = file_read_setting(path);
    free(path);
    return line;
}

uint32_t perf_unit_of(const char *root, int cpu) {
    static const char *const units[] = {"cpu_core", "cpu_atom", "cpu_lowpower"};
    size_t type = 0;
    hwloc_bitmap_t served = hwloc_bitmap_alloc();
    for (size_t index = 0; served && type == 0 && index < COUNT_OF(units); index++) {
        char *cpus = unit_file(root, units[index], "cpus");
        char *number = unit_file(root, units[index], "type");
        if (cpus && number && *cpus && hwloc_bitmap_list_sscanf(served, cpus) == 0 &&
            hwloc_bitmap_isset(served, (unsigned)cpu))
            parse_count(number, &type);
        free(cpus);
        free(number);
    }
    hwloc_bitmap_free(served);
    return (uint32_t)type;
}

/* For the calling thread, and in the group of `leader` if that is 0 or more. A descriptor, or minus
 * the error. */
static int open_event(const event *wanted, int leader) {
    const uint64_t unit = wanted->type == PERF_TYPE_SOFTWARE ? 0 : perf_unit_of("", sched_getcpu());
    struct perf_event_attr settings = {.type = wanted->type,
                                       .size = sizeof settings,
                                       .config = unit << 32 | wanted->config,
                                       .read_format = PERF_FORMAT_TOTAL_TIME_ENABLED |
                                                      PERF_FORMAT_TOTAL_TIME_RUNNING,
                                       .disabled = leader < 0,
                                       .exclude_kernel = !wanted->in_kernel,
                                       .exclude_hv = 1};
    const long descriptor = syscall(SYS_perf_event_open, &settings, 0, -1, leader < 0 ? -1 : leader,
                                    PERF_FLAG_FD_CLOEXEC);
    return descriptor >= 0 ? (int)descriptor : -errno;
}

static const char *explain(const event *wanted, int error) {
    if ((error == EACCES || error == EPERM) && wanted->in_kernel)
        return "not permitted; lower the sysctl kernel.perf_event_paranoid to 1, or grant "
               "CAP_PERFMON";
    if (error == EACCES || error == EPERM)
        return "not permitted; lower the sysctl kernel.perf_event_paranoid to 2 (Debian's default "
               "is 3), or grant CAP_PERFMON";
    if (error == ENOENT || error == EOPNOTSUPP || error == ENODEV)
        return "the kernel has no such counter, as in a virtual machine without a virtual PMU";
    return strerror(error);
}

bool perf_probe(failure *why) {
    const int descriptor = open_event(&events[INSTRUCTIONS], -1);
    if (descriptor < 0)
        return hstar_fail(why, "%s", explain(&events[INSTRUCTIONS], -descriptor));
    close(descriptor);
    return true;
}

double perf_scaled(perf_reading reading) {
    return reading.running > 0
               ? (double)reading.count * (double)reading.enabled / (double)reading.running
               : NAN;
}

/* Adds the counter of one event, summed over the threads, and returns its value. */
static double record_event(counter_list *counters, size_t index, int (*descriptors)[EVENTS],
                           size_t threads, double updates) {
    const event *kind = &events[index];
    const char *reason = "it was never given a counter while the kernel ran";
    number_list per_thread = {0};
    double total = 0, least_share = 1;
    for (size_t thread = 0; thread < threads; thread++) {
        const int descriptor = descriptors[thread][index];
        perf_reading reading = {0};
        if (descriptor < 0)
            reason = explain(kind, -descriptor);
        else if (read(descriptor, &reading, sizeof reading) != sizeof reading)
            reading.running = 0;
        const double value = perf_scaled(reading) / (text_is(kind->unit, "count") ? 1 : updates);
        LIST_ADD(per_thread, finite_or_nan(value));
        total += value;
        least_share = fmin(least_share, (double)reading.running / (double)reading.enabled);
    }
    counter_record *counter =
        counter_add(counters, kind->type == PERF_TYPE_SOFTWARE ? "perf-software" : "perf",
                    kind->name, kind->unit, total, reason);
    counter->per_thread = per_thread;
    if (isfinite(total) && least_share < 1)
        counter->counted_share = least_share;
    return total;
}

static void switch_all(int (*descriptors)[EVENTS], size_t threads, unsigned long request) {
    for (size_t thread = 0; thread < threads; thread++)
        for (size_t index = 0; index < EVENTS; index++)
            if (descriptors[thread][index] >= 0 &&
                (index != INSTRUCTIONS || descriptors[thread][CYCLES] < 0))
                ioctl(descriptors[thread][index], request, 0);
}

void perf_measure(case_result *result, const bench_case *one, workbench *bench, size_t iterations) {
    const hstar_plan *plan = &one->solver.plan;
    int(*descriptors)[EVENTS] = allocate(plan->threads, sizeof *descriptors);
    size_t threads = 1;
    plan_restart(plan, bench);
#pragma omp parallel num_threads((int)plan->threads)
    {
        /* These two are counted at the same moments, so that their ratio holds when counters take
         * turns. */
        int *own = descriptors[omp_get_thread_num()];
        for (size_t index = 0; index < EVENTS; index++)
            own[index] = open_event(&events[index], index == INSTRUCTIONS ? own[CYCLES] : -1);
        if (omp_get_thread_num() == 0)
            threads = (size_t)omp_get_num_threads();
    }
    switch_all(descriptors, threads, PERF_EVENT_IOC_ENABLE);
    hstar_plan_iterate(plan, iterations);
    switch_all(descriptors, threads, PERF_EVENT_IOC_DISABLE);

    double totals[EVENTS];
    for (size_t index = 0; index < EVENTS; index++)
        totals[index] = record_event(&result->counters, index, descriptors, threads,
                                     (double)one->config.op->grid.unknowns * (double)iterations);
    failure why = {"cycles or instructions were not counted"};
    perf_probe(&why);
    counter_add(&result->counters, "perf", "cpi", "cycles/instruction",
                totals[CYCLES] / totals[INSTRUCTIONS], why.text);
    for (size_t index = 0; index < threads * EVENTS; index++)
        if (descriptors[index / EVENTS][index % EVENTS] >= 0)
            close(descriptors[index / EVENTS][index % EVENTS]);
    free(descriptors);
}
