/* A sorted set of mesh sizes or thread counts. */
#ifndef HSTAR_SIZE_LIST_H
#define HSTAR_SIZE_LIST_H

#include <stddef.h>

typedef struct {
    size_t count;
    size_t *at; /* ascending, without repeats */
} size_list;

/* Sorts `value` into the list. */
void size_list_add(size_list *list, size_t value);

/* SIZE_MAX if it is not there. */
size_t size_list_find(const size_list *list, size_t value);

/* From `first` to `last`, both included, with this many sizes to each doubling. */
void size_list_add_range(size_list *list, size_t first, size_t last, size_t per_doubling);

#endif
