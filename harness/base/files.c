#include "base/files.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

bool file_read(const char *path, size_t limit, file_content *content, failure *why) {
    *content = (file_content){0};
    FILE *stream = fopen(path, "rbe");
    if (!stream)
        return hstar_fail(why, "cannot read '%s': %s", path, strerror(errno));
    struct stat status;
    const size_t stated = fstat(fileno(stream), &status) == 0 ? (size_t)status.st_size : 0;
    /* Pipes and system files state no size, so the limit is also kept while reading. */
    for (size_t room = stated + 4096; stated <= limit && content->size <= limit; room *= 2) {
        content->bytes = resize(content->bytes, room + 1, 1);
        content->size += fread(content->bytes + content->size, 1, room - content->size, stream);
        content->bytes[content->size] = '\0';
        if (content->size < room)
            break;
    }
    const int error = ferror(stream) ? errno : 0;
    fclose(stream);
    if (error == 0 && stated <= limit && content->size <= limit)
        return true;
    free(content->bytes);
    *content = (file_content){0};
    return error ? hstar_fail(why, "cannot read '%s': %s", path, strerror(error))
                 : hstar_fail(why, "'%s' is larger than the limit of %s", path,
                              bytes_text((double)limit).text);
}

file_content file_content_copy(const file_content *content) {
    char *bytes = allocate(content->size + 1, 1);
    memcpy(bytes, content->bytes, content->size);
    return (file_content){bytes, content->size};
}

char *file_read_setting(const char *path) {
    file_content content;
    if (!file_read(path, 1 << 24, &content, &(failure){0}))
        return NULL;
    char *text = text_of("%s", text_trim(content.bytes));
    free(content.bytes);
    return text;
}

bool file_exists(const char *path) {
    struct stat status;
    return lstat(path, &status) == 0;
}

bool is_folder(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool is_same_file(const char *path, const char *other) {
    struct stat one;
    struct stat two;
    return stat(path, &one) == 0 && stat(other, &two) == 0 && one.st_dev == two.st_dev &&
           one.st_ino == two.st_ino;
}

short_text file_hash(const char *path) {
    struct stat status;
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rbe") : NULL;
    if (!file)
        return (short_text){""};
    char piece[1 << 15];
    uint64_t hash = 0;
    for (size_t size; (size = fread(piece, 1, sizeof piece, file)) > 0;)
        hash = hash_bytes(hash, piece, size);
    const bool whole = !ferror(file);
    fclose(file);
    return whole ? hash_text(hash) : (short_text){""};
}

static void release(new_file *file) {
    free(file->path);
    free(file->temporary);
    *file = (new_file){0};
}

bool new_file_open(new_file *file, const char *path, failure *why) {
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode)) {
        hstar_fail(why, "cannot write '%s': it is not an ordinary file", path);
        return false;
    }
    *file = (new_file){.path = text_of("%s", path),
                       .temporary = text_of("%s.%ld.part", path, (long)getpid())};
    file->stream = fopen(file->temporary, "wbxe");
    if (file->stream)
        return true;
    hstar_fail(why, "cannot write '%s': %s", path, strerror(errno));
    release(file);
    return false;
}

bool new_file_commit(new_file *file, failure *why) {
    const bool flushed = fflush(file->stream) == 0 && !ferror(file->stream) &&
                         (!file->durable || fsync(fileno(file->stream)) == 0 || errno == EINVAL);
    const bool done =
        fclose(file->stream) == 0 && flushed && rename(file->temporary, file->path) == 0;
    if (!done) {
        hstar_fail(why, "cannot write '%s': %s", file->path, strerror(errno));
        unlink(file->temporary);
    }
    release(file);
    return done;
}

void new_file_discard(new_file *file) {
    fclose(file->stream);
    unlink(file->temporary);
    release(file);
}

bool file_can_write(const char *path, failure *why) {
    new_file trial;
    if (!new_file_open(&trial, path, why))
        return false;
    new_file_discard(&trial);
    return true;
}

bool folder_make(const char *path, failure *why) {
    char *partial = text_of("%s/", path);
    int error = *path ? 0 : ENOENT;
    for (char *slash = partial; error == 0 && (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        if (mkdir(partial, 0777) != 0 && errno != EEXIST)
            error = errno;
        *slash = '/';
    }
    if (error == 0 && access(partial, W_OK) != 0)
        error = errno;
    free(partial);
    return error == 0 ||
           hstar_fail(why, "cannot write to the folder '%s': %s", path, strerror(error));
}

void folder_sync(const char *path) {
    const int folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder < 0)
        return;
    fsync(folder);
    close(folder);
}

char *temporary_folder_make(void) {
    const char *parent = getenv("TMPDIR");
    char *path = text_of("%s/hstar-XXXXXX", parent && *parent ? parent : "/tmp");
    if (!mkdtemp(path))
        quit(EXIT_FAILED, "cannot make the temporary folder '%s': %s", path, strerror(errno));
    return path;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk) {
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

void temporary_folder_remove(char *path) {
    nftw(path, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    free(path);
}

char *program_path(void) {
    char *path = realpath("/proc/self/exe", NULL);
    return path ? path : text_of("hstar");
}
