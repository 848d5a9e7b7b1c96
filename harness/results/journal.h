/*
 * The journal of a run: a line with the document as it began, and then a line for each result.
 * Lines are only appended, so a crash can tear nothing but the last.
 */
#ifndef HSTAR_JOURNAL_H
#define HSTAR_JOURNAL_H

#include "results/document.h"

#define RESULT_FILE_LIMIT ((size_t)1 << 34)

typedef struct {
    result_document
        *document; /* with the results in the order of writing; NULL if there is no whole line */
    size_t whole_bytes;
} journal_content;

/* A file that does not exist is an empty journal. */
bool journal_read(const char *path, journal_content *content, failure *why);

/* Returns a descriptor that appends after the first `keep` bytes, or -1 with errno set. */
int journal_open(const char *path, size_t keep);

/* Appends a record as a line. Sets errno if it fails. */
bool journal_append(int journal, const record_type *type, const void *record);

#endif
