#include "cli/options.h"

#include "base/suggest.h"
#include "host/threads.h"
#include "hstar/problem.h"

#include <getopt.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_THREADS = 1024, MOST_KERNELS = 64, FIRST_LONG_ONLY = 256 };

const char *const cost_names[] = {"flops", "classic", "measured", NULL};
const char *const plot_format_names[] = {"svg", "png", "pdf", NULL};
static const char *const format_names[] = {"table", "json", "csv", NULL};
static const char *const counter_names[] = {"auto", "likwid", "perf", "simulated", NULL};

typedef struct option_spec option_spec;
typedef void option_parser(const option_spec *spec, char *text, void *into);

struct option_spec {
    char letter;
    unsigned commands;
    const char *name, *value;
    option_parser *parse;
    size_t offset;
    const char *help;
    const char *const *choices;
};

static _Noreturn void refuse(const option_spec *spec, const char *text, const char *expected) {
    quit(EXIT_BAD_INPUT, "%s '%s': expected %s",
         spec->letter ? short_of("-%c", spec->letter).text : short_of("--%s", spec->name).text,
         text, expected);
}

static void parse_flag(const option_spec *spec, char *text, void *into) {
    (void)spec, (void)text;
    *(bool *)into = true;
}

static void parse_text(const option_spec *spec, char *text, void *into) {
    if (!*text || *(const char **)into)
        refuse(spec, text, *text ? "this option only once" : "a name");
    *(const char **)into = text;
}

static void text_list_add(text_list *list, const char *text) {
    list->at = resize(list->at, list->count + 1, sizeof *list->at);
    list->at[list->count++] = text;
}

static void parse_repeated(const option_spec *spec, char *text, void *into) {
    if (((text_list *)into)->count == MOST_KERNELS)
        refuse(spec, text, short_of("at most %d of these", MOST_KERNELS).text);
    text_list_add(into, text);
}

static void parse_positive(const option_spec *spec, char *text, void *into) {
    if (!parse_real(text, into) || *(double *)into < 0x1p-1022)
        refuse(spec, text, "a positive number, such as 0.5 or 1e-6");
}

static void parse_positive_count(const option_spec *spec, char *text, void *into) {
    if (!parse_count(text, into) || *(size_t *)into == 0)
        refuse(spec, text, "a whole number of 1 or more");
}

static void parse_choice(const option_spec *spec, char *text, void *into) {
    for (size_t index = 0; spec->choices[index]; index++)
        if (text_is(text, spec->choices[index])) {
            *(size_t *)into = index;
            return;
        }
    refuse(spec, text, spec->value);
}

/* Calls `each` on the items between commas, in a copy, since argv is recorded later. */
static void for_each_item(const option_spec *spec, const char *text, void *into,
                          bool (*each)(char *item, void *into), const char *expected) {
    char *copy = text_of("%s", text);
    bool good = true;
    for (char *rest = copy; good && rest;)
        good = each(text_trim(strsep(&rest, ",")), into);
    free(copy);
    if (!good)
        refuse(spec, text, expected);
}

static bool add_plot_format(char *item, void *into) {
    for (size_t index = 0; plot_format_names[index]; index++)
        if (text_is(item, plot_format_names[index])) {
            *(unsigned *)into |= 1U << index;
            return true;
        }
    return text_is(item, "none");
}

static void parse_plots(const option_spec *spec, char *text, void *into) {
    *(unsigned *)into = 0;
    for_each_item(spec, text, into, add_plot_format, "svg, png, pdf, several of them, or none");
}

static bool add_counts(char *item, size_list *list, size_t least, size_t most) {
    char *dots = strstr(item, "..");
    char *slash = dots ? strchr(dots, '/') : NULL;
    if (dots)
        *dots = '\0';
    if (slash)
        *slash = '\0';
    size_t first = 0;
    size_t last = 0;
    size_t per_doubling = 1;
    if (!parse_count(item, &first) || !parse_count(dots ? dots + 2 : item, &last) ||
        (slash && !parse_count(slash + 1, &per_doubling)) || first < least || last < first ||
        last > most || per_doubling < 1 || per_doubling > 64)
        return false;
    size_list_add_range(list, first, last, per_doubling);
    return true;
}

static bool add_sizes(char *item, void *into) {
    return add_counts(item, into, HSTAR_MIN_INTERVALS, SIZE_MAX);
}

static bool add_threads(char *item, void *into) {
    return add_counts(item, into, 1, MOST_THREADS);
}

