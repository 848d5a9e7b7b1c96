#include "base/key_set.h"

#include <string.h>

/* Returns the slot that holds the key, or else the free one where it belongs. */
static size_t *slot_for(const key_set *set, const char *key) {
    size_t slot = hash_bytes(0, key, strlen(key)) % set->slot_count;
    while (set->slots[slot] != 0 && !text_is(set->keys.at[set->slots[slot] - 1], key))
        slot = (slot + 1) % set->slot_count;
    return &set->slots[slot];
}

size_t key_set_find(const key_set *set, const char *key) {
    const size_t entry = set->slot_count > 0 ? *slot_for(set, key) : 0;
    return entry > 0 ? entry - 1 : SIZE_MAX;
}

/* A table that is at most half full keeps its searches short. */
static void make_room(key_set *set) {
    if (2 * (set->keys.count + 1) <= set->slot_count)
        return;
    set->slot_count = 4 * set->keys.count + 7;
    set->slots = pool_allocate(set->slot_count, sizeof *set->slots);
    FOR_EACH (key, set->keys)
        *slot_for(set, key) = key_index + 1;
}

size_t key_set_add(key_set *set, const char *key) {
    make_room(set);
    size_t *slot = slot_for(set, key);
    if (*slot == 0) {
        LIST_ADD(set->keys, key);
        *slot = set->keys.count;
    }
    return *slot - 1;
}

bool key_set_is_new(key_set *set, const char *key) {
    const size_t known = set->keys.count;
    return key_set_add(set, key) == known;
}
