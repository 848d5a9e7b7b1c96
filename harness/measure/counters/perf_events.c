/* Linux perf events on each thread of a kernel's team. */
#include "measure/counters/perf_events.h"
#include "base/files.h"
#include "host/threads.h"
#include "measure/counters/counter.h"
#include "measure/counters/perf_traffic.h"
#include "measure/counters/sources.h"

#include <errno.h>
#include <linux/perf_event.h>
#include <math.h>
#include <omp.h>
#include <sched.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

typedef struct {
    const char *name, *unit;
    uint32_t type;
    bool in_kernel; /* it would read as 0 if only user mode were counted */
    uint64_t config;
} event;

enum { CYCLES, INSTRUCTIONS };

/*
 * The two kinds of miss are only counts, and no measure of traffic. `cache_misses` are those of the
 * last level on Intel, of L2 without prefetches on Zen, and of L1 on Arm.
 */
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

enum { EVENTS = COUNT_OF(events), MOST_EVENTS = EVENTS + TRAFFIC_LEVELS * MOST_TRAFFIC_TERMS };

/* The events that each thread of a team counts. Those of the table above come first. */
typedef struct {
    size_t threads, count;
    event events[MOST_EVENTS];
    int (*descriptors)[MOST_EVENTS]; /* by thread; or minus the error */
    struct rlimit file_limits;       /* as they were before the events were opened */
} team_events;

/* What a team counted of one event. The values are NaN where it was not counted. */
typedef struct {
    number_list per_thread;
    double total, least_share;
    const char *reason;
} team_count;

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

/*
 * Opens an event for the calling thread, whose core has that counting unit. It joins the group of
 * `leader` if that is 0 or more. Returns a descriptor, or minus the error.
 */
static int open_event(const event *wanted, uint32_t own_unit, int leader) {
    const bool is_generic =
        wanted->type == PERF_TYPE_HARDWARE || wanted->type == PERF_TYPE_HW_CACHE;
    const uint64_t unit = is_generic ? own_unit : 0;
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
    if (error == EMFILE)
        return "each thread needs a file descriptor for each event, and the hard limit on open "
               "files is too low; raise `ulimit -Hn`, or use fewer threads";
    return strerror(error);
}