static void parse_sizes(const option_spec *spec, char *text, void *into) {
    for_each_item(spec, text, into, add_sizes,
                  "whole numbers of 4 or more, as in 64 or 64,100,128 or 16..4096");
}

static void parse_threads(const option_spec *spec, char *text, void *into) {
    for_each_item(spec, text, into, add_threads,
                  "thread counts from 1 to 1024, as in 2 or 1,2 or 1..16");
}

enum {
    SWEEPS = FOR_BENCH | FOR_CROSSOVER | FOR_PROFILE,
    RUNS = FOR_SOLVE | SWEEPS,
    MEASURING = RUNS | FOR_MACHINE,
    RECORDING = MEASURING | FOR_REPRODUCE | FOR_HEAT
};

#define AT(field) offsetof(options, field)
static const option_spec specs[] = {
    {'k', RUNS | FOR_ITERATE | FOR_HEAT, "kernel", "KERNEL", parse_repeated, AT(kernels),
     .help = "METHOD[/VARIANT][:NAME=VALUE,...]; see 'hstar list'"},
    {'p', RUNS | FOR_ITERATE, "problem", "PROBLEM", parse_text, AT(problem),
     .help = "a built-in problem, or a problem file"},
    {'n', FOR_SOLVE | FOR_ITERATE, "size", "N", parse_sizes, AT(sizes),
     .help = "intervals across the region"},
    {'n', SWEEPS | FOR_HEAT, "size", "SIZES", parse_sizes, AT(sizes),
     .help = "64,100,128; or 16..4096, doubling; or 16..4096/3, in thirds"},
    {'t', MEASURING | FOR_ITERATE | FOR_HEAT, "threads", "COUNTS", parse_threads, AT(threads),
     .help = "such as 1,2 (default: the usable cores)"},
    {0, RUNS, "tol", "E", parse_positive, AT(tolerance),
     .help = "stop at this error (default: the problem's)"},
    {0, (RUNS & ~FOR_CROSSOVER) | FOR_ITERATE, "iterations", "K", parse_positive_count,
     AT(iterations), .help = "run exactly K iterations"},
    {0, FOR_HEAT, "tol", "E", parse_positive, AT(tolerance),
     .help = "the largest error from the time steps (default: 1e-3)"},
    {0, FOR_HEAT, "until", "T", parse_positive, AT(end_time),
     .help = "the time to reach (default: 0.5)"},
    {0, RUNS | FOR_HEAT, "budget", "SECONDS", parse_positive, AT(budget),
     .help = "give up on a solve after this long"},
    {0, RUNS, "sample-time", "SECONDS", parse_positive, AT(sample_time),
     .help = "time to spend on each result's samples"},
    {0, FOR_CROSSOVER, "tune-time", "SECONDS", parse_positive, AT(tune_time),
     .help = "limit on each search for parameters (default: 1)"},
    {0, RUNS, "cost", "flops|classic|measured", parse_choice, AT(cost),
     "what an iteration costs (default: flops)", cost_names},
    {0, RUNS, "include-setup", NULL, parse_flag, AT(include_setup),
     .help = "add the set-up to each time"},
    {0, MEASURING, "no-pin", NULL, parse_flag, AT(no_pin),
     .help = "leave threads where the system puts them"},
    {0, FOR_SOLVE, "save", "FILE", parse_text, AT(save),
     .help = "write the solution, as .npy or .csv"},
    {0, FOR_MACHINE, "quick", NULL, parse_flag, AT(quick),
     .help = "describe the machine without measuring it"},
    {0, FOR_PROFILE, "counters", "auto|likwid|perf|simulated", parse_choice, AT(counters),
     "where counts come from (default: auto)", counter_names},
    {0, FOR_PROFILE, "group", "NAME", parse_repeated, AT(groups),
     .help = "a LIKWID group; repeat for more (default: chosen for the CPU)"},
    {0, FOR_PROFILE, "import", "FILE", parse_text, AT(import),
     .help = "read a CSV file from likwid-perfctr, and run nothing"},
    {'o', RECORDING, "output", "DIR", parse_text, AT(folder),
     .help = "keep results.json, results.csv and the plots there"},
    {0, RECORDING | FOR_PLOT, "plots", "FORMATS", parse_plots, AT(plot_formats),
     .help = "svg, png, pdf, several of them, or none (default: svg)"},
    {0, RECORDING, "force", NULL, parse_flag, AT(force), .help = "replace existing results"},
    {0, RECORDING | FOR_LIST, "format", "table|json|csv", parse_choice, AT(format),
     "of standard output (default: table)", format_names},
};

