#include "measure/study_plan.h"

#include "base/base.h"
#include "base/statistics.h"
#include "host/machine.h"

#include <math.h>

/* Every kernel touches at least the solution and the right-hand side. */
static const double least_bytes_per_node = 2 * sizeof(double);

/* A case keeps its own arrays beside the problem's and those of its check. */
static const double most_bytes_per_node = 24 * sizeof(double);

/* A hypervisor may report a fraction of the cache that its guest really gets. */
static const double least_working_set = 256e6;

/* A mesh is beyond the caches if the arrays of every kernel would fill them this many times. */
static const double least_cache_fills = 2;

/* The plan is the first of these that the model ends in time, or else the last. */
static const struct {
    double cache_fills;
    size_t iterations;
} efforts[] = {{4, 8}, {4, 4}, {2, 4}, {2, 2}};
static const double longest_seconds = 20 * 60;

/*
 * The model of a study's length. The times are for one kernel on one thread. They are about one and
 * a half times the mean that the default kernels took on an AMD Zen 5.
 */
static const double iteration_seconds_per_node = 6e-9;
static const double setup_seconds_per_node = 30e-9;
static const double crossover_seconds_per_kernel = 15;
static const double ceilings_seconds_per_count = 5;

/* Memory bandwidth is taken to end the gain from threads here. */
static const double greatest_speedup = 16;

/* A case is checked and warmed up before its samples. A profile then samples and counts it. */
enum { RUNS_TO_TIME = SAMPLES_FOR_INTERVAL + 2, RUNS_TO_PROFILE = 2 * RUNS_TO_TIME };

/* A longer series of thread counts goes up by factors of four at first. */
enum { MOST_DOUBLINGS = 7 };

/* Returns how many different sets of those CPUs the objects of a type have. Two kinds of memory
 * beside the same cores thus count as one domain. */
static size_t count_covering(hwloc_topology_t topology, hwloc_const_cpuset_t cpus,
                             hwloc_obj_type_t type) {
    size_t count = 0;
    hwloc_obj_t previous = NULL;
    hwloc_obj_t object = NULL;
    while ((object = hwloc_get_next_obj_covering_cpuset_by_type(topology, cpus, type, object))) {
        if (!previous || !hwloc_bitmap_isequal(previous->cpuset, object->cpuset))
            count++;
        previous = object;
    }
    return max_size(1, count);
}

node_shape node_shape_of(hwloc_topology_t topology, hwloc_const_cpuset_t cpus) {
    const team_caches caches = caches_above(topology, cpus);
    return (node_shape){
        .cores = count_covering(topology, cpus, HWLOC_OBJ_CORE),
        .domains = count_covering(topology, cpus, HWLOC_OBJ_NUMANODE),
        .cache_bytes = caches.bytes[2] + caches.bytes[3],
        .memory_bytes = (double)hwloc_get_root_obj(topology)->total_memory,
    };
}

/* Returns powers of two, the cores of one memory domain, and all cores. */
static size_list counts_for(node_shape node) {
    size_list counts = {0};
    const size_t doubling_from = node.cores >> MOST_DOUBLINGS > 1 ? node.cores / 16 : 1;
    for (size_t count = 1; count < node.cores; count *= count < doubling_from ? 4 : 2)
        size_list_add(&counts, count);
    size_list_add(&counts, max_size(1, node.cores / node.domains));
    size_list_add(&counts, node.cores);
    return counts;
}

static double nodes_of(study_subject subject, size_t n) {
    return subject.node_factor * pow((double)n, subject.axes);
}

/*
 * Returns a round n for that many nodes. Its two digits keep it off the large powers of two, at
 * which the rows of a mesh would compete for the same sets of a cache.
 */
static size_t round_size(study_subject subject, double nodes, double (*to_whole)(double)) {
    const double n = pow(nodes / subject.node_factor, 1 / subject.axes);
    const double step = fmax(4, pow(10, floor(log10(n)) - 1));
    return (size_t)(step * fmax(1, to_whole(n / step)));
}

static size_t large_size(node_shape node, study_subject subject, double cache_fills) {
    if (subject.large_n > 0)
        return subject.large_n;
    const double working_set = fmax(least_working_set, cache_fills * node.cache_bytes);
    const size_t wanted = round_size(subject, working_set / least_bytes_per_node, ceil);
    if (!(node.memory_bytes > 0))
        return wanted;
    return min_size(wanted, round_size(subject, node.memory_bytes / most_bytes_per_node, floor));
}

/* Returns the modelled time of all kernels on the large mesh, with one thread count. */
static double seconds_on(const study_plan *plan, study_subject subject, size_t threads,
                         size_t runs) {
    const double per_node =
        setup_seconds_per_node + iteration_seconds_per_node * (double)(plan->iterations * runs);
    const double on_one_thread =
        per_node * nodes_of(subject, plan->large_n) * (double)subject.kernels;
    return on_one_thread / fmin((double)threads, greatest_speedup) + ceilings_seconds_per_count;
}

static void model_seconds(study_plan *plan, study_subject subject) {
    const size_list threads = plan->threads;
    const bool has_rivals = subject.kernels > 1;
    plan->crossover_seconds =
        has_rivals ? crossover_seconds_per_kernel * (double)subject.kernels : 0;
    plan->scaling_seconds = 0;
    for (size_t index = 0; index < threads.count; index++)
        plan->scaling_seconds += seconds_on(plan, subject, threads.at[index], RUNS_TO_TIME);
    plan->profile_seconds =
        seconds_on(plan, subject, threads.at[threads.count - 1], RUNS_TO_PROFILE);
}

double study_plan_seconds(const study_plan *plan) {
    const double placements = plan->adds_spread ? 2 : 1;
    return plan->crossover_seconds + placements * plan->scaling_seconds + plan->profile_seconds;
}

study_plan study_plan_for(node_shape node, study_subject subject, const size_list *threads) {
    study_plan plan = {0};
    for (size_t index = 0; index < threads->count; index++)
        size_list_add(&plan.threads, threads->at[index]);
    if (plan.threads.count == 0)
        plan.threads = counts_for(node);
    plan.adds_spread = node.domains > 1 && plan.threads.count > 1;
    for (size_t index = 0; index < COUNT_OF(efforts); index++) {
        plan.large_n = large_size(node, subject, efforts[index].cache_fills);
        plan.iterations = efforts[index].iterations;
        model_seconds(&plan, subject);
        if (study_plan_seconds(&plan) <= longest_seconds)
            break;
    }
    const double working_set = least_bytes_per_node * nodes_of(subject, plan.large_n);
    plan.is_beyond_caches = working_set >= least_cache_fills * node.cache_bytes;
    return plan;
}
