/* A line of the option table, and the kinds of value that an option can take. */
#ifndef HSTAR_CLI_OPTION_KINDS_H
#define HSTAR_CLI_OPTION_KINDS_H

#include "base/options.h"
#include "base/values.h"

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
    plain_value when_unset; /* what the settings then say, in place of null */
};

extern const option_kind flag_option, text_option, repeated_option, positive_option,
    positive_count_option, choice_option, call_time_option, plots_option, sizes_option,
    threads_option, shard_option, percentage_option;
extern const option_kind page_size_option;

#endif
