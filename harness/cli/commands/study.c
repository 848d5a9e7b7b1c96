/* A study is three or four runs of other commands. Each is a process of its own, since a process
 * places its threads and claims its folder only once. */
#include "analysis/reopen.h"
#include "base/files.h"
#include "base/progress.h"
#include "cli/commands/commands.h"
#include "cli/page_file.h"
#include "host/limits.h"
#include "host/process.h"
#include "host/threads.h"
#include "measure/study_plan.h"
#include "output/print_study.h"
#include "output/report/report.h"
#include "problems/source.h"
#include "results/folder.h"

#include <math.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *const kernels_in_2d[] = {"adi/naive", "adi/blocked", "adi/simd", "rbsor",
                                            "iadi"};
static const char *const kernels_in_3d[] = {"adi-dr/naive", "adi-dr/blocked", "adi-dr/simd",
                                            "rbsor"};
static const char default_problem[] = "lshape";
static const char default_folder[] = "hstar-study";

/* A pattern for all variants of a method is taken for so many kernels, until the parts expand it.
 */
enum { KERNELS_PER_PATTERN = 4 };

/* Returns the options with a problem and a folder. The default kernels depend on the problem. */
static options with_defaults(const options *given) {
    options settled = *given;
    if (!settled.problem)
        settled.problem = default_problem;
    if (!settled.folder)
        settled.folder = default_folder;
    return settled;
}

static node_shape this_node(void) {
    threads_init(PIN_NONE);
    const size_t cores = min_size(threads_default(), threads_core_count());
    hwloc_cpuset_t cpus = hwloc_bitmap_alloc();
    for (size_t thread = 0; thread < cores; thread++)
        hwloc_bitmap_set(cpus, (unsigned)threads_cpu(thread, cores));
    node_shape node = node_shape_of(threads_topology(), cpus);
    hwloc_bitmap_free(cpus);
    node.cores = cores;
    node.memory_bytes = fmin(node.memory_bytes, cgroup_memory_limit(""));
    return node;
}

/* Leaves the kernels uncounted. */
static study_subject subject_of(const options *given) {
    enum { SAMPLE_SIZE = 1000 };
    problem_source source = source_open(given->problem, &given->sets);
    struct stat file;
    if (source.file && stat(given->problem, &file) == 0 && !S_ISREG(file.st_mode))
        quit(EXIT_BAD_INPUT, "each part of a study reads '%s' again, so it must be a plain file",
             given->problem);
    study_subject subject = {.axes = source_features(&source) & HSTAR_THREE_D ? 3 : 2};
    const double nodes = source_array_bytes(&source, SAMPLE_SIZE) / sizeof(double);
    subject.node_factor = nodes / pow(SAMPLE_SIZE, subject.axes);
    source_close(&source);
    source_drop_files();
    if (given->sizes.count > 0)
        subject.large_n = given->sizes.at[given->sizes.count - 1];
    return subject;
}

static text_list default_kernels(study_subject subject) {
    if (subject.axes == 3)
        return texts_of(kernels_in_3d, COUNT_OF(kernels_in_3d));
    return texts_of(kernels_in_2d, COUNT_OF(kernels_in_2d));
}

static size_t expected_count(text_list kernels) {
    size_t count = 0;
    FOR_EACH (kernel, kernels)
        count += strchr(kernel, '*') ? KERNELS_PER_PATTERN : 1;
    return count;
}

static const char *part_folder(const options *given, study_part part) {
    return pool_text("%s/%s", given->folder, study_part_names[part]);
}

static bool part_has_begun(const options *given, study_part part) {
    const char *folder = part_folder(given, part);
    return folder_has(folder, RESULTS_FILE) || folder_has(folder, JOURNAL_FILE);
}

/* Whatever would stop a later part or the page stops the study before it has measured anything. */
static void check_folder(const options *given, const char *page_path) {
    if (given->resume && given->force)
        quit(EXIT_BAD_INPUT,
             "--resume keeps the results, and --force replaces them; give only one");
    for (study_part part = 0; part < STUDY_PARTS; part++)
        if (!given->resume && !given->force && part_has_begun(given, part))
            quit(EXIT_BAD_INPUT,
                 "'%s' holds a study; add --resume to go on with it, or --force to replace it",
                 given->folder);
    if (is_folder(given->folder))
        page_file_check(page_path, given->force);
}

static const char *counts_text(const size_list *counts) {
    text_list words = {0};
    for (size_t index = 0; index < counts->count; index++)
        LIST_ADD(words, pool_text("%zu", counts->at[index]));
    return texts_joined(words, ",");
}

static void add_option(text_list *words, const char *name, const char *value) {
    LIST_ADD(*words, name);
    if (value)
        LIST_ADD(*words, value);
}

static void add_each(text_list *words, const char *name, text_list values) {
    FOR_EACH (value, values)
        add_option(words, name, value);
}

static const char *plot_formats_text(unsigned formats) {
    text_list names = {0};
    for (size_t index = 0; plot_format_names[index]; index++)
        if (formats >> index & 1)
            LIST_ADD(names, plot_format_names[index]);
    return names.count > 0 ? texts_joined(names, ",") : "none";
}

