/* The kinds of value that an option can take. */
#ifndef HSTAR_CLI_OPTION_KINDS_H
#define HSTAR_CLI_OPTION_KINDS_H

#include "cli/option_table.h"

extern const option_kind flag_option, text_option, repeated_option, positive_option,
    positive_count_option, choice_option, call_time_option, plots_option, sizes_option,
    threads_option, shard_option, percentage_option;

#endif
