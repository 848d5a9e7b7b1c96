/* A document as standard output shows it. */
#ifndef HSTAR_OUTPUT_PRINT_H
#define HSTAR_OUTPUT_PRINT_H

#include "base/json.h"
#include "base/options.h"
#include "base/page.h"
#include "results/csv.h"

void print_document(const json_t *document, output_format format, FILE *to);

/* The parts. */
void print_gbench(const json_t *document, FILE *to);
void print_tables(const json_t *document, page *to);
void print_results(const json_t *results, size_t most_rows, page *to);
void print_pairs(const json_t *document, page *to);
void print_verdicts(const json_t *document, page *to);

/* The jumps, the gate, and what `tune` has found. */
void print_findings(const json_t *document, page *to);
void print_accuracy(const json_t *document, page *to);

/* Of an array of coordinates. */
short_text point_text(const json_t *point);

/* Prints the part of each point of `--vary` under a heading, or else the whole. */
void print_by_point(const json_t *document, void (*print)(const json_t *part, page *to), page *to);
void print_races(const json_t *document, page *to);
void print_race_verdict(const json_t *race, page *to);
void print_solve(const json_t *document, page *to);
void print_checks(const json_t *document, page *to);
void print_check_counts(const json_t *checks, page *to);
void print_counters(const json_t *results, page *to);
void print_comparison(const json_t *comparison, page *to);
void print_comparison_summary(const json_t *comparison, page *to);
void print_machine_description(const json_t *machine, page *to);
void print_machine(const json_t *machine, page *to);

#endif
