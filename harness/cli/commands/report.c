#include "output/report/report.h"

#include "analysis/reopen.h"
#include "base/files.h"
#include "cli/commands/commands.h"
#include "output/print.h"
#include "results/folder.h"

#include <string.h>

static char *page_path(const options *given) {
    const char *first = given->operands.at[0];
    if (!given->page)
        return text_of("%s/report.html",
                       given->operands.count == 1 && is_folder(first) ? first : ".");
    const bool names_folder = is_folder(given->page) || !strchr(basename(given->page), '.');
    char *path = text_of("%s%s", given->page, names_folder ? "/report.html" : "");
    char *folder = text_of("%.*s", (int)(basename(path) - path), path);
    failure why;
    if (*folder && !folder_make(folder, &why))
        quit(EXIT_BAD_INPUT, "%s", why.text);
    free(folder);
    return path;
}

static bool is_a_report(const char *path) {
    char start[sizeof REPORT_START] = "";
    FILE *stream = fopen(path, "rbe");
    const bool was_read = stream && fread(start, sizeof start - 1, 1, stream) == 1;
    if (stream)
        fclose(stream);
    return was_read && text_is(start, REPORT_START);
}

static void write_page(const options *given, const named_run *runs) {
    char *path = page_path(given);
    failure why;
    if (!file_can_write(path, &why))
        quit(EXIT_BAD_INPUT, "%s", why.text);
    if (file_exists(path) && !given->force && !is_a_report(path))
        quit(EXIT_BAD_INPUT,
             "'%s' exists and is no report; choose another name, or add --force to replace it",
             path);
    new_file file;
    if (!new_file_open(&file, path, &why))
        quit(EXIT_FAILED, "%s", why.text);
    report_write(runs, given->operands.count, file.stream);
    if (!new_file_commit(&file, &why))
        quit(EXIT_FAILED, "%s", why.text);
    inform("the report is %s", path);
    free(path);
}

int run_report(const options *given) {
    const size_t count = given->operands.count;
    if (given->format != FORMAT_HTML && (count > 1 || given->page))
        quit(EXIT_BAD_INPUT, "all formats but html take one folder, and go to standard output");
    named_run *runs = allocate(count, sizeof *runs);
    for (size_t index = 0; index < count; index++) {
        const char *path = given->operands.at[index];
        runs[index] = (named_run){path, document_read_or_quit(path)};
        /* JSON shows the file as it is stored. */
        if (given->format != FORMAT_JSON)
            findings_refresh(runs[index].document);
    }
    if (given->format == FORMAT_HTML)
        write_page(given, runs);
    else
        print_document(runs->document, (output_format)given->format, stdout);
    free(runs);
    return EXIT_DONE;
}
