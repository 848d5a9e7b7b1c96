/* Every option: which commands take it, how its value is read, and its help. */
#ifndef HSTAR_OPTION_TABLE_H
#define HSTAR_OPTION_TABLE_H

#include "cli/option_kinds.h"

enum {
    FOR_LIST = 1U << 0,
    FOR_SOLVE = 1U << 1,
    FOR_BENCH = 1U << 2,
    FOR_CROSSOVER = 1U << 3,
    FOR_PLOT = 1U << 4,
    FOR_MACHINE = 1U << 5,
    FOR_PROFILE = 1U << 6,
    FOR_ITERATE = 1U << 7,
    FOR_REPRODUCE = 1U << 8,
    FOR_HEAT = 1U << 9,
    FOR_CHECK = 1U << 10,
    FOR_NEW_KERNEL = 1U << 11,
    FOR_COMPARE = 1U << 12,
    FOR_MERGE = 1U << 13,
    FOR_REPORT = 1U << 14,
    FOR_RACE = 1U << 15,
    FOR_TUNE = 1U << 16,
    FOR_EXPORT = 1U << 17,
    FOR_ACCURACY = 1U << 18,
    FOR_STUDY = 1U << 19
};

enum { MOST_OPTIONS = 80 };

/* Ends with one that has no name. */
extern const option_spec option_specs[];

#endif
