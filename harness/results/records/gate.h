/* The gate of `bench --baseline`: each kernel's time over the baseline's, from passes side by side.
 */
#ifndef HSTAR_RESULTS_RECORDS_GATE_H
#define HSTAR_RESULTS_RECORDS_GATE_H

#include "base/statistics.h"
#include "results/case_id.h"

typedef struct {
    const record_origin *origin;
    case_id id;
    estimate ratio;
    size_t passes;
    const char *verdict;
} gate_case;

typedef LIST_OF(gate_case *) gate_case_list;

typedef struct {
    const record_origin *origin;
    const char *baseline;
    double threshold;
    gate_case_list cases;
    const char *verdict;
} gate_record;

extern const record_type gate_case_type, gate_type;

#endif
