#include "base/size_list.h"

#include "base/base.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

/* The first place whose value is not below. */
static size_t place_of(const size_list *list, size_t value) {
    size_t low = 0;
    for (size_t high = list->count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (list->at[middle] < value)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

size_t size_list_find(const size_list *list, size_t value) {
    const size_t at = place_of(list, value);
    return at < list->count && list->at[at] == value ? at : SIZE_MAX;
}

void size_list_add(size_list *list, size_t value) {
    const size_t at = place_of(list, value);
    if (at < list->count && list->at[at] == value)
        return;
    list->at = resize(list->at, list->count + 1, sizeof *list->at);
    memmove(list->at + at + 1, list->at + at, (list->count++ - at) * sizeof *list->at);
    list->at[at] = value;
}

void size_list_add_range(size_list *list, size_t first, size_t last, size_t per_doubling) {
    size_list_add(list, last);
    for (size_t step = 0;; step++) {
        const double size = round((double)first * exp2((double)step / (double)per_doubling));
        if (size >= (double)last)
            break;
        size_list_add(list, (size_t)size);
    }
}
