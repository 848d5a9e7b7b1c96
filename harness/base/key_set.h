/* A set of texts that are numbered in the order of their first appearance. It lives in the pool. */
#ifndef HSTAR_BASE_KEY_SET_H
#define HSTAR_BASE_KEY_SET_H

#include "base/list.h"

/* It starts as all zeros. */
typedef struct {
    text_list keys;
    size_t *slots; /* a hash table of the keys' numbers plus 1, where 0 marks a free slot */
    size_t slot_count;
} key_set;

/* Returns the key's number, or SIZE_MAX if it is not in the set. */
size_t key_set_find(const key_set *set, const char *key);

/* Returns the key's number. A new key gets the next one, and must last as long as the set. */
size_t key_set_add(key_set *set, const char *key);

/* Adds the key, and returns whether it was new. */
bool key_set_is_new(key_set *set, const char *key);

#endif
