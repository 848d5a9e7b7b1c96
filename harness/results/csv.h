/* A document as results.csv holds it. */
#ifndef HSTAR_RESULTS_CSV_H
#define HSTAR_RESULTS_CSV_H

#include "results/document.h"

#include <stdio.h>

void print_csv(const result_document *document, FILE *to);

/* Writes one field of a CSV row, in a way that a spreadsheet will not take for a formula. */
void print_csv_text(const char *text, FILE *to);

#endif
