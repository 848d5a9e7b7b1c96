#include "base/size_list.h"

#include "base/base.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

void size_list_add(size_list *list, size_t value) {
    size_t at = list->count;
    while (at > 0 && list->at[at - 1] > value)
        at--;
    if (at > 0 && list->at[at - 1] == value)
        return;
    list->at = resize(list->at, list->count + 1, sizeof *list->at);
    memmove(list->at + at + 1, list->at + at, (list->count++ - at) * sizeof *list->at);
    list->at[at] = value;
}

size_t size_list_find(const size_list *list, size_t value) {
    for (size_t index = 0; index < list->count; index++)
        if (list->at[index] == value)
            return index;
    return SIZE_MAX;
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