bool perf_probe(failure *why) {
    const int descriptor = open_event(&events[INSTRUCTIONS], perf_unit_of("", sched_getcpu()), -1);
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

/* Raises the soft limit on open files by that many, as far as it may. Returns the old limits. */
static struct rlimit allow_more_files(size_t count) {
    struct rlimit before = {0};
    getrlimit(RLIMIT_NOFILE, &before);
    const rlim_t headroom = before.rlim_max - before.rlim_cur;
    const rlim_t raised = before.rlim_cur + (count < headroom ? count : headroom);
    setrlimit(RLIMIT_NOFILE, &(struct rlimit){raised, before.rlim_max});
    return before;
}

static void open_all(team_events *team) {
    team->descriptors = allocate(team->threads, sizeof *team->descriptors);
    team->file_limits = allow_more_files(team->threads * team->count);
    size_t granted = 1;
#pragma omp parallel num_threads((int)team->threads)
    {
        const uint32_t unit = perf_unit_of("", sched_getcpu());
        int *own = team->descriptors[omp_get_thread_num()];
        for (size_t index = 0; index < team->count; index++) {
            /* If descriptors run out, the first events still have one on every thread. */
#pragma omp barrier
            /* Cycles and instructions are counted at the same moments, so that their ratio holds
             * when counters take turns. */
            const int leader = index == INSTRUCTIONS ? own[CYCLES] : -1;
            own[index] = open_event(&team->events[index], unit, leader);
        }
        if (omp_get_thread_num() == 0)
            granted = (size_t)omp_get_num_threads();
    }
    team->threads = granted;
}

static void switch_all(const team_events *team, unsigned long request) {
    for (size_t thread = 0; thread < team->threads; thread++) {
        const int *own = team->descriptors[thread];
        for (size_t index = 0; index < team->count; index++)
            if (own[index] >= 0 && (index != INSTRUCTIONS || own[CYCLES] < 0))
                ioctl(own[index], request, 0);
    }
}

static void close_all(team_events *team) {
    for (size_t thread = 0; thread < team->threads; thread++)
        for (size_t index = 0; index < team->count; index++)
            if (team->descriptors[thread][index] >= 0)
                close(team->descriptors[thread][index]);
    free(team->descriptors);
    setrlimit(RLIMIT_NOFILE, &team->file_limits);
}

static team_count read_event(const team_events *team, size_t index, double divisor) {
    team_count count = {.least_share = 1,
                        .reason = "it was never given a counter while the kernel ran"};
    for (size_t thread = 0; thread < team->threads; thread++) {
        const int descriptor = team->descriptors[thread][index];
        perf_reading reading = {0};
        if (descriptor < 0)
            count.reason = explain(&team->events[index], -descriptor);
        else if (read(descriptor, &reading, sizeof reading) != sizeof reading)
            reading.running = 0;
        const double value = perf_scaled(reading) / divisor;
        LIST_ADD(count.per_thread, finite_or_nan(value));
        count.total += value;
        count.least_share =
            fmin(count.least_share, (double)reading.running / (double)reading.enabled);
    }
    return count;
}

static counter_record *record_count(counter_list *counters, const event *kind, team_count count) {
    const char *source = kind->type == PERF_TYPE_SOFTWARE ? "perf-software" : "perf";
    counter_record *counter =
        counter_add(counters, source, kind->name, kind->unit, count.total, count.reason);
    counter->per_thread = count.per_thread;
    if (isfinite(count.total) && count.least_share < 1)
        counter->counted_share = count.least_share;
    return counter;
}

static void record_cpi(counter_list *counters) {
    failure why = {"cycles or instructions were not counted"};
    perf_probe(&why);
    const double cycles = counter_value(*counters, "perf", "cycles");
    const double instructions = counter_value(*counters, "perf", "instructions");
    counter_add(counters, "perf", "cpi", "cycles/instruction", cycles / instructions, why.text);
}

static bool ran_on_an_e_core(const case_result *result) {
    const core_kinds *kinds = threads_core_kinds();
    FOR_EACH (cpu, result->cpus)
        if (kinds->count > 0 && cpu >= 0 &&
            kinds->at[core_kind_of(kinds, (int)cpu)].type == INTEL_E_CORE)
            return true;
    return false;
}

/* The traffic of one level, and where the events of its terms begin among the team's. */
typedef struct {
    traffic_formula formula;
    size_t first_event;
} traffic_events;

static traffic_events add_traffic_events(team_events *team, const case_result *result,
                                         traffic_level level) {
    const cpu_identity cpu = cpu_identity_of(threads_topology(), threads_cpu(0, 1));
    traffic_events added = {perf_traffic_formula(cpu, level), team->count};
    if (ran_on_an_e_core(result))
        added.formula = (traffic_formula){.note = "hstar knows no perf event for it on an E-core"};
    for (size_t term = 0; term < added.formula.count; term++)
        team->events[team->count++] =
            (event){.type = PERF_TYPE_RAW, .config = added.formula.terms[term].config};
    return added;
}

static team_count read_traffic(const team_events *team, traffic_events traffic, double updates) {
    if (traffic.formula.count == 0)
        return (team_count){.total = NAN, .reason = traffic.formula.note};
    team_count sum = {.least_share = 1};
    for (size_t thread = 0; thread < team->threads; thread++)
        LIST_ADD(sum.per_thread, 0);
    for (size_t term = 0; term < traffic.formula.count; term++) {
        const double bytes = traffic.formula.terms[term].bytes;
        const team_count lines = read_event(team, traffic.first_event + term, updates);
        if (isnan(lines.total))
            return (team_count){.total = NAN, .reason = lines.reason};
        FOR_EACH (own, lines.per_thread)
            sum.per_thread.at[own_index] += bytes * own;
        sum.total += bytes * lines.total;
        sum.least_share = fmin(sum.least_share, lines.least_share);
    }
    /* Even a mesh that fits a cache loses some lines, to interrupts if to nothing else. */
    if (sum.total <= 0)
        return (team_count){
            .total = NAN, .reason = "its events counted no lines, as when a hypervisor hides them"};
    return sum;
}

static void record_traffic(counter_list *counters, const team_events *team,
                           const traffic_events traffic[TRAFFIC_LEVELS], double updates) {
    static const char *const names[] = {"l2_traffic", "l3_traffic", "memory_traffic"};
    for (traffic_level level = 0; level < TRAFFIC_LEVELS; level++) {
        const event kind = {.name = names[level], .unit = "bytes/unknown", .type = PERF_TYPE_RAW};
        const team_count count = read_traffic(team, traffic[level], updates);
        counter_record *counter = record_count(counters, &kind, count);
        if (isfinite(count.total) && traffic[level].formula.note)
            counter->note = traffic[level].formula.note;
    }
}

void perf_measure(case_result *result, const bench_case *one, workbench *bench, size_t iterations) {
    const hstar_plan *plan = &one->solver.plan;
    team_events team = {.threads = plan->threads, .count = EVENTS};
    memcpy(team.events, events, sizeof events);
    traffic_events traffic[TRAFFIC_LEVELS];
    for (traffic_level level = 0; level < TRAFFIC_LEVELS; level++)
        traffic[level] = add_traffic_events(&team, result, level);
    plan_restart(plan, bench);
    open_all(&team);
    switch_all(&team, PERF_EVENT_IOC_ENABLE);
    hstar_plan_iterate(plan, iterations);
    switch_all(&team, PERF_EVENT_IOC_DISABLE);

    const double updates = (double)one->config.op->grid.unknowns * (double)iterations;
    for (size_t index = 0; index < EVENTS; index++) {
        const double divisor = text_is(events[index].unit, "count") ? 1 : updates;
        record_count(&result->counters, &events[index], read_event(&team, index, divisor));
    }
    record_traffic(&result->counters, &team, traffic, updates);
    close_all(&team);
    record_cpi(&result->counters);
}
