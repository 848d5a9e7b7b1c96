/* The command line. One table gives both the parser and the help. */
#ifndef HSTAR_CLI_PARSE_H
#define HSTAR_CLI_PARSE_H

#include "cli/option_table.h"

/* The jobs by which the overview sorts the commands, in its order. */
typedef enum {
    GROUP_MEASURING,
    GROUP_SOLVING,
    GROUP_RESULTS,
    GROUP_KERNELS,
    GROUP_CLASSICS,
    COMMAND_GROUPS
} command_group;

typedef struct {
    const char *name, *usage, *summary, *example;
    unsigned bit;
    size_t operands;            /* at most; one is needed unless the usage starts with a bracket */
    double budget, sample_time; /* defaults */
    int (*run)(const options *given);
    size_t group; /* a value of command_group */
} command;

_Noreturn void print_command_help(const command *chosen);

/* Quits on bad usage, and after printing help. argv[1] is the command's name. */
options options_parse(const command *chosen, int argc, char **argv);
void options_free(options *given);

/* Quits if the output folder is one of the operands. */
void refuse_output_among_inputs(const options *given);

/* A new list: the counts given, or the default one. Needs threads_init. Quits if Slurm granted
 * fewer CPUs. */
size_list thread_counts(const options *given);

#endif
