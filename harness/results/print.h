/* A document as standard output shows it. */
#ifndef HSTAR_PRINT_H
#define HSTAR_PRINT_H

#include "base/json.h"
#include "cli/options.h"

void print_document(const json_t *document, output_format format, FILE *to);

/* The parts, each in a file of its own. */
void print_csv(const json_t *document, FILE *to);
void print_crossovers(const json_t *document, FILE *to);
void print_counters(const json_t *results, FILE *to);
void print_machine(const json_t *machine, FILE *to);

/* One field of a CSV row, which a spreadsheet will not take for a formula. */
void print_csv_text(const char *text, FILE *to);

/* Such as "2 threads". */
short_text threads_text(size_t threads);

#endif
