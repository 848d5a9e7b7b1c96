#include "cli/run.h"

#include "catalog/catalog.h"
#include "host/machine.h"
#include "host/threads.h"
#include "output/plot/plot.h"
#include "output/print.h"
#include "results/checkpoint.h"
#include "results/document.h"
#include "results/folder.h"

#include <string.h>
#include <time.h>
#include <unistd.h>

static void put_words(json_t *run, const char *key, const char *const *words, size_t count) {
    json_t *list = put_array(run, key);
    for (size_t index = 0; index < count; index++)
        json_array_append_new(list, json_text(words[index]));
}

static void put_environment(json_t *run) {
    static const char *const starts[] = {
        "HSTAR_ISA=", "HSTAR_BARRIER_NS=", "HSTAR_L2_BYTES=", "OMP_", "GOMP_", "KMP_"};
    json_t *environment = put_object(run, "environment");
    for (size_t index = 0; index < COUNT_OF(starts); index++) {
        const char *last = "";
        /* In the order of the alphabet, so that two runs list them alike. */
        for (const char *next = last; next; last = next) {
            next = NULL;
            for (char **entry = environ; *entry; entry++)
                if (text_starts(*entry, starts[index]) && strcmp(*entry, last) > 0 &&
                    (!next || strcmp(*entry, next) < 0))
                    next = *entry;
            const char *value = next ? strchr(next, '=') : NULL;
            if (value && value[1])
                put_text(environment, short_of("%.*s", (int)(value - next), next).text, value + 1);
        }
    }
}

result_document *document_start(const options *given, const char *command_name) {
    if (given->resume && !given->folder)
        quit(EXIT_BAD_INPUT, "--resume needs the folder of the run, -o DIR");
    if (given->resume && given->force)
        quit(EXIT_BAD_INPUT,
             "--resume keeps the results, and --force replaces them; give only one");
    if (given->folder)
        folder_claim(given->folder, given->force || checkpoint_resumes(given));
    result_document *document = document_new();
    document->machine = machine_describe(catalog_isa());
    json_t *run = document->run = json_object();
    put_text(run, "command", command_name);
    if (given->argc > 0)
        put_words(run, "arguments", (const char *const *)given->argv + 1, (size_t)given->argc - 1);
    put_words(run, "rerun", given->rerun.at, given->rerun.count);
    put_environment(run);
    char started[32];
    strftime(started, sizeof started, "%Y-%m-%dT%H:%M:%SZ",
             gmtime_r(&(time_t){time(NULL)}, &(struct tm){0}));
    put_text(run, "started", started);
    put_text(run, "cost", cost_names[given->cost]);
    put_text(run, "time", time_names[given->time]);
    put_flag(run, "include_setup", given->include_setup);
    put_flag(run, "complete", false);

    document->crossovers = json_array();
    catch_interrupts();
    return document;
}

static int present(result_document *document, const options *given, bool kept) {
    progress_clear();
    const bool was_lent = output_reclaim();
    print_document(document, (output_format)given->format, stdout);
    if (was_lent)
        output_lend();
    if (given->folder && kept) {
        failure why;
        const bool drawn = plot_document(document, given->folder, given->plot_formats, NULL, &why);
        if (!drawn)
            warn("%s", why.text);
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
    const bool stopped = interrupted();
    const bool resumable = given->folder && checkpoint_has_journal();
    json_t *run = document->run;
    put_flag(run, "complete", !stopped && !json_array_size(json_object_get(run, "missing_shards")));
    const bool kept = checkpoint_close(document, given);
    const size_t finished = document->results.count;
    const int code = present(document, given, kept);
    if (stopped)
        inform("%s, with %zu results finished%s", kept ? "interrupted" : "stopped", finished,
               resumable ? "; the same command with --resume does the rest" : "");
    return stopped && kept ? EXIT_INTERRUPTED : code;
}
