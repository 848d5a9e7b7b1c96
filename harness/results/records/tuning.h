/* What `tune` has found on one mesh. */
#ifndef HSTAR_RESULTS_RECORDS_TUNING_H
#define HSTAR_RESULTS_RECORDS_TUNING_H

#include "base/statistics.h"
#include "results/fields.h"

typedef struct {
    const record_origin *origin;
    plain_value value;
    double ratio;
} tuning_trial;

typedef LIST_OF(tuning_trial *) tuning_trial_list;

/* The trials of one parameter. */
typedef struct {
    const record_origin *origin;
    const char *parameter;
    tuning_trial_list trials;
} tuning_curve;

typedef LIST_OF(tuning_curve *) tuning_curve_list;

typedef struct {
    const record_origin *origin;
    size_t n, trials;
    tuning_curve_list curves;
    const char *best;
    estimate gain;
    bool complete;
} tuning_record;

typedef LIST_OF(tuning_record *) tuning_list;

extern const record_type tuning_trial_type, tuning_curve_type, tuning_type;

/* Returns the curve of that parameter, or NULL. */
tuning_curve *tuning_curve_of(const tuning_record *tuning, const char *parameter);

#endif
