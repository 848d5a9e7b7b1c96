/* A document as results.csv holds it. */
#ifndef HSTAR_RESULTS_CSV_H
#define HSTAR_RESULTS_CSV_H

#include "results/document.h"

#include <stdio.h>

void print_csv(const result_document *document, FILE *to);

/* Writes a row for each record in one of a record's lists. `columns` has the first columns' keys,
 * with spaces between them. The other plain fields follow. */
void print_csv_list(const record_type *type, const void *record, const char *list,
                    const char *columns, FILE *to);

#endif
