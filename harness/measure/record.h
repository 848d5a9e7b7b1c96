/* Turns a finished case into an entry of "results". */
#ifndef HSTAR_RECORD_H
#define HSTAR_RECORD_H

#include "base/options.h"
#include "measure/case.h"
#include "measure/searching/tune.h"
#include "problems/source.h"
#include "results/records/case.h"

typedef struct {
    const options *given;
    const problem_source *source;
    const chosen_values *chosen;
    const bench_case *yardstick; /* for measured costs; otherwise NULL */
    const workbench *bench;
} record_context;

/* Sets the samples of one kind of time, their median, and whether they are noisy. */
void record_times(case_result *result, time_kind kind, const sample_list *samples);

/* Returns the result in the pool. It does not refer to the case. */
case_result *record_case(const bench_case *one, record_context context);

/* Returns the result of a case whose problem the source has just refused. */
case_result *record_refusal(const kernel_choice *choice, size_t n, size_t threads,
                            const problem_source *source);

#endif
