#include "kernel/method.h"

#include <math.h>

hstar_values hstar_values_open(void) {
    hstar_values values = {{0}, {0}};
    for (size_t index = 0; index < HSTAR_MAX_PARAMETERS; index++)
        values.at[index] = NAN;
    return values;
}

void hstar_values_fill(hstar_values *values, const double *defaults, size_t count) {
    for (size_t index = 0; index < count; index++)
        if (isnan(values->at[index]))
            values->at[index] = defaults[index];
}

static bool all_agree(const double *one, const double *other, size_t count) {
    for (size_t index = 0; index < count; index++)
        if (one[index] != other[index] && !(isnan(one[index]) && isnan(other[index])))
            return false;
    return true;
}

bool hstar_values_agree(const hstar_values *one, const hstar_values *other) {
    return all_agree(one->at, other->at, HSTAR_MAX_PARAMETERS) &&
           all_agree(one->list, other->list, HSTAR_MAX_LIST);
}
