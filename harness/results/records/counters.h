/* What `profile` finds out about a case. The tables in counters.c say what each member means. */
#ifndef HSTAR_RESULTS_RECORDS_COUNTERS_H
#define HSTAR_RESULTS_RECORDS_COUNTERS_H

#include "results/fields.h"

typedef struct {
    const record_origin *origin;
    const char *name, *unit, *source, *reason;
    double value, counted_share;
    number_list per_thread;
} counter_record;

typedef LIST_OF(counter_record *) counter_list;

extern const record_type counter_type;

#endif
