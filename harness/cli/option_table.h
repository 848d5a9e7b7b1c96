/* Every option: which commands take it, how its value is read, and its help. */
#ifndef HSTAR_OPTION_TABLE_H
#define HSTAR_OPTION_TABLE_H

#include "base/options.h"
#include "base/values.h"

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
    FOR_ACCURACY = 1U << 18
};

typedef struct option_spec option_spec;
typedef void option_parser(const option_spec *spec, char *text, void *into);

/* How an option's value is read, and how it is recorded. */
typedef struct {
    option_parser *parse;
    /* Returns no value if the option is unset, or has the first of its choices. */
    plain_value (*value)(const option_spec *spec, const void *from);
} option_kind;

/* Every option is one of the run's settings, unless its line in the table says otherwise. */
typedef enum {
    AFFECTS_MEASUREMENT, /* A run cannot be resumed or merged with one in which it differs. */
    SHAPES_OUTPUT,
    SAYS_WHERE /* It says where the results go, and so is left out of the command that reruns them.
                */
} option_role;

struct option_spec {
    int letter; /* as getopt returns it; 0 for none */
    unsigned commands;
    const char *name, *value;
    const option_kind *kind;
    size_t offset;
    const char *help;
    const char *const *choices;
    option_role role;
    /* An unset option is left out of the settings, but for these commands, whose files have its
     * key. */
    unsigned always_recorded;
    const char *setting;    /* its key in the settings, if that is not its name */
    const char *when_unset; /* what the settings then say, in place of null */
};

enum { MOST_OPTIONS = 80 };

/* Ends with one that has no name. */
extern const option_spec option_specs[];

#endif
