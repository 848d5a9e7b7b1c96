#include "output/report/report.h"

#include "analysis/reopen.h"
#include "base/files.h"
#include "cli/commands/commands.h"
#include "cli/page_file.h"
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

static void write_page(const options *given, const named_run *runs) {
    const char *path = pool_take(page_path(given));
    page_file_check(path, given->force);
    new_file file = page_file_open(path);
    report_write(runs, given->operands.count, file.stream);
    page_file_commit(&file);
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
        print_as_asked(runs->document, given);
    free(runs);
    return EXIT_DONE;
}
