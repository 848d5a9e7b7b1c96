/*
 * The entries of a contest. By time, each kernel is one. Normalized iterations belong to a method,
 * so its variants are one entry wherever they have the same counts.
 */
#ifndef HSTAR_ANALYSIS_ENTRIES_H
#define HSTAR_ANALYSIS_ENTRIES_H

#include "results/series.h"

typedef struct {
    size_t stand_in;  /* the curve that stands for its entry, which may be this one */
    const char *name; /* of its entry, such as "adi" for all its variants */
} contest_entry;

/* Returns an array in the pool, with an item for each of the set's curves. */
const contest_entry *entries_of(const series_set *set, measure by);

static inline bool is_stand_in(const contest_entry *entries, size_t label) {
    return entries[label].stand_in == label;
}

#endif
