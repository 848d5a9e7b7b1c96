/* What the runs of a study say together. */
#ifndef HSTAR_ANALYSIS_STUDY_H
#define HSTAR_ANALYSIS_STUDY_H

#include "analysis/stars.h"

/* A study of one kernel has no crossover, and a node with one memory domain no spread run. */
typedef enum { PART_CROSSOVER, PART_SCALING, PART_SPREAD, PART_PROFILE, STUDY_PARTS } study_part;

/* Each is also the name of the part's folder. */
extern const char *const study_part_names[STUDY_PARTS];

typedef struct {
    const result_document *parts[STUDY_PARTS]; /* NULL for a part that the study lacks */
    size_t threads;                            /* The most, on which kernels are compared. */
    bool is_beyond_caches;                     /* This is about the mesh of the scaling. */
    text_list rerun;                           /* These arguments repeat the study. */
} node_study;

/* What one variant of a method gains over the plainer one that it builds on. */
typedef struct {
    const case_result *plainer, *tuned; /* on the large mesh */
    estimate speedup;
    overtaking before, after;
} variant_gain;

typedef LIST_OF(variant_gain) gain_list;

gain_list variant_gains(const node_study *study);

/* The bandwidth of memory over some of a run's thread counts. */
typedef struct {
    size_t fewest_threads, most_threads;
    double with_fewest, with_most, greatest; /* in GB/s */
    size_t saturating_threads; /* These come near the greatest, and more gain little; or 0. */
} bandwidth_growth;

/* Takes the counts up to `thread_limit`. If none was measured, `most_threads` is 0. */
bandwidth_growth memory_bandwidth_growth(const machine_record *machine, size_t thread_limit);

/* How steady the times of all parts were. */
typedef struct {
    size_t timed, noisy, doubtful; /* A doubtful time is suspect, or its threads shared a core. */
    double median_spread;          /* of the 95% intervals, relative to the times */
    bool is_quiet;
} study_noise;

study_noise noise_of_study(const node_study *study);

#endif
