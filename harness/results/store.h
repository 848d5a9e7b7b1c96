/* The store is the only reader and writer of JSON. It follows the records' tables of fields. */
#ifndef HSTAR_RESULTS_STORE_H
#define HSTAR_RESULTS_STORE_H

#include "results/fields.h"

#include <stdio.h>

/* Where a text stops being JSON, and why. */
typedef struct {
    size_t line;
    failure why;
} syntax_error;

/* Returns the record, or NULL if the text is not JSON. A key of the wrong type counts as missing.
 */
void *store_parse(const record_type *type, const char *bytes, size_t size, syntax_error *error);

/* Writes the record with a key on each line, as in results.json. Returns false if that fails. */
bool store_print(const record_type *type, const void *record, FILE *to);

/* A line for a journal is compact, and has every digit, so that a resumed search decides alike. */
typedef enum { LINE_FOR_READERS, LINE_FOR_JOURNAL } line_style;

/* Returns the record on one line, for the caller to free. */
char *store_line(const record_type *type, const void *record, line_style style);

#endif
