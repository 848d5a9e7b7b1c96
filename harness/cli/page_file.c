#include "cli/page_file.h"

#include "output/report/html.h"

static bool is_a_report(const char *path) {
    char start[sizeof REPORT_START] = "";
    FILE *stream = fopen(path, "rbe");
    const bool was_read = stream && fread(start, sizeof start - 1, 1, stream) == 1;
    if (stream)
        fclose(stream);
    return was_read && text_is(start, REPORT_START);
}

void page_file_check(const char *path, bool force) {
    failure why;
    if (!file_can_write(path, &why))
        quit(EXIT_BAD_INPUT, "%s", why.text);
    if (file_exists(path) && !force && !is_a_report(path))
        quit(EXIT_BAD_INPUT,
             "'%s' exists and is no report; choose another name, or add --force to replace it",
             path);
}

new_file page_file_open(const char *path) {
    new_file file;
    failure why;
    if (!new_file_open(&file, path, &why))
        quit(EXIT_FAILED, "%s", why.text);
    return file;
}

void page_file_commit(new_file *file) {
    const char *path = pool_copy(file->path);
    failure why;
    if (!new_file_commit(file, &why))
        quit(EXIT_FAILED, "%s", why.text);
    inform("the report is %s", path);
}
