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

/* The trimmed text of a small system file, which the caller frees; NULL if there is none. */
char *file_read_setting(const char *path);

bool file_exists(const char *path);

/* Written beside its path, and renamed over it only when complete. */
typedef struct {
    FILE *stream;
    char *path, *temporary;
} new_file;

bool new_file_open(new_file *file, const char *path, failure *why);
bool new_file_commit(new_file *file, failure *why);
void new_file_discard(new_file *file);

/* Whether a file could be written there, without leaving one. */
bool file_can_write(const char *path, failure *why);

/* Makes a folder and its parents. */
bool folder_make(const char *path, failure *why);

/* The caller frees it. */
char *program_path(void);

#endif
