#include "base/list.h"

#include <math.h>
#include <string.h>

void *list_with_room(void *items, size_t count, size_t *capacity, size_t size) {
    if (count < *capacity)
        return items;
    /* The old array stays, since a copy of the list may still refer to it. */
    *capacity = 2 * count + 2;
    void *larger = pool_allocate(*capacity, size);
    return count > 0 ? memcpy(larger, items, count * size) : larger;
}

text_list texts_of(const char *const *texts, size_t count) {
    const text_list list = {pool_allocate(count, sizeof *texts), count, count};
    for (size_t index = 0; index < count; index++)
        list.at[index] = pool_copy(texts[index]);
    return list;
}

number_list numbers_of(const double *numbers, size_t count) {
    const number_list list = {pool_allocate(count, sizeof *numbers), count, count};
    for (size_t index = 0; index < count; index++)
        list.at[index] = numbers[index];
    return list;
}

double number_at(number_list numbers, size_t index) {
    return index < numbers.count ? numbers.at[index] : NAN;
}

const char *texts_joined(text_list texts, const char *separator) {
    char *joined = NULL;
    FOR_EACH (text, texts)
        text_append(&joined, "%s%s", text_index > 0 ? separator : "", text);
    return pool_take(joined);
}
