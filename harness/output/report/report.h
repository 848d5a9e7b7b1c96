/* Result folders as one HTML page that needs no other file. */
#ifndef HSTAR_OUTPUT_REPORT_REPORT_H
#define HSTAR_OUTPUT_REPORT_REPORT_H

#include "analysis/comparison.h"
#include "base/page.h"
#include "output/plot/plot.h"

/* Every page begins with this, so that one can be told from a file of the user's. */
#define REPORT_START "<!DOCTYPE html>\n<!-- A report of hstar. -->\n"

/* Adds findings to the documents that lack them. */
void report_write(const named_run *runs, size_t count, FILE *to);

/* Draws the document's figures afresh, and embeds them. */
void report_figures(const result_document *document, page *to);
void report_chosen_figures(const result_document *document, figure_choice choice, page *to);

/* What in a run, or on its machine, calls for care. */
void report_warnings(const result_document *document, page *to);

#endif
