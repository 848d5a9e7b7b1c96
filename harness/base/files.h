/* Whole files, read with a limit and written all or nothing. */
#ifndef HSTAR_FILES_H
#define HSTAR_FILES_H

#include "base/base.h"

#include <stdio.h>

/* The caller frees `bytes`, which a NUL follows. */
typedef struct {
    char *bytes;
    size_t size;
} file_content;

bool file_read(const char *path, size_t limit, file_content *content, failure *why);

/* The caller frees the copy's bytes. */
file_content file_content_copy(const file_content *content);

/* The trimmed text of a small system file, which the caller frees; NULL if there is none. */
char *file_read_setting(const char *path);

/* Empty if the file cannot be read. */
short_text file_hash(const char *path);

bool file_exists(const char *path);
bool is_folder(const char *path);
bool is_same_file(const char *path, const char *other);

/* Written beside its path, and renamed over it only when complete. */
typedef struct {
    FILE *stream;
    char *path, *temporary;
    bool durable; /* set it, for the content to be on the disk before the rename */
} new_file;

bool new_file_open(new_file *file, const char *path, failure *why);
bool new_file_commit(new_file *file, failure *why);
void new_file_discard(new_file *file);

/* Whether a file could be written there, without leaving one. */
bool file_can_write(const char *path, failure *why);

/* Makes a folder and its parents. */
bool folder_make(const char *path, failure *why);

/* Makes the names of the folder's files durable, where the file system can. */
void folder_sync(const char *path);

/* A new folder under TMPDIR; quits if there can be none. The second removes it and frees `path`. */
char *temporary_folder_make(void);
void temporary_folder_remove(char *path);

/* The caller frees it. */
char *program_path(void);

#endif
