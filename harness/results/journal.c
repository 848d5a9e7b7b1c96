#include "results/journal.h"

#include "base/files.h"
#include "results/store.h"

#include <fcntl.h>
#include <string.h>
#include <unistd.h>

static bool take_line(journal_content *content, const char *line, size_t length, const char *path,
                      failure *why) {
    result_document *document = content->document;
    syntax_error error;
    void *entry = store_parse(document ? &case_type : &document_type, line, length, &error);
    if (!entry)
        return hstar_fail(why, "'%s' is damaged at line %zu: %s", path,
                          document ? document->results.count + 2 : 1, error.why.text);
    if (document) {
        LIST_ADD(document->results, entry);
        return true;
    }
    content->document = entry;
    return document_is_readable(entry, path, why);
}

bool journal_read(const char *path, journal_content *content, failure *why) {
    *content = (journal_content){0};
    file_content file;
    if (!file_read(path, RESULT_FILE_LIMIT, &file, why))
        return !file_exists(path);
    bool good = true;
    for (const char *line = file.bytes, *end = NULL;
         good && (end = memchr(line, '\n', file.size - content->whole_bytes)); line = end + 1) {
        good = take_line(content, line, (size_t)(end - line), path, why);
        content->whole_bytes = (size_t)(end + 1 - file.bytes);
    }
    free(file.bytes);
    if (good && (!content->document || document_is_readable(content->document, path, why)))
        return true;

    *content = (journal_content){0};
    return false;
}

int journal_open(const char *path, size_t keep) {
    const int journal = open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
    if (journal < 0 || ftruncate(journal, (off_t)keep) == 0)
        return journal;
    close(journal);
    return -1;
}

bool journal_append(int journal, const record_type *type, const void *record) {
    char *line = store_line(type, record, LINE_FOR_JOURNAL);
    size_t left = strlen(line);
    line[left++] = '\n';
    ssize_t written = 0;
    for (const char *rest = line; left > 0 && (written = write(journal, rest, left)) > 0;
         rest += written)
        left -= (size_t)written;
    free(line);
    return left == 0;
}
