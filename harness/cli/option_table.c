#include "cli/option_table.h"

#include "discretize/problem.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_THREADS = 1024, MOST_KERNELS = 64 };

static const char *const cache_names[] = {"fixed", "machine", NULL};

/* Each is the start of output_format. */
static const char *const list_formats[] = {"table", "json", "csv", NULL};
static const char *const table_formats[] = {"table", "json", "csv", "markdown", NULL};
static const char *const timing_formats[] = {"table", "json", "csv", "markdown", "gbench", NULL};
static const char *const report_formats[] = {"table",  "json", "csv", "markdown",
                                             "gbench", "html", NULL};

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

static void parse_repeated(const option_spec *spec, char *text, void *into) {
    if (((text_list *)into)->count == MOST_KERNELS)
        refuse(spec, text, short_of("at most %d of these", MOST_KERNELS).text);
    LIST_ADD(*(text_list *)into, text);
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

static void parse_call_time(const option_spec *spec, char *text, void *into) {
    parse_choice(spec, text, into);
    *(size_t *)into += TIME_CALL;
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

static void parse_shard(const option_spec *spec, char *text, void *into) {
    shard_place *shard = into;
    const char *slash = strchr(text, '/');
    if (!slash || !parse_count(short_of("%.*s", (int)(slash - text), text).text, &shard->index) ||
        !parse_count(slash + 1, &shard->count) || shard->index < 1 || shard->index > shard->count ||
        shard->count > MOST_SHARDS)
        refuse(spec, text, "I/N with I from 1 to N, as in 2/8, and N up to 10000");
}

/* The sign is needed, since a bare 0.05 might mean either 5% or a twentieth of one. */
static void parse_percentage(const option_spec *spec, char *text, void *into) {
    char *end = NULL;
    const double percent = strtod(text, &end);
    if (end == text || !text_is(end, "%") || !(percent >= 0 && percent <= 1e6))
        refuse(spec, text, "a percentage, such as 5%");
    *(double *)into = percent / 100;
}

enum {
    SWEEPS = FOR_BENCH | FOR_CROSSOVER | FOR_PROFILE,
    RUNS = FOR_SOLVE | SWEEPS,
    SEARCHES = FOR_RACE | FOR_TUNE | FOR_ACCURACY,
    MEASURING = RUNS | SEARCHES | FOR_MACHINE,
    TIMING = RUNS | SEARCHES | FOR_HEAT | FOR_MERGE,
    RECORDING = TIMING | FOR_MACHINE | FOR_REPRODUCE | FOR_COMPARE,
    WITH_KERNELS = RUNS | SEARCHES | FOR_ITERATE | FOR_HEAT | FOR_CHECK
};

#define AT(field) offsetof(options, field)
const option_spec option_specs[] = {
    {'k', WITH_KERNELS, "kernel", "KERNEL", parse_repeated, AT(kernels),
     .help = "auto, or METHOD[/VARIANT][:NAME=VALUE,...]; see 'hstar list'"},
    {0, WITH_KERNELS | FOR_LIST, "plugin", "[TAG=]FILE", parse_repeated, AT(plugins),
     .help = "add the kernels of a shared library, as NAME@TAG with a tag; repeat for more"},
    {'p', RUNS | SEARCHES | FOR_ITERATE | FOR_EXPORT, "problem", "PROBLEM", parse_text, AT(problem),
     .help = "a built-in problem, or a problem file"},
    {0, RUNS | SEARCHES | FOR_ITERATE | FOR_EXPORT, "set", "NAME=VALUE", parse_repeated, AT(sets),
     .help = "replace a constant of the problem file; repeat for more"},
    {0, SWEEPS | FOR_RACE | FOR_ITERATE, "vary", "NAME=LIST", parse_repeated, AT(varies),
     .help = "one more axis, of at most two: a constant, a kernel's parameter, tol or isa"},
    {'n', FOR_SOLVE | FOR_ITERATE | FOR_EXPORT, "size", "N", parse_sizes, AT(sizes),
     .help = "intervals across the region"},
    {'n', SWEEPS | SEARCHES | FOR_HEAT, "size", "SIZES", parse_sizes, AT(sizes),
     .help = "64,100,128; or 16..4096, doubling; or 16..4096/3, in thirds"},
    {'t', MEASURING | FOR_ITERATE | FOR_HEAT, "threads", "COUNTS", parse_threads, AT(threads),
     .help = "such as 1,2 (default: the usable cores)"},
    {0, FOR_ACCURACY, "error", "E", parse_positive, AT(error),
     .help = "advise a mesh, a kernel and a tolerance for this error, over the range of u"},
    {0, RUNS | FOR_RACE | FOR_TUNE, "tol", "E", parse_positive, AT(tolerance),
     .help = "stop at this error (default: the problem's)"},
    {0, RUNS | FOR_RACE | FOR_TUNE, "stop", "error|residual", parse_choice, AT(stop),
     "what must be small for a problem file: both, or the residual alone (default: error)",
     .choices = stop_names},
    {0, (RUNS & ~FOR_CROSSOVER) | FOR_ITERATE | FOR_TUNE, "iterations", "K", parse_positive_count,
     AT(iterations), .help = "run exactly K iterations"},
    {0, FOR_HEAT, "tol", "E", parse_positive, AT(tolerance),
     .help = "the largest error from the time steps (default: 1e-3)"},
    {0, FOR_HEAT, "until", "T", parse_positive, AT(end_time),
     .help = "the time to reach (default: 0.5)"},
    {0, FOR_TUNE, "budget", "SECONDS", parse_positive, AT(budget),
     .help = "for the search at each size"},
    {0, RUNS | FOR_RACE | FOR_HEAT | FOR_ACCURACY, "budget", "SECONDS", parse_positive, AT(budget),
     .help = "give up on a solve after this long"},
    {0, FOR_CHECK, "budget", "SECONDS", parse_positive, AT(budget),
     .help = "a call has hung after twice this, and 2 s more"},
    {0, RUNS | SEARCHES, "sample-time", "SECONDS", parse_positive, AT(sample_time),
     .help = "time to spend on each result's samples"},
    {0, FOR_CROSSOVER, "tune-time", "SECONDS", parse_positive, AT(tune_time),
     .help = "limit on each search for parameters (default: 0.5)"},
    {0, RUNS, "cost", "flops|classic|measured", parse_choice, AT(cost),
     "what an iteration costs (default: flops)", .choices = cost_names},
    {0, FOR_SOLVE | FOR_BENCH | FOR_CROSSOVER | FOR_TUNE, "time", "iterations|call|first-call",
     parse_choice, AT(time), "which time is compared (default: iterations)", .choices = time_names},
    {0, FOR_RACE | FOR_ACCURACY, "time", "call|first-call", parse_call_time, AT(time),
     "which time ranks the kernels (default: call)", .choices = time_names + TIME_CALL},
    {0, RUNS, "include-setup", NULL, parse_flag, AT(include_setup),
     .help = "add the set-up to each time"},
    {0, MEASURING | FOR_HEAT, "no-pin", NULL, parse_flag, AT(no_pin),
     .help = "leave threads where the system puts them"},
    {0, MEASURING | FOR_HEAT, "pin", "compact|spread", parse_choice, AT(pin),
     "fill one memory domain first, or share the threads among all (default: compact)",
     .choices = pin_names},
    {0, FOR_BENCH, "weak", NULL, parse_flag, AT(weak),
     .help = "weak scaling: the unknowns grow with the threads, from -n for the fewest"},
    {0, SWEEPS, "no-ceilings", NULL, parse_flag, AT(no_ceilings),
     .help = "leave out the roofline, and the measuring for it"},
    {0, FOR_SOLVE | FOR_RACE, "save", "FILE", parse_text, AT(save),
     .help = "write the solution, as .npy, .csv, .vtk or .png"},
    {0, FOR_SOLVE, "last-iterate", NULL, parse_flag, AT(last_iterate),
     .help = "with --save: write the last iterate even if the solve fails"},
    {0, FOR_MACHINE, "quick", NULL, parse_flag, AT(quick),
     .help = "describe the machine without measuring it"},
    {0, FOR_PROFILE, "counters", "auto|likwid|perf|simulated", parse_choice, AT(counters),
     "where counts come from (default: auto)", .choices = counter_names},
    {0, FOR_PROFILE, "caches", "fixed|machine", parse_choice, AT(caches),
     "the sizes that the simulator takes (default: fixed)", .choices = cache_names},
    {0, FOR_PROFILE, "group", "NAME", parse_repeated, AT(groups),
     .help = "a LIKWID group; repeat for more (default: chosen for the CPU)"},
    {0, FOR_PROFILE, "import", "FILE", parse_text, AT(import),
     .help = "read the output of likwid-perfctr or likwid-mpirun, and run nothing"},
    {0, FOR_BENCH, "baseline", "LABEL", parse_text, AT(baseline),
     .help = "the kernel that the others' times are held against"},
    {0, FOR_COMPARE | FOR_BENCH, "fail-if-slower", "P%", parse_percentage, AT(fail_if_slower),
     .help = "exit with 1 if something is surely this much slower"},
    {0, FOR_COMPARE | FOR_BENCH, "fail-if-inconclusive", NULL, parse_flag, AT(fail_if_inconclusive),
     .help = "with it: also if the runs are too noisy to show such a slowdown"},
    {0, FOR_REPRODUCE, "all-rows", NULL, parse_flag, AT(all_rows),
     .help = "print every figure, and not only a summary"},
    {0, FOR_COMPARE, "drift", "P%", parse_percentage, AT(drift),
     .help = "how much a time varies between runs (default: estimated)"},
    {0, SWEEPS, "shard", "I/N", parse_shard, AT(shard),
     "run part I of N, for 'hstar merge' to join", .says_where = true},
    {'o', RECORDING, "output", "DIR", parse_text, AT(folder),
     "keep results.json, results.csv and the plots there", .says_where = true},
    {'o', FOR_EXPORT, "output", "DIR", parse_text, AT(folder),
     .help = "write A.mtx and b.mtx there"},
    {'o', FOR_REPORT, "output", "FILE", parse_text, AT(page),
     .help = "the page, or its folder (default: DIR/report.html; for several, ./report.html)"},
    {0, RECORDING | FOR_PLOT, "plots", "FORMATS", parse_plots, AT(plot_formats),
     .help = "svg, png, pdf, several of them, or none (default: svg)"},
    {0, SWEEPS | FOR_HEAT, "resume", NULL, parse_flag, AT(resume),
     "do only what the folder's run has left", .says_where = true},
    {0, RECORDING | FOR_REPORT | FOR_EXPORT, "force", NULL, parse_flag, AT(force),
     "replace existing results", .says_where = true},
    {0, FOR_LIST, "format", "table|json|csv", parse_choice, AT(format),
     "of standard output (default: table)", list_formats, true},
    {0, (RECORDING & ~TIMING) | FOR_CHECK, "format", "table|json|csv|markdown", parse_choice,
     AT(format), "of standard output (default: table)", table_formats, true},
    {0, TIMING, "format", "table|json|csv|markdown|gbench", parse_choice, AT(format),
     "of standard output (default: table)", timing_formats, true},
    {0, FOR_REPORT, "format", "html|table|json|csv|markdown|gbench", parse_choice, AT(format),
     "all but html go to standard output (default: html)", report_formats, true},
    {0},
};

_Static_assert(COUNT_OF(option_specs) <= MOST_OPTIONS, "the parser's arrays are too short");
