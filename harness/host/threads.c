#include "host/threads.h"

#include "base/base.h"
#include "host/limits.h"
#include "host/placement.h"

#include <math.h>
#include <omp.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>

#if defined(__x86_64__)
#include <strings.h>
#include <xmmintrin.h>
#endif

static struct {
    hwloc_topology_t topology;
    cpu_set_t allowed;
    placement places;
    bool spreads;
    size_t most_prepared, openmp_default;
    double barrier_seconds[CPU_SETSIZE + 1]; /* by the size of a team */
    bool has_measured[CPU_SETSIZE + 1];
    const char *pinned_by;
} host;

static _Thread_local int pinned_to = -1;

static const char *outside_pinning(void) {
    static const char *const variables[] = {"LIKWID_PIN", "OMP_PROC_BIND", "OMP_PLACES",
                                            "GOMP_CPU_AFFINITY", "KMP_AFFINITY"};
    for (size_t index = 0; index < COUNT_OF(variables); index++)
        if (getenv(variables[index]))
            return variables[index];
    return NULL;
}

static size_t read_cpu_list(const char *list, int cpus[CPU_SETSIZE]) {
    size_t count = 0;
    for (char *end = NULL; list && count < CPU_SETSIZE; list = end + (*end == ',')) {
        const unsigned long cpu = strtoul(list, &end, 10);
        if (end == list || cpu >= CPU_SETSIZE)
            break;
        cpus[count++] = (int)cpu;
    }
    return count;
}

static void find_allowed(void) {
    sched_getaffinity(0, sizeof host.allowed, &host.allowed);
    /* A runtime that binds has already confined this thread to the first place. */
    for (int place = 0; place < omp_get_num_places(); place++) {
        int *cpus = allocate((size_t)omp_get_place_num_procs(place), sizeof *cpus);
        omp_get_place_proc_ids(place, cpus);
        for (int index = 0; index < omp_get_place_num_procs(place); index++)
            CPU_SET((size_t)cpus[index], &host.allowed);
        free(cpus);
    }
    int counted[CPU_SETSIZE]; /* markers work on these CPUs only */
    const size_t count = read_cpu_list(getenv("LIKWID_THREADS"), counted);
    if (count > 0)
        CPU_ZERO(&host.allowed);
    for (size_t index = 0; index < count; index++)
        CPU_SET((size_t)counted[index], &host.allowed);
}

/* LIKWID's library pins the first thread when it makes the second. */
static int cpu_of_first_thread(void) {
    int cpu = -1;
#pragma omp parallel num_threads(2)
    if (omp_get_thread_num() == 0)
        cpu = sched_getcpu();
    return cpu;
}

/* Up to version 5.5, LIKWID_PIN has the first thread's CPU last. LIKWID_THREADS never has. */
static void follow_likwid_order(void) {
    int listed[CPU_SETSIZE];
    const char *marked = getenv("LIKWID_THREADS");
    const size_t count = read_cpu_list(marked ? marked : getenv("LIKWID_PIN"), listed);
    const bool rotated = !marked && count > 1 && cpu_of_first_thread() != listed[0];
    for (size_t thread = 0; thread < count; thread++)
        host.places.order[thread] = listed[(thread + count - rotated) % count];
    if (count > 0) {
        host.places.cpus = host.places.cores = count;
        host.spreads = false;
    }
}

void threads_init(pin_policy policy) {
    if (host.topology)
        return;
    find_allowed();
    host.openmp_default = (size_t)omp_get_max_threads();
    setenv("HWLOC_PLUGINS_PATH", "", 0); /* they find only devices, and are slow to load */
    if (hwloc_topology_init(&host.topology) != 0 || hwloc_topology_load(host.topology) != 0)
        quit(EXIT_FAILED, "hwloc cannot read this machine's topology");
    placement_find(&host.places, host.topology, &host.allowed);
    host.spreads = policy == PIN_SPREAD;
    follow_likwid_order();
    const char *outside = outside_pinning();
    /* Where Slurm grants CPUs without saying which, all jobs would pin themselves to the first. */
    const bool shared =
        (double)host.places.cores > slurm_cpus() && !slurm_owns_all(host.places.cores);
    host.pinned_by = outside                                                 ? outside
                     : policy != PIN_NONE && host.places.cpus > 0 && !shared ? "hstar"
                                                                             : "none";
    if (policy == PIN_SPREAD && !text_is(host.pinned_by, "hstar"))
        warn("--pin spread has no effect, since %s",
             outside ? short_of("%s is set", outside).text
                     : "Slurm has not said which CPUs are ours");
    if (host.places.cpus == 0)
        host.places.cpus = host.places.cores = 1;
    omp_set_dynamic(0);
}

hwloc_topology_t threads_topology(void) {
    return host.topology;
}

size_t threads_cpu_count(void) {
    return host.places.cpus;
}

int threads_cpu(size_t thread, size_t team) {
    return placement_cpu(&host.places, thread, team, host.spreads);
}

