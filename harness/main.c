#include "base/progress.h"
#include "base/suggest.h"
#include "build_info.h"
#include "catalog/catalog.h"
#include "catalog/peer_watch.h"
#include "catalog/plugin_load.h"
#include "catalog/supervisor.h"
#include "cli/commands/commands.h"
#include "cli/reference.h"
#include "cli/wildcard.h"
#include "problems/source.h"

#include <signal.h>
#include <stdio.h>

enum {
    RUN_SEVERAL_KERNELS =
        FOR_BENCH | FOR_CROSSOVER | FOR_PROFILE | FOR_RACE | FOR_ACCURACY | FOR_HEAT | FOR_CHECK
};

static const command commands[] = {
    {"study", "[-k KERNEL...] [-p PROBLEM] [-t COUNTS] [-o DIR] [OPTION]...",
     "Study this node: h*, scaling and limits, on one page", "hstar study -o results/node",
     FOR_STUDY, .run = run_study},
    {"list", "[METHOD] [OPTION]...",
     "Show the kernels and the problems, or one method's parameters", "hstar list adi", FOR_LIST, 1,
     .run = run_list, .group = GROUP_KERNELS},
    {"solve", "[-k KERNEL] -p PROBLEM -n N [OPTION]...",
     "Solve one problem, with a kernel that suits it or one that you name",
     "hstar solve -k adi:shifts=wachspress,m=5 -p square -n 40 --save u.npy", FOR_SOLVE, 0, 120,
     0.1, run_solve, .group = GROUP_SOLVING},
    {"race", "-p PROBLEM -n SIZES [OPTION]...",
     "Find the fastest solver for a problem, by the time of a whole call",
     "hstar race -p poisson -n 512 --save u.npy", FOR_RACE, 0, 60, 0.1, run_race,
     .group = GROUP_SOLVING},
    {"bench", "-k KERNEL... -p PROBLEM -n SIZES [OPTION]...", "Time kernels side by side",
     "hstar bench -k adi/naive -k adi/simd -p poisson -n 64..1024 -t 1,2 -o results/adi", FOR_BENCH,
     0, 60, 1, .run = run_bench},
    {"crossover", "-k KERNEL... -p PROBLEM [-n SIZES] [OPTION]...",
     "Find h*, where one kernel overtakes another, for every pair",
     "hstar crossover -k cheb2 -k adi -p lshape --cost classic -o results/classic", FOR_CROSSOVER,
     0, 5, 0.05, .run = run_crossover},
    {"tune", "-k KERNEL -p PROBLEM -n SIZES [OPTION]...",
     "Search a kernel's open parameters by time",
     "hstar tune -k rbsor -p poisson -n 1024 --iterations 32", FOR_TUNE, 0, 20, 0.05,
     .run = run_tune},
    {"accuracy", "-p PROBLEM [-n SIZES] [--error E] [OPTION]...",
     "Estimate the mesh's error, and find the quickest way to a given one",
     "hstar accuracy -p data/problems/smooth.ini --error 1e-4 -o results/accuracy", FOR_ACCURACY, 0,
     5, 0.05, run_accuracy, .group = GROUP_SOLVING},
    {"export", "-p PROBLEM -n N -o DIR [OPTION]...",
     "Write the linear system in Matrix Market form, for other solvers",
     "hstar export -p data/problems/reactor.ini -n 256 -o system", FOR_EXPORT, .run = run_export,
     .group = GROUP_SOLVING},
    {"compare", "DIR DIR... [OPTION]...",
     "Compare result folders with the first: machines, compilers or revisions",
     "hstar compare results/main results/branch --fail-if-slower 5%", FOR_COMPARE, SIZE_MAX,
     .run = run_compare, .group = GROUP_RESULTS},
    {"merge", "DIR... -o DIR [OPTION]...", "Join the shards of a sweep, and find its crossovers",
     "hstar merge results/big/shard-* -o results/big/merged", FOR_MERGE, SIZE_MAX, .run = run_merge,
     .group = GROUP_RESULTS},
    {"report", "DIR... [OPTION]...",
     "Write result folders as one HTML page, or print them in another format",
     "hstar report results/classic -o classic.html", FOR_REPORT, SIZE_MAX, .run = run_report,
     .group = GROUP_RESULTS},
    {"plot", "DIR [OPTION]...", "Draw the plots of a result folder again",
     "hstar plot results/adi --plots pdf,png", FOR_PLOT, 1, .run = run_plot,
     .group = GROUP_RESULTS},
    {"machine", "[OPTION]...", "Describe this machine and measure its ceilings",
     "hstar machine -t 1,2 -o results/machine", FOR_MACHINE, .run = run_machine},
    {"profile", "-k KERNEL... -p PROBLEM -n SIZES [OPTION]... | --import FILE",
     "Show where the time goes, what moves, and what limits each kernel",
     "hstar profile -k adi/naive -k adi/blocked -p poisson -n 128..512 --counters simulated",
     FOR_PROFILE, 0, 60, 0.2, .run = run_profile},
    {"heat", "-n SIZES [-k ADI_KERNEL]... [OPTION]...",
     "Compare ADI, explicit and implicit time steps at equal accuracy",
     "hstar heat -n 14,28,56 -k adi/naive -k adi/simd --tol 1e-3", FOR_HEAT, 0, 20, 0, run_heat,
     .group = GROUP_CLASSICS},
    {"reproduce", "[NAME] [OPTION]...",
     "Rerun the papers: adi-1962, heat-1955, iadi-1966, gary-1967, fedorenko",
     "hstar reproduce adi-1962 -o results/1962", FOR_REPRODUCE, 1, .run = run_reproduce,
     .group = GROUP_CLASSICS},
    {"new-kernel", "NAME", "Write a working plug-in, in a new folder of that name",
     "hstar new-kernel mine", FOR_NEW_KERNEL, 1, .run = run_new_kernel, .group = GROUP_KERNELS},
    {"check", "[-k KERNEL]... [--plugin FILE]... [OPTION]...",
     "Run the conformance tests on kernels; by default on the plug-ins', or on hstar's",
     "hstar check --plugin mine/build/mine.so -k mine", FOR_CHECK, 0, 4, .run = run_check,
     .group = GROUP_KERNELS},
    {"iterate", "-k KERNEL -p PROBLEM -n N --iterations K [-t THREADS]",
     "Only iterate, untimed and unchecked, for another profiler to watch",
     "hstar iterate -k adi -p poisson -n 4096 --iterations 500", FOR_ITERATE, .run = run_iterate,
     .group = GROUP_KERNELS},
};

