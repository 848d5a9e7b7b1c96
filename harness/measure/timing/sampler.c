#include "measure/timing/sampler.h"

#include "base/base.h"
#include "base/common.h"
#include "results/records/case.h"

#include <stdlib.h>
#include <string.h>

enum { SAMPLES_TO_TRUST = 30, EFFORT_AGAINST_NOISE = 4 };

static const double tight_spread = 0.005;

void sample_add(sample_list *list, double value) {
    list->at = resize(list->at, list->count + 1, sizeof *list->at);
    list->at[list->count++] = value;
}

double clock_overhead(void) {
    /* The tick of a supplied clock stands for the work between two readings, and so it stays in. */
    if (clock_is_supplied())
        return 0;
    double readings[101];
    for (size_t index = 0; index < COUNT_OF(readings); index++) {
        const double start = clock_seconds();
        readings[index] = clock_seconds() - start;
    }
    return median_of(readings, COUNT_OF(readings)).value;
}

/*
 * The time for a fixed job in the C library, which no change to hstar or its build can slow. It
 * follows the clock and a busy sibling thread, and so lets `compare` allow for them.
 */
static double machine_pace(void) {
    enum { BYTES = 1024, COPIES = 2000 };
    static _Alignas(4096) char room[3 * BYTES];
    void *(*volatile const copy)(void *, const void *, size_t) = memcpy;
    const double start = clock_seconds();
    for (size_t round = 0; round < COPIES; round++)
        copy(room + 2 * BYTES, room, BYTES);
    return clock_seconds() - start;
}

static bool may_sample(const timed_job *job, sampling_rule rule) {
    const size_t count = job->samples->count;
    if (!job->is_live || count >= rule.most_samples)
        return false;
    const double after_next = job->spent / (double)count * (double)(count + 1);
    if (count == 0)
        return true;
    const bool is_noisy =
        rule.outlasts_noise && relative_spread(median_of(job->samples->at, count)) > NOISY_SPREAD;
    const size_t effort = is_noisy ? EFFORT_AGAINST_NOISE : 1;
    return after_next <= rule.budget &&
           (count < effort * rule.least_samples || after_next <= (double)effort * rule.sample_time);
}

static bool needs_sample(const timed_job *job, sampling_rule rule) {
    return may_sample(job, rule) &&
           (job->samples->count < SAMPLES_TO_TRUST ||
            relative_spread(median_of(job->samples->at, job->samples->count)) > tight_spread);
}

double sample_jobs(timed_job *jobs, size_t count, sampling_rule rule, uint64_t *random) {
    sample_list paces = {0};
    size_t *order = allocate(count, sizeof *order);
    for (size_t index = 0; index < count; index++)
        order[index] = index;
    /* Jobs that are already tight go on with the rest, so that all see the same drift. */
    for (bool wanted = true; wanted && !interrupted();) {
        shuffle(order, count, random);
        for (size_t turn = 0; turn < count && !interrupted(); turn++) {
            timed_job *job = &jobs[order[turn]];
            if (!may_sample(job, rule))
                continue;
            job->take_sample(job);
            sample_add(&paces, machine_pace());
        }
        wanted = false;
        for (size_t index = 0; index < count; index++)
            wanted = wanted || needs_sample(&jobs[index], rule);
    }
    const double pace = median_of(paces.at, paces.count).value;
    free(paces.at);
    free(order);
    return pace;
}
