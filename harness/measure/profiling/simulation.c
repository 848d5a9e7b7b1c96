#include "measure/profiling/simulation.h"

#include "measure/counters/sources.h"
#include "measure/working_set.h"

#include <math.h>

/* A wavefront saves its traffic only once it is full. Any other kernel repeats itself sooner. */
enum { WAVEFRONT_ITERATIONS = 16, FEW_ITERATIONS = 4 };

/* Valgrind takes about a second for a few iterations on a working set of this size. */
static const double largest_quick_bytes = 4e6;

/* A quick simulation is given up after this time, which only a slow plug-in or machine needs. */
static const double most_quick_seconds = 20;

size_t simulation_iterations(const options *given, const case_result *result) {
    const double updates_in_a_minute = 8e6;
    const size_t affordable = (size_t)(updates_in_a_minute / (double)result->unknowns);
    if (given->iterations > 0)
        return given->iterations;
    return max_size(FEW_ITERATIONS, min_size(WAVEFRONT_ITERATIONS, affordable));
}

/* Beside the kernel's own arrays, it may read those of the problem. */
static double most_bytes(const bench_case *one) {
    const double arrays_of_problem = 12;
    return (floor(one->choice->kernel->arrays) + arrays_of_problem) * sizeof(double) *
           (double)one->config.op->grid.nodes;
}

bool simulate_in_full(case_result *result, const bench_case *one, child_job job,
                      bool uses_own_caches, failure *why) {
    const simulation wanted = {job, result->unknowns, most_bytes(one),
                               .uses_own_caches = uses_own_caches};
    progress("%s, n = %zu: simulating the caches", result->id.label, job.n);
    result->simulation = simulation_words(wanted);
    return simulator_measure(&result->counters, wanted, why);
}

/* One simulated thread has one L2, and so cannot show a mesh that lies in the L2s of a team. */
static bool is_quick_on_own_mesh(const bench_case *one) {
    const bool lies_in_several_l2 = one->solver.plan.threads > 1 && working_set_level(one) <= 2;
    return working_set_bytes(one) <= largest_quick_bytes && !lies_in_several_l2;
}

/* A wavefront is known by its model, which has fewer bytes than one read of u and the right side.
 */
static size_t quick_iterations(const bench_case *one) {
    const double bytes = one->solver.plan.bytes;
    const bool is_wavefront = bytes > 0 && bytes < 2 * sizeof(double);
    return min_size(one->counted.iterations, is_wavefront ? WAVEFRONT_ITERATIONS : FEW_ITERATIONS);
}

/* The instructions and accesses for an unknown hardly depend on the mesh, but the misses do. */
static void add_core_counts(case_result *result, counter_list core_counters, size_t n) {
    FOR_EACH (counter, core_counters) {
        counter_record *own = record_copy(&counter_type, counter);
        if (text_is(own->name, "instructions") || text_is(own->name, "data_accesses")) {
            own->note = pool_text("on the mesh of n = %zu", n);
        } else {
            own->value = NAN;
            own->note = "";
            own->reason = "a smaller mesh was simulated; --counters simulated takes this one";
        }
        LIST_ADD(result->counters, own);
    }
}

counter_list simulate_quickly(case_result *result, const bench_case *one, child_job job) {
    const time_split_record *split = result->time_split;
    job.iterations = quick_iterations(one);
    simulation wanted = {job, result->unknowns, working_set_bytes(one), .uses_own_caches = true,
                         .most_seconds = most_quick_seconds};
    counter_list core_counters = {0};
    progress("%s, n = %zu: simulating the caches", result->id.label, job.n);
    /* A failure is kept as the reason of each counter, and leaves the rest of the profile whole. */
    failure why;
    if (is_quick_on_own_mesh(one) || (split && split->n == job.n)) {
        if (simulator_measure(&result->counters, wanted, &why))
            result->simulation = simulation_words(wanted);
    } else if (split) {
        wanted.job.n = split->n;
        wanted.unknowns = split->unknowns;
        wanted.bytes = 0;
        if (simulator_measure(&core_counters, wanted, &why))
            result->simulation =
                pool_text("instructions alone, on a smaller mesh; %s", simulation_words(wanted));
        add_core_counts(result, core_counters, split->n);
    }
    return core_counters;
}