static _Noreturn void print_help(const command *chosen) {
    printf("Usage: hstar %s %s\n\n%s.\n\n", chosen->name, chosen->usage, chosen->summary);
    for (const option_spec *spec = specs; spec < specs + COUNT_OF(specs); spec++) {
        if (!(spec->commands & chosen->bit))
            continue;
        const short_text start =
            short_of("%s--%s %s", spec->letter ? short_of("-%c, ", spec->letter).text : "    ",
                     spec->name, spec->value ? spec->value : "");
        printf(strlen(start.text) > 26 ? "  %s\n                             %s" : "  %-26s %s",
               start.text, spec->help);
        if (spec->offset == AT(budget) || spec->offset == AT(sample_time))
            printf(" (default: %g)",
                   spec->offset == AT(budget) ? chosen->budget : chosen->sample_time);
        putchar('\n');
    }
    printf("\nExample:\n  %s\n", chosen->example);
    exit(EXIT_DONE);
}

static int key_of(const option_spec *spec) {
    return spec->letter ? spec->letter : FIRST_LONG_ONLY + (int)(spec - specs);
}

static _Noreturn void refuse_unknown(const command *chosen, const char *typed) {
    suggestion best = {.typed = typed};
    for (const option_spec *spec = specs; spec < specs + COUNT_OF(specs); spec++)
        if (spec->commands & chosen->bit)
            suggestion_consider(&best, short_of("--%s", spec->name).text);
    if (best.distance <= 3 && text_starts(typed, "--"))
        quit(EXIT_BAD_INPUT, "%s has no option '%s'; did you mean '%s'?", chosen->name, typed,
             best.nearest);
    quit(EXIT_BAD_INPUT, "%s has no option '%s'; see 'hstar %s --help'", chosen->name, typed,
         chosen->name);
}

static void apply(const command *chosen, int key, options *given) {
    for (const option_spec *spec = specs; spec < specs + COUNT_OF(specs); spec++)
        if (spec->commands & chosen->bit && key_of(spec) == key)
            spec->parse(spec, optarg, (char *)given + spec->offset);
}

options options_parse(const command *chosen, int argc, char **argv) {
    options given = {.argc = argc,
                     .argv = argv,
                     .budget = chosen->budget,
                     .sample_time = chosen->sample_time,
                     .tune_time = 1,
                     .end_time = 0.5,
                     .plot_formats = 1};
    struct option long_options[COUNT_OF(specs) + 2] = {{"help", no_argument, NULL, 'h'}};
    char letters[2 * COUNT_OF(specs) + 4] = "-:h"; /* operands in order, and no messages */
    size_t count = 1;
    for (const option_spec *spec = specs; spec < specs + COUNT_OF(specs); spec++) {
        if (!(spec->commands & chosen->bit))
            continue;
        long_options[count++] = (struct option){
            spec->name, spec->value ? required_argument : no_argument, NULL, key_of(spec)};
        if (spec->letter)
            memcpy(letters + strlen(letters), (char[]){spec->letter, ':', '\0'}, 3);
    }
    optind = 0;
    for (int key, last = 0, at = 1;
         (key = getopt_long(argc - 1, argv + 1, letters, long_options, NULL)) != -1; at = optind) {
        if (key == 'h')
            print_help(chosen);
        if (key == '?')
            refuse_unknown(chosen, argv[1 + at]);
        if (key == ':')
            quit(EXIT_BAD_INPUT, "%s needs a value", argv[1 + at]);
        if (key == 1 && last != 'k')
            text_list_add(&given.operands, optarg);
        else /* words that follow a kernel are more kernels */
            apply(chosen, last = key == 1 ? 'k' : key, &given);
    }
    for (; optind < argc - 1; optind++)
        text_list_add(&given.operands, argv[1 + optind]);
    if (given.operands.count > chosen->operands)
        quit(EXIT_BAD_INPUT, "unexpected '%s'; see 'hstar %s --help'",
             given.operands.at[chosen->operands], chosen->name);
    if (given.operands.count < chosen->operands && *chosen->usage != '[')
        quit(EXIT_BAD_INPUT, "usage: hstar %s %s", chosen->name, chosen->usage);
    return given;
}

void options_free(options *given) {
    free(given->kernels.at);
    free(given->operands.at);
    free(given->groups.at);
    free(given->sizes.at);
    free(given->threads.at);
}

size_list thread_counts(const options *given) {
    size_list counts = {0};
    for (size_t index = 0; index < given->threads.count; index++)
        size_list_add(&counts, given->threads.at[index]);
    if (counts.count == 0)
        size_list_add(&counts, threads_default());
    return counts;
}
