#include "cli/run.h"

#include "analysis/scaling.h"
#include "base/progress.h"
#include "catalog/catalog.h"
#include "cli/option_table.h"
#include "host/threads.h"
#include "measure/conditions.h"
#include "output/plot/plot.h"
#include "output/print.h"
#include "results/checkpoint.h"
#include "results/document.h"
#include "results/folder.h"
#include "results/journal.h"

#include <string.h>
#include <time.h>
#include <unistd.h>

static int by_text(const void *a, const void *b) {
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

/* Returns the variables that can affect a run, in an order that is the same for every run. */
static named_values environment_of_run(void) {
    static const char *const starts[] = {
        "HSTAR_ISA=", "HSTAR_BARRIER_NS=", "HSTAR_L2_BYTES=", "OMP_", "GOMP_", "KMP_"};
    named_values environment;
    LIST_START(environment);
    for (size_t index = 0; index < COUNT_OF(starts); index++) {
        text_list entries = {0};
        for (char **entry = environ; *entry; entry++)
            if (text_starts(*entry, starts[index]))
                LIST_ADD(entries, *entry);
        if (entries.count > 1)
            qsort((void *)entries.at, entries.count, sizeof *entries.at, by_text);
        FOR_EACH (entry, entries) {
            const char *value = strchr(entry, '=');
            if (value && value[1])
                values_set(&environment, pool_text("%.*s", (int)(value - entry), entry),
                           value_of_text(value + 1));
        }
    }
    return environment;
}

/* Returns whether the same command line would be accepted with --resume. A gate's is not. */
static bool takes_resume(const options *given) {
    if (given->baseline || given->import)
        return false;
    for (const option_spec *spec = option_specs; spec->name; spec++)
        if (text_is(spec->name, "resume") && spec->commands & given->command)
            return true;
    return false;
}

/* Returns whether the folder's journal is this command's, as far as can be told. */
static bool has_own_journal(const char *folder, const char *command_name) {
    journal_content journal;
    char *path = text_of("%s/" JOURNAL_FILE, folder);
    const bool is_read = journal_read(path, &journal, &(failure){0});
    free(path);
    return !is_read || !journal.document || document_is_from(journal.document, command_name);
}

static void claim_folder(const options *given, const char *command_name) {
    const bool may_hold_results = given->force || checkpoint_resumes(given);
    const bool could_resume =
        !may_hold_results && takes_resume(given) && has_own_journal(given->folder, command_name);
    folder_claim(given->folder, may_hold_results, could_resume);
}

result_document *document_start(const options *given, const char *command_name) {
    if (given->resume && !given->folder)
        quit(EXIT_BAD_INPUT, "--resume needs the folder of the run, -o DIR");
    if (given->resume && given->force)
        quit(EXIT_BAD_INPUT,
             "--resume keeps the results, and --force replaces them; give only one");
    if (given->folder)
        claim_folder(given, command_name);
    result_document *document = document_new();
    document->machine = machine_describe(catalog_isa());
    run_record *run = &document->run;
    run->command = command_name;
    if (given->argc > 0)
        run->arguments = texts_of((const char *const *)given->argv + 1, (size_t)given->argc - 1);
    run->rerun = texts_of(given->rerun.at, given->rerun.count);
    run->environment = environment_of_run();
    char started[32];
    strftime(started, sizeof started, "%Y-%m-%dT%H:%M:%SZ",
             gmtime_r(&(time_t){time(NULL)}, &(struct tm){0}));
    run->started = pool_copy(started);
    run->cost = cost_names[given->cost];
    run->time = time_names[given->time];
    run->include_setup = given->include_setup;
    run->complete = SAID_NO;
    LIST_START(document->crossovers);
    catch_interrupts();
    return document;
}

static int present(result_document *document, const options *given, bool kept) {
    progress_clear();
    const bool was_lent = output_reclaim();
    print_as_asked(document, given);
    if (was_lent)
        output_lend();
    if (given->folder && kept) {
        failure why;
        const bool drawn = plot_document(
            document,
            (plot_request){given->folder, given->plot_formats, .replaces_any_file = given->force},
            &why);
        if (!drawn)
            warn("%s", why.text);
        if (!progress_is_part())
            inform("results%s are in %s", drawn && given->plot_formats ? " and plots" : "",
                   given->folder);
    }
    bool any_wrong = false;
    FOR_EACH (result, document->results)
        any_wrong |= text_is(result->status, "wrong");
    return kept && !any_wrong ? EXIT_DONE : EXIT_FAILED;
}

void run_begin(result_document *document, const options *given) {
    result_document *complete = checkpoint_begin(document, given);
    if (complete)
        exit(present(complete, given, true));
}

static void warn_if_not_pinned(const result_document *document) {
    bool is_timed = false;
    FOR_EACH (result, document->results)
        is_timed |= result->time[TIME_ITERATIONS].samples.count > 0;
    if (is_timed && threads_pinned_by() && !threads_are_pinned() &&
        !document_is_from(document, "merge"))
        warn("the threads were not pinned, so the times may vary more");
}

int run_finish(result_document *document, const options *given) {
    warn_if_not_pinned(document);
    scaling_add(document);
    const bool stopped = interrupted();
    const bool resumable = given->folder && checkpoint_has_journal() && takes_resume(given);
    document->run.complete = answer_of(!stopped && document->run.missing_shards.count == 0);
    const bool kept = checkpoint_close(document, given);
    const size_t finished = document->results.count;
    const int code = present(document, given, kept);
    if (stopped)
        inform("%s, with %zu results finished%s", kept ? "interrupted" : "stopped", finished,
               resumable ? "; the same command with --resume does the rest" : "");
    return stopped && kept ? EXIT_INTERRUPTED : code;
}
