/* Times rivals side by side, in rounds of one sample each and in shuffled order. */
#ifndef HSTAR_MEASURE_TIMING_SAMPLER_H
#define HSTAR_MEASURE_TIMING_SAMPLER_H

#include "base/statistics.h"

typedef struct {
    double *at;
    size_t count;
} sample_list;

void sample_add(sample_list *list, double value);

typedef struct {
    double sample_time;   /* to spend on a job whose interval stays wide */
    double budget;        /* never to exceed, past a job's first sample */
    size_t least_samples; /* within the budget */
    size_t most_samples;
    bool outlasts_noise; /* A job whose time is still noisy gets several times as long. */
} sampling_rule;

typedef struct timed_job timed_job;

struct timed_job {
    void (*take_sample)(timed_job *job); /* adds to `samples` and `spent`, or clears `is_live` */
    void *context;
    const sample_list *samples; /* whose interval says whether more are needed */
    double spent;
    bool is_live;
};

/* Returns the machine's pace meanwhile: the seconds for a job that never changes. */
double sample_jobs(timed_job *jobs, size_t count, sampling_rule rule, uint64_t *random);

/* What an empty interval reads: every timing contains that much of the clock itself. */
double clock_overhead(void);

#endif
