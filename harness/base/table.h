/* Columns of text, for a page. */
#ifndef HSTAR_TABLE_H
#define HSTAR_TABLE_H

#include "base/page.h"

typedef struct {
    const char *const *headings; /* ends with NULL; a leading '>' aligns the column right */
    size_t columns;
    char **cells;
    size_t count, room;
} table;

table table_new(const char *const *headings);

/* Cells fill one row after another. */
void table_text(table *into, const char *text);
void table_count(table *into, size_t count);
void table_number(table *into, double value, int digits); /* "-" unless finite */

/* Prints and frees. A column with nothing but "" and "-" is left out. */
void table_print(table *whole, page *to);

#endif
