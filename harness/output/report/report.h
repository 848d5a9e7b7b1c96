/* Result folders as one HTML page that needs no other file. */
#ifndef HSTAR_OUTPUT_REPORT_REPORT_H
#define HSTAR_OUTPUT_REPORT_REPORT_H

#include "analysis/comparison.h"
#include "analysis/study.h"
#include "base/page.h"
#include "output/plot/plot.h"

/* Adds findings to the documents that lack them. */
void report_write(const named_run *runs, size_t count, FILE *to);

void report_write_study(const node_study *study, FILE *to);

/* Draws the document's figures afresh, and embeds them. */
void report_figures(const result_document *document, page *to);
void report_chosen_figures(const result_document *document, figure_choice choice, page *to);

/* What in a run, or on its machine, calls for care. */
void report_warnings(const result_document *document, page *to);

void report_machine(const result_document *document, page *to);

/* Writes a command line with these arguments, in the environment that the run had. */
void report_command(const result_document *document, text_list arguments, page *to);

/* Writes nothing for a built-in problem. */
void report_problem_file(const result_document *document, page *to);

#endif
