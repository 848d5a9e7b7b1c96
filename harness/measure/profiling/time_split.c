#include "measure/profiling/time_split.h"

#include "host/ceilings.h"
#include "host/machine.h"
#include "host/threads.h"
#include "measure/profiling/program_counter.h"
#include "measure/working_set.h"

#include <math.h>

/*
 * The core mesh is the one of median pace among meshes that fill these shares of L2. Any one size
 * may be unusually slow by conflicts in the cache, or unusually quick by a block that fits L1.
 */
static const double l2_fills[] = {0.35, 0.55, 0.75};
enum { TRIALS = COUNT_OF(l2_fills) };

/*
 * A trial runs at most this many iterations. That is enough for a kernel that does many in one pass
 * over the mesh, and few enough that a Krylov method does not converge to an exact zero.
 */
enum { MOST_ITERATIONS = 64 };

static const sampling_rule trial_rule = {.sample_time = 0.04,
                                         .budget = 0.5,
                                         .least_samples = SAMPLES_FOR_INTERVAL,
                                         .most_samples = 200,
                                         .outlasts_noise = true};

/* The kernel on one thread, on one candidate for the core mesh. */
typedef struct {
    problem_source source;
    workbench bench;
    bench_case timed;
    size_t iterations;
} trial;

/* Returns an n whose rows are whole vectors long, and whose working set is at most that large. */
static size_t size_for(const sweep *run, const bench_case *one, double bytes) {
    const double axes = run->is_3d ? 3 : 2;
    const double n = (double)run->source.n * pow(bytes / working_set_bytes(one), 1 / axes);
    return n >= WIDEST_LANES ? (size_t)n / WIDEST_LANES * WIDEST_LANES : HSTAR_MIN_INTERVALS;
}

/* Returns false if the kernel cannot run on that mesh, or the mesh does not fit L2. */
static bool trial_start(trial *small, const sweep *run, const bench_case *one, size_t n) {
    small->source = source_sibling(&run->source);
    const mesh_problem *mesh = source_try_mesh(&small->source, n);
    if (!mesh)
        return false;
    const hstar_operator *op = &mesh->problem.op;
    const double shrinkage = (double)op->grid.unknowns / (double)one->config.op->grid.unknowns;
    const bool fits = shrinkage * working_set_bytes(one) <= (double)machine_cache_size(2);
    if (!fits || op->grid.unknowns == 0 ||
        !hstar_kernel_takes_operator(one->choice->kernel, op, &one->config.values, &(failure){0}))
        return false;
    small->bench = workbench_new(&mesh->problem, 1);
    small->timed =
        (bench_case){.choice = one->choice, .config = one->config, .setting = one->setting};
    small->timed.config.op = op;
    small->timed.config.team = ONE_THREAD;
    small->iterations = min_size(one->counted.iterations, MOST_ITERATIONS);
    case_set_up(&small->timed, &small->bench);
    return true;
}

static void trial_end(trial *small) {
    if (small->timed.choice) {
        case_free(&small->timed);
        workbench_free(&small->bench);
    }
    mesh_problem_free(small->source.mesh);
}

static double timed_run(trial *small) {
    case_load_start(&small->timed, &small->bench);
    const double start = clock_seconds();
    hstar_plan_iterate(&small->timed.solver.plan, small->iterations);
    return clock_seconds() - start;
}

/* The first run brings back the data that the other trials have pushed out of the caches. */
static void take_sample(timed_job *job) {
    trial *small = job->context;
    job->spent += timed_run(small);
    const double seconds = timed_run(small);
    job->spent += seconds;
    sample_add(&small->timed.samples, seconds);
}

static double modelled_flops(const bench_case *one) {
    return hstar_method_flops(one->choice->kernel->method, one->config.op, &one->config.values);
}

/* Returns what one thread would take for the real solve, at the pace of the trial. */
static double seconds_at_pace_of(const trial *small, const bench_case *one) {
    const sample_list *samples = &small->timed.samples;
    const double updates = (double)one->config.op->grid.unknowns * (double)one->counted.iterations;
    const double own_updates =
        (double)small->timed.config.op->grid.unknowns * (double)small->iterations;
    /* A transform does more work for each unknown on a finer mesh. */
    const double growth = modelled_flops(one) / modelled_flops(&small->timed);
    return median_of(samples->at, samples->count).value * updates / own_updates *
           (isnormal(growth) ? growth : 1);
}

/* Of an even count, this is the lower of the two in the middle. */
static size_t index_of_median(const double *values, size_t count) {
    for (size_t index = 0; index < count; index++) {
        size_t lower = 0;
        for (size_t other = 0; other < count; other++)
            if (values[other] < values[index] || (values[other] == values[index] && other < index))
                lower++;
        if (lower == (count - 1) / 2)
            return index;
    }
    return 0;
}

/* Sets `core` to one thread's time, and `n` to the core mesh. The time stays NaN without one. */
static void time_core_mesh(time_split_record *split, sweep *run, const bench_case *one) {
    trial trials[TRIALS] = {0};
    timed_job jobs[TRIALS];
    size_t count = 0;
    for (size_t index = 0; index < TRIALS; index++) {
        trial *small = &trials[index];
        const size_t n = size_for(run, one, l2_fills[index] * (double)machine_cache_size(2));
        if (trial_start(small, run, one, n))
            jobs[count++] = (timed_job){take_sample, small, &small->timed.samples, .is_live = true};
    }
    progress("%s, n = %zu: timing the core", one->choice->label, run->source.n);
    threads_prepare(1, NULL);
    sample_jobs(jobs, count, trial_rule, &run->random);
    double seconds[TRIALS];
    for (size_t index = 0; index < count; index++)
        seconds[index] = seconds_at_pace_of(jobs[index].context, one);
    if (count > 0) {
        const size_t middle = index_of_median(seconds, count);
        const trial *small = jobs[middle].context;
        split->core = seconds[middle];
        split->n = small->source.n;
        split->unknowns = small->timed.config.op->grid.unknowns;
    }
    for (size_t index = 0; index < TRIALS; index++)
        trial_end(&trials[index]);
}

/* Many busy cores run at a lower clock than one does, and the pace of a chain shows the clock. */
static double speedup_of_cores(size_t threads) {
    if (threads == 1)
        return 1;
    return ceilings_core(CEILING_CHAIN, HSTAR_GENERIC, threads) /
           ceilings_core(CEILING_CHAIN, HSTAR_GENERIC, 1);
}

time_split_record *time_split_measure(sweep *run, const bench_case *one, double seconds,
                                      double waiting) {
    if (one->choice->kernel->is_asynchronous)
        return NULL;
    time_split_record *split = record_new(&time_split_type);
    split->waiting = waiting * seconds;
    const double working = seconds - split->waiting;
    if (working_set_bytes(one) <= l2_fills[TRIALS - 1] * (double)machine_cache_size(2)) {
        split->core = working;
        split->n = run->source.n;
        split->unknowns = one->config.op->grid.unknowns;
    } else {
        time_core_mesh(split, run, one);
        if (isnan(split->core))
            return NULL;
        /* Short rows can make the core mesh the slower one. Nothing is then lost to data. */
        split->core = fmin(working, split->core / speedup_of_cores(one->solver.plan.threads));
    }
    split->data = working - split->core;
    return split;
}
