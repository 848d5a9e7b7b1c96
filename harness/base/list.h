/*
 * Lists of any type, in the pool. A list that is all zeros is empty, and also missing: a result
 * file tells a key that it lacks from one that holds an empty list. A copy of a list shares its
 * items, so only one of the two may grow.
 */
#ifndef HSTAR_BASE_LIST_H
#define HSTAR_BASE_LIST_H

#include "base/pool.h"

// NOLINTBEGIN(bugprone-macro-parentheses, bugprone-sizeof-expression): the arguments are types and
// names
#define LIST_OF(type)                                                                              \
    struct {                                                                                       \
        type *at;                                                                                  \
        size_t count, capacity;                                                                    \
    }

/* Makes the list empty, but present. */
#define LIST_START(list) ((list).at = pool_allocate(0, 0), (list).count = 0, (list).capacity = 0)

#define LIST_IS_PRESENT(list) ((list).at != NULL)

#define LIST_ADD(list, item)                                                                       \
    do {                                                                                           \
        const __typeof__(*(list).at) added_item = (item);                                          \
        (list).at = list_with_room((list).at, (list).count, &(list).capacity, sizeof *(list).at);  \
        (list).at[(list).count++] = added_item;                                                    \
    } while (0)

/* The list must not be empty. */
#define LIST_LAST(list) ((list).at[(list).count - 1])

/* Declares `item` and `item_index`, and runs the next statement for each item of the list. */
#define FOR_EACH(item, list)                                                                       \
    for (size_t item##_index = 0, item##_goes_on = 1; item##_goes_on; item##_goes_on = 0)          \
        for (__typeof__(*(list).at) item;                                                          \
             item##_index < (list).count && (item = (list).at[item##_index], true);                \
             item##_index++)
// NOLINTEND(bugprone-macro-parentheses, bugprone-sizeof-expression)

/* Returns an array with the same items, and space for one more. */
__attribute__((returns_nonnull)) void *list_with_room(void *items, size_t count, size_t *capacity,
                                                      size_t size);

typedef LIST_OF(const char *) text_list;
typedef LIST_OF(double) number_list;

/* Returns a list of copies of these. */
text_list texts_of(const char *const *texts, size_t count);
number_list numbers_of(const double *numbers, size_t count);

/* Returns NaN beyond the end of the list. */
double number_at(number_list numbers, size_t index);

/* Returns the texts with the separator between them. */
const char *texts_joined(text_list texts, const char *separator);

#endif
