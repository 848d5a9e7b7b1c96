#include "host/threads.h"

#include "base/base.h"
#include "host/limits.h"

#include <math.h>
#include <omp.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

static struct {
    hwloc_topology_t topology;
    cpu_set_t allowed;
    int order[CPU_SETSIZE];
    size_t cpus, cores, most_prepared;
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

static hwloc_obj_t core_of(int cpu) {
    hwloc_obj_t unit = hwloc_get_pu_obj_by_os_index(host.topology, (unsigned)cpu);
    hwloc_obj_t core =
        unit ? hwloc_get_ancestor_obj_by_type(host.topology, HWLOC_OBJ_CORE, unit) : NULL;
    return core ? core : unit;
}

static void order_cpus(void) {
    cpu_set_t left = host.allowed;
    for (size_t before = SIZE_MAX; host.cpus != before;) {
        before = host.cpus;
        hwloc_obj_t last_core = NULL;
        for (hwloc_obj_t unit = NULL;
             (unit = hwloc_get_next_obj_by_type(host.topology, HWLOC_OBJ_PU, unit));)
            if (CPU_ISSET(unit->os_index, &left) && core_of((int)unit->os_index) != last_core) {
                last_core = core_of((int)unit->os_index);
                CPU_CLR(unit->os_index, &left);
                host.order[host.cpus++] = (int)unit->os_index;
            }
        if (before == 0)
            host.cores = host.cpus;
    }
}

/* LIKWID_PIN lists the CPUs of the second and later threads, and then that of the first. */
static void follow_likwid_order(void) {
    int listed[CPU_SETSIZE];
    const size_t count = read_cpu_list(getenv("LIKWID_PIN"), listed);
    for (size_t thread = 0; thread < count; thread++)
        host.order[thread] = listed[(thread + count - 1) % count];
    if (count > 0)
        host.cpus = host.cores = count;
}

void threads_init(bool may_pin) {
    if (host.topology)
        return;
    find_allowed();
    setenv("HWLOC_PLUGINS_PATH", "", 0); /* they find only devices, and are slow to load */
    if (hwloc_topology_init(&host.topology) != 0 || hwloc_topology_load(host.topology) != 0)
        quit(EXIT_FAILED, "hwloc cannot read this machine's topology");
    order_cpus();
    follow_likwid_order();
    const char *outside = outside_pinning();
    /* Where Slurm grants CPUs without saying which, all jobs would pin themselves to the first. */
    const bool shared = (double)host.cores > slurm_cpus();
    host.pinned_by = outside ? outside : may_pin && host.cpus > 0 && !shared ? "hstar" : "none";
    if (host.cpus == 0)
        host.cpus = host.cores = 1;
    omp_set_dynamic(0);
}

hwloc_topology_t threads_topology(void) {
    return host.topology;
}

size_t threads_cpu_count(void) {
    return host.cpus;
}

int threads_cpu(size_t index) {
    return host.order[index % host.cpus];
}

size_t threads_core_count(void) {
    return host.cores;
}

size_t threads_default(void) {
    if (getenv("OMP_NUM_THREADS"))
        return (size_t)fmin(omp_get_max_threads(), slurm_cpus());
    return (size_t)fmax(1,
                        fmin(fmin((double)host.cores, slurm_cpus()), floor(cgroup_cpu_quota(""))));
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
static bool is_misplaced(size_t thread) {
    return (text_is(host.pinned_by, "hstar") || text_is(host.pinned_by, "LIKWID_PIN")) &&
           pinned_to != threads_cpu(thread);
}

static void prepare_thread(size_t thread, int *cpus) {
    if (is_misplaced(thread)) {
        cpu_set_t one;
        CPU_ZERO(&one);
        CPU_SET((size_t)threads_cpu(thread), &one);
        if (sched_setaffinity(0, sizeof one, &one) == 0)
            pinned_to = threads_cpu(thread);
    }
    flush_denormals();
    if (cpus)
        cpus[thread] = sched_getcpu();
}

void threads_prepare(size_t count, int *cpus) {
    host.most_prepared = count > host.most_prepared ? count : host.most_prepared;
    for (size_t thread = 0; cpus && thread < count; thread++)
        cpus[thread] = -1; /* stays so if the runtime grants fewer */
#pragma omp parallel num_threads((int)count)
    prepare_thread((size_t)omp_get_thread_num(), cpus);
}

size_t threads_most_prepared(void) {
    return host.most_prepared;
}

bool threads_share_a_core(const int *cpus, size_t count) {
    for (size_t one = 0; one < count; one++)
        for (size_t other = 0; other < one; other++)
            if (cpus[one] >= 0 && core_of(cpus[one]) == core_of(cpus[other]))
                return true;
    return false;
}

void threads_release(void) {
    if (pinned_to >= 0)
        sched_setaffinity(0, sizeof host.allowed, &host.allowed);
    pinned_to = -1;
}