/* Returns the program, its arguments, and a NULL. */
static text_list part_command(const options *given, const study_plan *plan, study_part part) {
    static const char *const commands[STUDY_PARTS] = {"crossover", "bench", "bench", "profile"};
    const bool scales = part == PART_SCALING || part == PART_SPREAD;
    const size_t most_threads = plan->threads.at[plan->threads.count - 1];
    text_list words = {0};
    LIST_ADD(words, pool_take(program_path()));
    LIST_ADD(words, commands[part]);
    add_each(&words, "--plugin", given->plugins);
    add_each(&words, "-k", given->kernels);
    add_option(&words, "-p", given->problem);
    add_each(&words, "--set", given->sets);
    add_option(&words, "-t", scales ? counts_text(&plan->threads) : pool_text("%zu", most_threads));
    if (part == PART_CROSSOVER) {
        add_option(&words, "--no-ceilings", NULL);
        add_option(&words, "--tune-time", pool_text("%g", given->tune_time));
        if (given->sizes.count > 0)
            add_option(&words, "-n", counts_text(&given->sizes));
    } else {
        add_option(&words, "-n", pool_text("%zu", plan->large_n));
        add_option(&words, "--iterations", pool_text("%zu", plan->iterations));
    }
    if (part == PART_SPREAD)
        add_option(&words, "--pin", "spread");
    add_option(&words, "--plots", plot_formats_text(given->plot_formats));
    add_option(&words, "-o", part_folder(given, part));
    if (given->force)
        add_option(&words, "--force", NULL);
    if (given->resume && part_has_begun(given, part))
        add_option(&words, "--resume", NULL);
    LIST_ADD(words, NULL);
    return words;
}

/* Returns the modelled time of a part, or 0 if the study lacks it. */
static double part_seconds(const study_plan *plan, study_part part) {
    const double seconds[STUDY_PARTS] = {[PART_CROSSOVER] = plan->crossover_seconds,
                                         [PART_SCALING] = plan->scaling_seconds,
                                         [PART_SPREAD] =
                                             plan->adds_spread ? plan->scaling_seconds : 0,
                                         [PART_PROFILE] = plan->profile_seconds};
    return seconds[part];
}

static progress_part progress_of(const study_plan *plan, study_part part) {
    double before = 0;
    for (study_part earlier = 0; earlier < part; earlier++)
        before += part_seconds(plan, earlier);
    const double within = part_seconds(plan, part);
    const double whole = study_plan_seconds(plan);
    return (progress_part){.name = study_part_names[part],
                           .share_before = before / whole,
                           .share_within = within / whole,
                           .seconds_after = fmax(0, whole - before - within)};
}

/* Otherwise --resume would take the parts of the replaced study for its own. */
static void forget_other_parts(const options *given, study_part kept) {
    static const char *const names[] = {RESULTS_FILE, "results.csv", JOURNAL_FILE};
    for (study_part part = 0; part < STUDY_PARTS; part++)
        for (size_t index = 0; part != kept && index < COUNT_OF(names); index++)
            unlink(pool_text("%s/%s", part_folder(given, part), names[index]));
}

/* Returns the part's exit code. Quits unless the part has left a complete document. */
static int run_part(const options *given, const study_plan *plan, study_part part,
                    node_study *study) {
    const progress_part progress = progress_of(plan, part);
    progress_hand_down(progress);
    const int code = process_run_for_user(part_command(given, plan, part).at);
    if (code == EXIT_BAD_INPUT)
        exit(code); /* The part has said why. */
    const bool is_first = progress.share_before == 0;
    if (given->force && is_first)
        forget_other_parts(given, part);
    result_document *document = document_read(part_folder(given, part), &(failure){0});
    if (interrupted() || code > EXIT_FAILED || !document || document->run.complete != SAID_YES)
        quit(interrupted() || code == EXIT_INTERRUPTED ? EXIT_INTERRUPTED : EXIT_FAILED,
             "the study stopped in its part '%s'; with --resume it goes on from there",
             study_part_names[part]);
    findings_refresh(document);
    study->parts[part] = document;
    return code;
}

static void write_page(const node_study *study, const char *path) {
    new_file file = page_file_open(path);
    report_write_study(study, file.stream);
    page_file_commit(&file);
}

int run_study(const options *typed) {
    options given = with_defaults(typed);
    const char *page_path = pool_text("%s/report.html", given.folder);
    check_folder(&given, page_path);
    const node_shape node = this_node();
    free(thread_counts(&given).at); /* This refuses counts that Slurm has not granted. */
    study_subject subject = subject_of(&given);
    if (given.kernels.count == 0)
        given.kernels = default_kernels(subject);
    subject.kernels = expected_count(given.kernels);
    const study_plan plan = study_plan_for(node, subject, &given.threads);
    inform("the study takes threads %s and n = %zu, and by a rough model %.0f min",
           counts_text(&plan.threads), plan.large_n, ceil(study_plan_seconds(&plan) / 60));

    node_study study = {.threads = plan.threads.at[plan.threads.count - 1],
                        .is_beyond_caches = plan.is_beyond_caches,
                        .rerun = given.rerun};
    int code = EXIT_DONE;
    for (study_part part = 0; part < STUDY_PARTS; part++)
        if (part_seconds(&plan, part) > 0 && run_part(&given, &plan, part, &study) != EXIT_DONE)
            code = EXIT_FAILED;
    free(plan.threads.at);

    page terminal = {stdout, .style = PAGE_TEXT, .is_brief = true, .width = page_width_of(stdout)};
    print_study(&study, &terminal);
    page_end(&terminal);
    write_page(&study, page_path);
    return code;
}
