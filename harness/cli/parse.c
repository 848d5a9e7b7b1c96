#include "cli/parse.h"

#include "base/files.h"
#include "base/suggest.h"
#include "host/limits.h"
#include "host/threads.h"

#include <getopt.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { FIRST_LONG_ONLY = 256, HELP_COLUMN = 29 };

void print_command_help(const command *chosen) {
    printf("Usage: hstar %s %s\n\n%s.\n\n", chosen->name, chosen->usage, chosen->summary);
    for (const option_spec *spec = option_specs; spec->name; spec++) {
        if (!(spec->commands & chosen->bit))
            continue;
        const int width =
            printf("  %s--%s%s%s", spec->letter ? short_of("-%c, ", spec->letter).text : "    ",
                   spec->name, spec->value ? " " : "", spec->value ? spec->value : "");
        printf("%s%*s%s", width > HELP_COLUMN - 2 ? "\n" : "",
               width > HELP_COLUMN - 2 ? HELP_COLUMN : HELP_COLUMN - width, "", spec->help);
        if (spec->offset == offsetof(options, budget) ||
            spec->offset == offsetof(options, sample_time))
            printf(" (default: %g)", spec->offset == offsetof(options, budget)
                                         ? chosen->budget
                                         : chosen->sample_time);
        putchar('\n');
    }
    printf("\nExample:\n  %s\n", chosen->example);
    exit(EXIT_DONE);
}

static int key_of(const option_spec *spec) {
    return spec->letter ? spec->letter : FIRST_LONG_ONLY + (int)(spec - option_specs);
}

static const usual_words words_for_options[] = {{"kernel", "method solver variant"},
                                                {"size", "mesh grid"},
                                                {"threads", "cores cpus nthreads numthreads jobs"},
                                                {"tol", "tolerance eps epsilon rtol"},
                                                {"iterations", "iters niter"},
                                                {"budget", "timeout timelimit"},
                                                {"output", "dir folder outdir"},
                                                {"format", "json csv markdown"},
                                                {"pin", "bind affinity"},
                                                {"force", "overwrite"},
                                                {"resume", "continue restart"},
                                                {"counters", "likwid perf papi"},
                                                {0}};

static bool takes_option(const command *chosen, const char *name) {
    for (const option_spec *spec = option_specs; spec->name; spec++)
        if (spec->commands & chosen->bit && text_is(spec->name, name))
            return true;
    return false;
}

static _Noreturn void refuse_unknown(const command *chosen, const char *typed) {
    const char *name = typed + strspn(typed, "-");
    suggestion best = {.typed = pool_text("%.*s", (int)strcspn(name, "="), name)};
    for (const option_spec *spec = option_specs; spec->name; spec++)
        if (spec->commands & chosen->bit)
            hstar_suggestion_consider(&best, spec->name);
    suggestion usual = best;
    hstar_suggestion_consider_usual(&usual, words_for_options);
    if (takes_option(chosen, usual.nearest))
        best = usual;
    if (best.is_near)
        quit(EXIT_BAD_INPUT, "%s has no option '%s'; did you mean '--%s'?", chosen->name, typed,
             best.nearest);
    quit(EXIT_BAD_INPUT, "%s has no option '%s'; see 'hstar %s --help'", chosen->name, typed,
         chosen->name);
}

static void apply(const command *chosen, int key, options *given) {
    for (const option_spec *spec = option_specs; spec->name; spec++) {
        if (!(spec->commands & chosen->bit) || key_of(spec) != key)
            continue;
        spec->kind->parse(spec, optarg, (char *)given + spec->offset);
        if (spec->role == SAYS_WHERE)
            continue;
        LIST_ADD(given->rerun,
                 spec->letter ? pool_text("-%c", spec->letter) : pool_text("--%s", spec->name));
        if (spec->value)
            LIST_ADD(given->rerun, pool_copy(optarg));
    }
}

options options_parse(const command *chosen, int argc, char **argv) {
    options given = {.command = chosen->bit,
                     .argc = argc,
                     .argv = argv,
                     .budget = chosen->budget,
                     .sample_time = chosen->sample_time,
                     .tune_time = 0.5,
                     .end_time = 0.5,
                     .fail_if_slower = NAN,
                     .drift = NAN,
                     .format = chosen->bit == FOR_REPORT ? FORMAT_HTML : FORMAT_TABLE,
                     .plot_formats = 1};
    LIST_ADD(given.rerun, chosen->name);
    struct option long_options[MOST_OPTIONS + 2] = {{"help", no_argument, NULL, 'h'}};
    char letters[2 * MOST_OPTIONS + 4] = "-:h"; /* operands in order, and no messages */
    size_t count = 1;
    for (const option_spec *spec = option_specs; spec->name; spec++) {
        if (!(spec->commands & chosen->bit))
            continue;
        long_options[count++] = (struct option){
            spec->name, spec->value ? required_argument : no_argument, NULL, key_of(spec)};
        if (spec->letter)
            memcpy(letters + strlen(letters), (char[]){(char)spec->letter, ':', '\0'}, 3);
    }
    optind = 0;
    for (int key, last = 0, at = 1;
         (key = getopt_long(argc - 1, argv + 1, letters, long_options, NULL)) != -1; at = optind) {
        if (key == 'h')
            print_command_help(chosen);
        if (key == '?')
            refuse_unknown(chosen, argv[1 + at]);
        if (key == ':')
            quit(EXIT_BAD_INPUT, "%s needs a value", argv[1 + at]);
        if (key == 1 && last != 'k')
            LIST_ADD(given.operands, optarg);
        else /* words that follow a kernel are more kernels */
            apply(chosen, last = key == 1 ? 'k' : key, &given);
    }
    for (; optind < argc - 1; optind++)
        LIST_ADD(given.operands, argv[1 + optind]);
    if (given.operands.count > chosen->operands)
        quit(EXIT_BAD_INPUT, "unexpected '%s'; see 'hstar %s --help'",
             given.operands.at[chosen->operands], chosen->name);
    if (given.operands.count == 0 && chosen->operands > 0 && *chosen->usage != '[')
        quit(EXIT_BAD_INPUT, "usage: hstar %s %s", chosen->name, chosen->usage);
    FOR_EACH (operand, given.operands)
        LIST_ADD(given.rerun, pool_copy(operand));
    return given;
}

void options_free(options *given) {
    free(given->sizes.at);
    free(given->threads.at);
}

void refuse_output_among_inputs(const options *given) {
    char *results = text_of("%s/results.json", given->folder ? given->folder : "");
    for (size_t index = 0; given->folder && index < given->operands.count; index++)
        if (is_same_file(given->folder, given->operands.at[index]) ||
            is_same_file(results, given->operands.at[index]))
            quit(EXIT_BAD_INPUT, "'%s' is one of the inputs; give -o another folder",
                 given->folder);
    free(results);
}

size_list thread_counts(const options *given) {
    const size_t most = given->threads.count > 0 ? given->threads.at[given->threads.count - 1] : 0;
    if ((double)most > slurm_cpus())
        quit(EXIT_BAD_INPUT,
             "%zu threads need more CPUs than the %.0f that Slurm granted; raise --cpus-per-task",
             most, slurm_cpus());
    size_list counts = {0};
    for (size_t index = 0; index < given->threads.count; index++)
        size_list_add(&counts, given->threads.at[index]);
    if (counts.count == 0)
        size_list_add(&counts, threads_default());
    return counts;
}
