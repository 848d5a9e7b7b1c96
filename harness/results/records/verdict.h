/* What a sweep says of all its kernels: which to use where, how counts grow, and which were given
 * up. */
#ifndef HSTAR_RESULTS_RECORDS_VERDICT_H
#define HSTAR_RESULTS_RECORDS_VERDICT_H

#include "results/records/pair.h"

/* The sizes at which one kernel is advised. */
typedef struct {
    const record_origin *origin;
    const char *label, *runner_up, *entry, *runner_up_entry;
    double n_from, n_to, lead, greatest_lead, runner_up_to;
    bool level;
} verdict_range;

typedef LIST_OF(verdict_range *) range_list;

typedef struct {
    const record_origin *origin;
    finding_scope scope;
    range_list ranges;
    const char *text;
    text_list remarks;
} verdict_record;

typedef LIST_OF(verdict_record *) verdict_list;

/* The power of n that a kernel's count grows as. */
typedef struct {
    const record_origin *origin;
    const char *label;
    named_values varied;
    double exponent;
    size_t n_first, n_last;
} count_fit;

typedef LIST_OF(count_fit *) count_fit_list;

typedef struct {
    const record_origin *origin;
    const char *label, *reason;
    named_values varied;
    size_t n, n_last;
} dropped_kernel;

typedef LIST_OF(dropped_kernel *) dropped_list;

extern const record_type verdict_range_type, verdict_type, count_fit_type, dropped_type;

#endif
