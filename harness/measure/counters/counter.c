#include "measure/counters/counter.h"

#include <math.h>
#include <string.h>

counter_record *counter_add(counter_list *counters, const char *source, const char *name,
                            const char *unit, double value, const char *reason) {
    counter_record *counter = record_new(&counter_type);
    counter->name = name;
    counter->value = value;
    counter->unit = unit;
    counter->source = source;
    if (!isfinite(value))
        counter->reason = reason;
    record_normalize(&counter_type, counter);
    LIST_ADD(*counters, counter);
    return counter;
}

bool counter_lacks_evictions(const counter_record *counter) {
    return counter->note && strstr(counter->note, WITHOUT_EVICTIONS);
}
