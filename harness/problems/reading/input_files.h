/*
 * The bytes of a problem file and of the arrays that it names. Each file is read once, so a problem
 * that is parsed again, with other constants, stays the same whatever has happened to its files.
 */
#ifndef HSTAR_PROBLEMS_READING_INPUT_FILES_H
#define HSTAR_PROBLEMS_READING_INPUT_FILES_H

#include "base/files.h"

enum { PROBLEM_FILE_LIMIT = 1 << 20 };
#define DATA_FILE_LIMIT ((size_t)1 << 31)

/* If this variable is set, the arrays are the copies that `input_files_copy` has left there. */
#define ARRAY_COPIES_VARIABLE "HSTAR_ARRAY_COPIES"

typedef struct input_files input_files;

/* Reads nothing yet. */
input_files *input_files_new(const char *problem_path);
void input_files_free(input_files *files);

/* These return NULL if the file cannot be read. An array goes by its name in the problem file. */
const file_content *input_files_problem(input_files *files, failure *why);
const file_content *input_files_array(input_files *files, const char *name, failure *why);

/* Returns where an array is, for messages. The caller frees it. */
char *input_files_path(const input_files *files, const char *name);

bool input_files_have_array(const input_files *files, const char *name);

/* From now on, the arrays that have been read are the only ones that exist. */
void input_files_seal(input_files *files);

/* Writes all that was read into a folder, for another process. */
bool input_files_copy(const input_files *files, const char *folder, const char *problem_name,
                      failure *why);

#endif
