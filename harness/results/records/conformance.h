/* What `check` has found: the outcome of one test on one kernel. */
#ifndef HSTAR_RESULTS_RECORDS_CONFORMANCE_H
#define HSTAR_RESULTS_RECORDS_CONFORMANCE_H

#include "results/fields.h"

typedef struct {
    const record_origin *origin;
    const char *kernel, *test;
    size_t runs;
    const char *verdict, *reason;
} test_outcome;

typedef LIST_OF(test_outcome *) test_outcome_list;

extern const record_type test_outcome_type;

#endif
