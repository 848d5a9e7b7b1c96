/* A document as standard output shows it. */
#ifndef HSTAR_PRINT_H
#define HSTAR_PRINT_H

#include "base/json.h"
#include "base/page.h"
#include "cli/options.h"

void print_document(const json_t *document, output_format format, FILE *to);

/* The parts. */
void print_csv(const json_t *document, FILE *to);
void print_gbench(const json_t *document, FILE *to);
void print_tables(const json_t *document, page *to);
void print_results(const json_t *results, size_t most_rows, page *to);
void print_pairs(const json_t *document, page *to);
void print_verdicts(const json_t *document, page *to);
void print_counters(const json_t *results, page *to);
void print_comparison(const json_t *comparison, page *to);
void print_comparison_summary(const json_t *comparison, page *to);
void print_machine_description(const json_t *machine, page *to);
void print_machine(const json_t *machine, page *to);

/* One field of a CSV row, which a spreadsheet will not take for a formula. */
void print_csv_text(const char *text, FILE *to);

/* Such as "2 threads". */
short_text threads_text(size_t threads);

#endif
