#include "results/folder.h"

#include "base/files.h"
#include "results/csv.h"
#include "results/journal.h"
#include "results/store.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <poll.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *const result_files[] = {RESULTS_FILE, "results.csv"};

static char *lock_path;

bool folder_has(const char *folder, const char *name) {
    char *path = text_of("%s/%s", folder, name);
    const bool found = file_exists(path);
    free(path);
    return found;
}

void folder_refuse_to_replace(const char *folder, const char *const *names, size_t count) {
    for (size_t index = 0; index < count; index++)
        if (folder_has(folder, names[index]))
            quit(EXIT_BAD_INPUT,
                 "'%s/%s' exists; choose another folder, or add --force to replace it", folder,
                 names[index]);
}

bool folder_keeps_results_at(const char *folder, const char *path) {
    const char *name = basename(path);
    char *parent = text_of("%.*s.", (int)(name - path), path);
    const bool is_inside = is_same_file(parent, folder);
    free(parent);
    for (size_t index = 0; is_inside && index < COUNT_OF(result_files); index++)
        if (text_is(name, result_files[index]))
            return true;
    return false;
}

static void remove_lock(void) {
    unlink(lock_path);
}

/* On a file that is open for writing, since NFS passes no other lock on to its server. */
static bool try_lock(const char *folder) {
    const int lock = open(lock_path, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
    if (lock < 0)
        quit(EXIT_BAD_INPUT, "cannot write to the folder '%s': %s", folder, strerror(errno));
    const int error = flock(lock, LOCK_EX | LOCK_NB) == 0 ? 0 : errno;
    struct stat opened;
    struct stat named;
    /* The last holder may have removed the file after it was opened here. */
    if (error == EWOULDBLOCK || fstat(lock, &opened) != 0 || stat(lock_path, &named) != 0 ||
        opened.st_ino != named.st_ino) {
        close(lock);
        return false;
    }
    if (error)
        warn("'%s' cannot be locked (%s): make sure that no other run writes to it", folder,
             strerror(error));
    return true;
}

/* What a killed run was in the middle of writing. */
static void remove_parts(const char *folder) {
    static const char *const patterns[] = {"results.*.[0-9]*.part", "*.gp.[0-9]*.part",
                                           "*.dat.[0-9]*.part"};
    DIR *entries = opendir(folder);
    for (const struct dirent *entry = NULL; entries && (entry = readdir(entries));)
        for (size_t index = 0; index < COUNT_OF(patterns); index++)
            if (fnmatch(patterns[index], entry->d_name, 0) == 0)
                unlinkat(dirfd(entries), entry->d_name, 0);
    if (entries)
        closedir(entries);
}

void folder_claim(const char *folder, bool may_hold_results, bool could_resume) {
    enum {
        TRIES = 40,
        MILLISECONDS = 25
    }; /* a run that was just killed takes a moment to let go */
    failure why;
    if (!folder_make(folder, &why))
        quit(EXIT_BAD_INPUT, "%s", why.text);
    lock_path = text_of("%s/.hstar-lock", folder);
    for (size_t tries = 1; !try_lock(folder); tries++) {
        if (tries == TRIES)
            quit(EXIT_BAD_INPUT, "another run is writing to '%s'", folder);
        poll(NULL, 0, MILLISECONDS);
    }
    atexit(remove_lock);
    if (!may_hold_results && folder_has(folder, JOURNAL_FILE))
        quit(EXIT_BAD_INPUT, "'%s' holds an unfinished run; %s --force to replace it", folder,
             could_resume ? "add --resume to go on with it, or" : "choose another folder, or add");
    remove_parts(folder);
    if (!may_hold_results)
        folder_refuse_to_replace(folder, result_files, COUNT_OF(result_files));
    for (size_t index = 0; index < COUNT_OF(result_files); index++) {
        char *path = text_of("%s/%s", folder, result_files[index]);
        const bool usable = file_can_write(path, &why);
        free(path);
        if (!usable)
            quit(EXIT_BAD_INPUT, "%s", why.text);
    }
}

bool folder_save(const char *folder, const result_document *document) {
    bool kept = true;
    for (size_t index = 0; kept && index < COUNT_OF(result_files); index++) {
        char *path = text_of("%s/%s", folder, result_files[index]);
        failure why;
        new_file file;
        if ((kept = new_file_open(&file, path, &why))) {
            if (index == 0)
                store_print(&document_type, document, file.stream);
            else
                print_csv(document, file.stream);
            file.durable = true;
            kept = new_file_commit(&file, &why);
        }
        if (!kept)
            warn("%s", why.text);
        free(path);
    }
    folder_sync(folder);
    return kept;
}

result_document *document_read_file(const char *path, failure *why) {
    file_content content;
    if (!file_read(path, RESULT_FILE_LIMIT, &content, why))
        return NULL;
    /* Some editors on Windows put a byte order mark first. */
    const size_t mark = text_starts(content.bytes, "\xEF\xBB\xBF") ? 3 : 0;
    syntax_error error;
    result_document *document =
        store_parse(&document_type, content.bytes + mark, content.size - mark, &error);
    free(content.bytes);
    if (!document) {
        hstar_fail(why, "'%s' is damaged at line %zu: %s", path, error.line, error.why.text);
        return NULL;
    }
    return document_is_readable(document, path, why) ? document : NULL;
}
