/* A document as standard output shows it. */
#ifndef HSTAR_OUTPUT_PRINT_H
#define HSTAR_OUTPUT_PRINT_H

#include "base/options.h"
#include "base/page.h"
#include "results/csv.h"
#include "results/document.h"

/* Prints to standard output, in the options' format. Text is brief unless they say --verbose. */
void print_as_asked(const result_document *document, const options *given);

/* Prints all the details. */
void print_document(const result_document *document, output_format format, FILE *to);

/* The parts. */
void print_gbench(const result_document *document, FILE *to);
void print_tables(const result_document *document, page *to);
void print_results(case_list results, size_t most_rows, page *to);

/* The problem and the machine, the fastest kernels, and where each overtakes the coarse winner. */
void print_crossover_answer(const result_document *document, page *to);

/* One sentence for each kernel on what more threads gained. It prints nothing for one count. */
void print_scaling_answer(const result_document *document, page *to);

/* One line for each kernel and way of failing. */
void print_failures(const result_document *document, page *to);
void print_pairs(const result_document *document, page *to);
void print_fixed_count(const result_document *document, page *to);
void print_remarks(verdict_list verdicts, page *to);
void print_verdicts(const result_document *document, page *to);

/*
 * What a run of timed cases opens with: its gate, what `tune` has found, the fastest kernels, and
 * what threads gained.
 */
void print_answer(const result_document *document, page *to);

/* Returns whether that answer is one over sizes, which has the failures and the remarks. */
bool has_crossover_answer(const result_document *document);

/* One sentence on how a case ended, and how long it took. */
void print_case_answer(const case_result *result, page *to);
void print_gate_verdict(const gate_record *gate, page *to);
void print_tunings(const result_document *document, page *to);

/* The jumps, the reasons, and the gate's cases. */
void print_findings(const result_document *document, page *to);
void print_accuracy(const result_document *document, page *to);

/* Returns the h* that is expected beyond the meshes that ran. The pair must have one. */
short_text extrapolation_text(const pair_record *pair);

/* Returns a position in two or three dimensions as text. */
short_text position_text(number_list coordinates);

/* Prints the part of each point of `--vary` under a heading, or else the whole. */
void print_by_point(const result_document *document,
                    void (*print)(const result_document *part, page *to), page *to);
void print_races(const result_document *document, page *to);
void print_race_verdict(const race_record *race, page *to);
void print_solve(const result_document *document, page *to);
void print_checks(const result_document *document, page *to);
void print_check_counts(const figure_check_list checks, page *to);
void print_counters(case_list results, page *to);
void print_comparison(const comparison_record *comparison, page *to);
void print_comparison_summary(const comparison_record *comparison, page *to);

/* Returns the processor in a few words, such as "AMD EPYC 7763, 2 cores, AVX2". */
const char *machine_words(const machine_record *machine);
void print_machine_description(const machine_record *machine, page *to);
void print_machine(const machine_record *machine, page *to);

#endif