size_t threads_core_count(void) {
    return host.places.cores;
}

size_t threads_default(void) {
    if (getenv("OMP_NUM_THREADS"))
        return (size_t)fmin((double)host.openmp_default, slurm_cpus());
    return (size_t)fmax(
        1, fmin(fmin((double)host.places.cores, slurm_cpus()), floor(cgroup_cpu_quota(""))));
}

bool threads_are_pinned(void) {
    const char *binding = getenv("OMP_PROC_BIND");
    return !text_is(host.pinned_by, "none") && !(text_is(host.pinned_by, "OMP_PROC_BIND") &&
                                                 binding && strcasecmp(binding, "false") == 0);
}

const char *threads_pinned_by(void) {
    return host.pinned_by;
}

#if defined(__x86_64__) || defined(__aarch64__)
bool threads_flush_denormals(void) {
    return true;
}
#else
bool threads_flush_denormals(void) {
    return false;
}
#endif

static void flush_denormals(void) {
#if defined(__x86_64__)
    _mm_setcsr(_mm_getcsr() | 0x8040); /* FTZ and DAZ */
#elif defined(__aarch64__)
    unsigned long control = 0;
    __asm__ volatile("mrs %0, fpcr" : "=r"(control));
    __asm__ volatile("msr fpcr, %0" : : "r"(control | 1UL << 24));
#endif
}

/*
 * LIKWID pins threads in order of creation, so one that the runtime made anew would be out of turn.
 * Each is therefore kept on the CPU that LIKWID meant for it.
 */
static bool is_misplaced(int cpu) {
    return (text_is(host.pinned_by, "hstar") || text_is(host.pinned_by, "LIKWID_PIN")) &&
           pinned_to != cpu;
}

static void prepare_thread(size_t thread, int *cpus) {
    const int cpu = threads_cpu(thread, (size_t)omp_get_num_threads());
    if (is_misplaced(cpu)) {
        cpu_set_t one;
        CPU_ZERO(&one);
        CPU_SET((size_t)cpu, &one);
        if (sched_setaffinity(0, sizeof one, &one) == 0)
            pinned_to = cpu;
    }
    flush_denormals();
    if (cpus)
        cpus[thread] = sched_getcpu();
}

void threads_prepare(size_t count, int *cpus) {
    host.most_prepared = count > host.most_prepared ? count : host.most_prepared;
    for (size_t thread = 0; cpus && thread < count; thread++)
        cpus[thread] = -1; /* stays so if the runtime grants fewer */
    omp_set_num_threads((int)count);
#pragma omp parallel
    prepare_thread((size_t)omp_get_thread_num(), cpus);
}

static double given_barrier_seconds(const char *text) {
    double nanoseconds = 0;
    if (!parse_real(text, &nanoseconds) || !(nanoseconds > 0 && nanoseconds < 1e9))
        quit(EXIT_BAD_INPUT, "HSTAR_BARRIER_NS=%s: give a positive number of nanoseconds", text);
    return 1e-9 * nanoseconds;
}

hstar_team threads_team(size_t count) {
    const char *given = getenv("HSTAR_BARRIER_NS");
    if (given && *given)
        return (hstar_team){count, .barrier_seconds = given_barrier_seconds(given)};
    if (count == 1 || count > host.places.cpus)
        return (hstar_team){.threads = count};
    if (!host.has_measured[count]) {
        threads_prepare(count, NULL);
        host.barrier_seconds[count] = hstar_barrier_seconds(count);
        host.has_measured[count] = true;
    }
    return (hstar_team){count, .barrier_seconds = host.barrier_seconds[count]};
}

size_t threads_most_prepared(void) {
    return host.most_prepared;
}

bool threads_share_a_core(const int *cpus, size_t count) {
    for (size_t one = 0; one < count; one++)
        for (size_t other = 0; other < one; other++)
            if (cpus[one] >= 0 && placement_core(host.topology, cpus[one]) ==
                                      placement_core(host.topology, cpus[other]))
                return true;
    return false;
}

const core_kinds *threads_core_kinds(void) {
    return &host.places.kinds;
}

bool threads_mix_core_kinds(const int *cpus, size_t count) {
    const core_kinds *kinds = &host.places.kinds;
    for (size_t thread = 1; thread < count; thread++)
        if (cpus[thread] >= 0 && core_kind_of(kinds, cpus[thread]) != core_kind_of(kinds, cpus[0]))
            return true;
    return false;
}

void threads_release(void) {
    if (pinned_to >= 0)
        sched_setaffinity(0, sizeof host.allowed, &host.allowed);
    pinned_to = -1;
}

size_t threads_granted(size_t wanted) {
    if (wanted <= 1)
        return wanted;
    size_t granted = 1;
#pragma omp parallel num_threads((int)max_size(wanted, (size_t)omp_get_max_threads()))
    if (omp_get_thread_num() == 0)
        granted = (size_t)omp_get_num_threads();
    return min_size(wanted, granted);
}
