/* Bridges to the findings that have no record yet. */
#ifndef HSTAR_RESULTS_LOOSE_H
#define HSTAR_RESULTS_LOOSE_H

#include "base/json.h"
#include "results/records/case.h"
#include "results/store.h"

static inline json_t *stored_json(const case_result *result) {
    return result->origin ? (json_t *)result->origin->stored : store_json(&case_type, result);
}

static inline case_list loose_cases(const json_t *rows) {
    case_list cases = {0};
    FOR_EACH_JSON (row, rows)
        LIST_ADD(cases, store_record(&case_type, row));
    return cases;
}

static inline char *parameters_text(const json_t *values, int digits) {
    return text_of("%s", values_text(json_values(values), digits));
}

#endif