static const usual_words words_for_commands[] = {
    {"study", "scaling scale speedup strongscaling demo all"},
    {"bench", "benchmark time timing measure sweep run"},
    {"crossover", "hstar breakeven"},
    {"profile", "roofline counters likwid perf cachegrind"},
    {"machine", "topology info cpu hardware bandwidth stream ceilings"},
    {"tune", "autotune optimize optimise search"},
    {"race", "fastest best rank"},
    {"accuracy", "convergence error refine"},
    {"list", "ls kernels methods solvers problems"},
    {"plot", "figure figures graph draw gnuplot"},
    {"report", "html show summary"},
    {"compare", "diff regression"},
    {"merge", "join combine"},
    {"export", "matrix mtx"},
    {"check", "test verify validate"},
    {"new-kernel", "plugin init"},
    {"reproduce", "paper papers replicate"},
    {"--version", "version v"},
    {0}};

/* Quits if there is none. */
static const command *command_named(const char *name) {
    suggestion best = {.typed = name};
    for (size_t index = 0; index < COUNT_OF(commands); index++) {
        if (text_is(name, commands[index].name))
            return &commands[index];
        hstar_suggestion_consider(&best, commands[index].name);
    }
    hstar_suggestion_consider(&best, "help");
    hstar_suggestion_consider_usual(&best, words_for_commands);
    quit(EXIT_BAD_INPUT, "unknown command '%s'; %s", name,
         hstar_suggestion_or(&best, "see 'hstar --help'").text);
}

