#include "measure/timing/case_timing.h"

#include "host/threads.h"
#include "measure/timing/calls.h"

#include <math.h>

enum { SAMPLES_PER_SETUP = 10, MOST_SIDE_CALLS = 31, FEW_FIRST_CALLS = 5 };

/* Beside this many iterations, the pages that a first call must touch no longer show. */
enum { MANY_ITERATIONS = 100 };

static const double batch_seconds = 2e-4, longest_batch = 1e-2;
/* A shorter solve would feel the caches and predictors that the case before left behind. */
static const double warm_up_below = 5e-3;
/* A shorter set-up is timed at least twice, unless whole calls are compared. */
static const double longest_spare_setup = 1;
/* A first call this short may be mostly the faults of a virtual machine's fresh pages. */
static const double cold_first_call = 0.1;

typedef struct {
    bench_case *one;
    workbench *bench;
    time_kind compared;
    double call_allowance; /* in seconds, for calls that are not compared */
    double overhead;
} case_job;

static double timed_solve(bench_case *one, workbench *bench) {
    case_load_start(one, bench);
    const double before = clock_seconds();
    hstar_plan_iterate(&one->solver.plan, one->counted.iterations);
    return clock_seconds() - before;
}

/* Each start must be loaded, however quick a kernel claims that its iterations are. */
static size_t batch_for(double iterating, double with_loading) {
    return (size_t)ceil(
        fmin(batch_seconds / fmax(iterating, 1e-7), longest_batch / fmax(with_loading, 1e-7)));
}

static void time_iterations(const case_job *job) {
    bench_case *one = job->one;
    workbench_start(job->bench);
    threads_prepare(one->solver.plan.threads, one->cpus);
    if (one->counted.seconds < warm_up_below) {
        const double began = clock_seconds();
        const double seconds = timed_solve(one, job->bench);
        if (one->samples.count == 0)
            one->batch = batch_for(seconds, clock_seconds() - began);
    }
    double total = 0;
    for (size_t solve = 0; solve < one->batch; solve++)
        total += timed_solve(one, job->bench) - job->overhead;
    sample_add(&one->samples, fmax(total / (double)one->batch, 1e-10));
}

static void check_if_due(bench_case *one, workbench *bench) {
    if (one->checked < one->samples.count)
        case_check_timed(one, bench);
}

/* A long call of a fixed count holds the very iterations that a sample would repeat. */
static void keep_iterations_of_call(const case_job *job, double seconds) {
    bench_case *one = job->one;
    threads_prepare(one->solver.plan.threads, one->cpus);
    sample_add(&one->samples, seconds);
    case_check_timed(one, job->bench);
    calls_end(one, job->bench);
    hstar_plan_load(&one->solver.plan, job->bench->u); /* the result that was just checked */
}

/* Takes a first call and some later ones. True if that gave a sample of the iterations too. */
static bool time_side_calls(const case_job *job) {
    bench_case *one = job->one;
    const call_timing first = calls_time_first(one, job->bench);
    if (first.call > job->call_allowance && one->call_iterations > MANY_ITERATIONS) {
        sample_add(&one->calls, first.call);
        if (one->rule.fixed && one->counted.seconds >= warm_up_below) {
            keep_iterations_of_call(job, first.iterations);
            return true;
        }
    } else {
        for (double spent = 0; calls_apply(one) && one->calls.count < MOST_SIDE_CALLS &&
                               spent < job->call_allowance && !interrupted();)
            spent += calls_time_later(one, job->bench).call;
    }
    calls_end(one, job->bench);
    return false;
}

static void time_compared_call(const case_job *job) {
    bench_case *one = job->one;
    const sample_list *firsts = &one->first_calls;
    if (job->compared == TIME_FIRST_CALL || firsts->count == 0 ||
        (firsts->count < FEW_FIRST_CALLS &&
         firsts->at[0] < fmax(job->call_allowance, cold_first_call)))
        calls_time_first(one, job->bench);
    else if (one->counted.seconds < warm_up_below)
        calls_warm_up(one, job->bench);
    calls_time_later(one, job->bench);
    case_take_rhs(one, job->bench);
}

/* Reallocate now and then, to average over page placement. */
static void set_up_again_if_due(const case_job *job, double spent) {
    bench_case *one = job->one;
    const double all_setups = one->setups.at[0] * (double)one->setups.count;
    const bool needs_second = one->setups.count == 1 && job->compared == TIME_ITERATIONS &&
                              !one->skips_side_calls && one->setups.at[0] < longest_spare_setup;
    if (!needs_second &&
        (one->samples.count < SAMPLES_PER_SETUP * one->setups.count || all_setups > spent / 2))
        return;
    check_if_due(one, job->bench);
    case_set_up(one, job->bench);
    plan_restart(&one->solver.plan, job->bench);
    hstar_plan_iterate(&one->solver.plan, 1); /* touches its pages */
}

static void take_sample(timed_job *timed) {
    const case_job *job = timed->context;
    bench_case *one = job->one;
    case_announce(one);
    set_up_again_if_due(job, timed->spent);
    if (!(timed->is_live = case_is_timed(one)))
        return;
    progress("%s, %zu unknowns: sample %zu", one->choice->label, one->config.op->grid.unknowns,
             one->samples.count + 1);
    const bool is_first = one->samples.count == 0;
    if (job->compared == TIME_ITERATIONS && is_first && calls_apply(one) &&
        !one->skips_side_calls && time_side_calls(job)) {
        timed->spent = one->samples.count > 0 ? one->samples.at[0] : 0;
    } else {
        const double began = clock_seconds();
        if (job->compared != TIME_ITERATIONS && calls_apply(one))
            time_compared_call(job);
        time_iterations(job);
        timed->spent += clock_seconds() - began;
    }
    if (is_first)
        check_if_due(one, job->bench);
    timed->is_live = case_is_timed(one);
    timed->samples = calls_apply(one) ? case_samples(one, job->compared) : &one->samples;
}

void sample_cases(bench_case *cases, size_t count, workbench *bench, time_kind compared,
                  sampling_rule rule, uint64_t *random) {
    const double overhead = clock_overhead();
    case_job *own = allocate(count, sizeof *own);
    timed_job *jobs = allocate(count, sizeof *jobs);
    for (size_t index = 0; index < count; index++) {
        bench_case *one = &cases[index];
        one->batch = 1;
        one->cpus = allocate(one->solver.plan.threads, sizeof(int));
        own[index] = (case_job){one, bench, compared, rule.sample_time / 4, overhead};
        jobs[index] = (timed_job){take_sample, &own[index], &one->samples, 0, case_is_timed(one)};
    }
    const double pace = sample_jobs(jobs, count, rule, random);
    for (size_t index = 0; index < count; index++) {
        check_if_due(&cases[index], bench);
        cases[index].pace = pace;
    }
    free(jobs);
    free(own);
}
