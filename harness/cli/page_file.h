/* The file of an HTML page. Each function quits if it fails. */
#ifndef HSTAR_CLI_PAGE_FILE_H
#define HSTAR_CLI_PAGE_FILE_H

#include "base/files.h"

/* A page may replace an earlier one, but any other file only with `force`. */
void page_file_check(const char *path, bool force);

new_file page_file_open(const char *path);

/* Tells the user where the page is. */
void page_file_commit(new_file *file);

#endif