static void print_overview(void) {
    static const char *const headings[COMMAND_GROUPS] = {
        [GROUP_MEASURING] = "Measure kernels on this machine",
        [GROUP_SOLVING] = "Solve a problem",
        [GROUP_RESULTS] = "Work with results",
        [GROUP_KERNELS] = "Find, write and test kernels",
        [GROUP_CLASSICS] = "Repeat the classic experiments"};
    puts("Usage: hstar COMMAND [OPTION]...\n\n"
         "Which elliptic solver is fastest for this problem, at this mesh size, on this machine?");
    for (size_t group = 0; group < COMMAND_GROUPS; group++) {
        printf("\n%s:\n", headings[group]);
        for (size_t index = 0; index < COUNT_OF(commands); index++)
            if (commands[index].group == group)
                printf("  %-10s %s\n", commands[index].name, commands[index].summary);
    }
    puts("\n'hstar help COMMAND' shows a command's options, and 'hstar --version' the version.\n\n"
         "Example:\n  hstar study -o results/first");
}

static bool asks_for_help(const char *word) {
    return text_is(word, "--help") || text_is(word, "-h") || text_is(word, "help");
}

static void load_plugins(const command *chosen, const options *given) {
    bool has_guests = given->plugins.count > 0 || chosen->bit == FOR_RACE;
    FOR_EACH (kernel, given->kernels)
        has_guests |= peer_may_be_named(kernel) || wildcard_includes_peer(kernel);
    /* A profiler or a debugger must find the iterations in the process that it started. */
    if (has_guests && chosen->bit != FOR_ITERATE) {
        if (given->problem)
            source_read_ahead(given->problem, &given->sets);
        supervisor_start();
    }
    if (has_guests)
        output_lend();
    for (size_t index = 0; index < given->plugins.count; index++)
        plugin_load(given->plugins.at[index]);
}

static int dispatch(int argc, char **argv) {
    if (argc < 2)
        quit(EXIT_BAD_INPUT, "no command given; see 'hstar --help'");
    if (asks_for_help(argv[1])) {
        if (argc > 2 && !asks_for_help(argv[2]))
            print_command_help(command_named(argv[2]));
        print_overview();
        return EXIT_DONE;
    }
    if (text_is(argv[1], "--reference")) {
        print_reference(commands, COUNT_OF(commands));
        return EXIT_DONE;
    }
    if (text_is(argv[1], "--version")) {
        printf("hstar %s (%s, %s, %s)\n", HSTAR_VERSION, HSTAR_REVISION, HSTAR_COMPILER,
               hstar_isa_name(catalog_isa()));
        return EXIT_DONE;
    }
    const command *chosen = command_named(argv[1]);
    options given = options_parse(chosen, argc, argv);
    /* The parts of a study load the plug-ins themselves. */
    if (chosen->bit != FOR_STUDY)
        load_plugins(chosen, &given);
    if (chosen->bit & RUN_SEVERAL_KERNELS)
        wildcards_expand(&given);
    const int code = chosen->run(&given);
    options_free(&given);
    return code;
}

/* The locale stays "C", so that numbers read and print the same everywhere. */
int main(int argc, char **argv) {
    signal(SIGXFSZ, SIG_IGN); /* a limit on file sizes then fails like a full disk */
    progress_start();
    const int code = dispatch(argc, argv);
    progress_clear();
    if (fflush(stdout) != 0 || ferror(stdout))
        quit(EXIT_FAILED, "cannot write to standard output");
    return code;
}
