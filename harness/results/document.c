#include "results/document.h"

#include "base/files.h"
#include "cli/catalog.h"
#include "host/machine.h"
#include "plot/plot.h"
#include "results/print.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <time.h>

static const char *const result_files[] = {"results.json", "results.csv"};

/* The lock lasts as long as the process, so that a second run cannot slip in before the first save.
 */
static void claim_folder(const options *given) {
    failure why;
    if (!folder_make(given->folder, &why))
        quit(EXIT_BAD_INPUT, "%s", why.text);
    const int folder = open(given->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder >= 0 && flock(folder, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        quit(EXIT_BAD_INPUT, "another run is writing to '%s'", given->folder);
    for (size_t index = 0; index < COUNT_OF(result_files); index++) {
        char *path = text_of("%s/%s", given->folder, result_files[index]);
        const bool usable =
            file_exists(path) && !given->force
                ? fail(&why, "'%s' exists; choose another folder, or add --force to replace it",
                       path)
                : file_can_write(path, &why);
        free(path);
        if (!usable)
            quit(EXIT_BAD_INPUT, "%s", why.text);
    }
}

json_t *document_start(const options *given, const char *command_name) {
    if (given->folder)
        claim_folder(given);
    json_t *document = json_object();
    put_count(document, "format", RESULT_FORMAT);
    json_object_set_new(document, "machine", machine_describe(catalog_isa()));
    json_t *run = put_object(document, "run");
    put_text(run, "command", command_name);
    json_t *arguments = put_array(run, "arguments");
    for (int index = 1; index < given->argc; index++)
        json_array_append_new(arguments, json_text(given->argv[index]));
    char started[32];
    strftime(started, sizeof started, "%Y-%m-%dT%H:%M:%SZ",
             gmtime_r(&(time_t){time(NULL)}, &(struct tm){0}));
    put_text(run, "started", started);
    put_text(run, "cost", cost_names[given->cost]);
    put_flag(run, "include_setup", given->include_setup);
    put_flag(run, "complete", false);
    put_array(document, "results");
    put_array(document, "crossovers");
    catch_interrupts();
    return document;
}

void document_put_result(json_t *document, json_t *result) {
    json_t *results = json_object_get(document, "results");
    const size_t n = get_count(result, "n");
    size_t at = json_array_size(results);
    while (at > 0 && get_count(json_array_get(results, at - 1), "n") > n)
        at--;
    for (size_t same = at; same-- > 0 && get_count(json_array_get(results, same), "n") == n;) {
        const json_t *earlier = json_array_get(results, same);
        if (text_is(get_text(earlier, "label"), get_text(result, "label")) &&
            get_count(earlier, "threads") == get_count(result, "threads")) {
            json_array_set_new(results, same, result);
            return;
        }
    }
    json_array_insert_new(results, at, result);
}

bool document_keep(const json_t *document, const options *given) {
    bool kept = true;
    for (size_t index = 0; given->folder && kept && index < COUNT_OF(result_files); index++) {
        char *path = text_of("%s/%s", given->folder, result_files[index]);
        failure why;
        new_file file;
        if ((kept = new_file_open(&file, path, &why))) {
            print_document(document, index == 0 ? FORMAT_JSON : FORMAT_CSV, file.stream);
            kept = new_file_commit(&file, &why);
        }
        if (!kept)
            warn("%s", why.text);
        free(path);
    }
    return kept;
}

int document_finish(json_t *document, const options *given) {
    put_flag(json_object_get(document, "run"), "complete", !interrupted());
    const bool kept = document_keep(document, given);
    progress_clear();
    print_document(document, (output_format)given->format, stdout);
    if (interrupted())
        inform("interrupted, with %zu results finished",
               json_array_size(json_object_get(document, "results")));
    if (given->folder && kept) {
        failure why;
        const bool drawn = plot_document(document, given->folder, given->plot_formats, &why);
        if (!drawn)
            warn("%s", why.text);
        inform("results%s are in %s", drawn && given->plot_formats ? " and plots" : "",
               given->folder);
    }
    json_decref(document);
    if (interrupted())
        return EXIT_INTERRUPTED;
    return kept ? EXIT_DONE : EXIT_FAILED;
}

static bool is_readable(const json_t *document, const char *path, failure *why) {
    const size_t format = get_count(document, "format");
    if (format > RESULT_FORMAT)
        return fail(why, "'%s' has format %zu, and this hstar reads up to format %d", path, format,
                    RESULT_FORMAT);
    if (format == 0 || !json_is_array(json_object_get(document, "results")))
        return fail(why, "'%s' is not a result file of hstar", path);
    FOR_EACH_JSON (result, json_object_get(document, "results"))
        if (!*get_text(result, "kernel") || !*get_text(result, "status"))
            return fail(why, "'%s' is damaged: result %zu has no kernel or status", path,
                        result_index + 1);
    return true;
}

json_t *document_read(const char *path, failure *why) {
    struct stat status;
    const bool is_folder = stat(path, &status) == 0 && S_ISDIR(status.st_mode);
    char *file = is_folder ? text_of("%s/%s", path, result_files[0]) : text_of("%s", path);
    file_content content;
    json_t *document = NULL;
    if (file_read(file, (size_t)1 << 32, &content, why)) {
        json_error_t error;
        document = json_loadb(content.bytes, content.size, 0, &error);
        if (!document)
            fail(why, "'%s' is damaged at line %d: %s", file, error.line, error.text);
    }
    if (document && !is_readable(document, file, why)) {
        json_decref(document);
        document = NULL;
    }
    free(content.bytes);
    free(file);
    return document;
}
