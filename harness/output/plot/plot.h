/* Draws a document's figures with gnuplot. */
#ifndef HSTAR_OUTPUT_PLOT_PLOT_H
#define HSTAR_OUTPUT_PLOT_PLOT_H

#include "base/base.h"
#include "results/document.h"

/*
 * `formats` has a bit for each of plot_format_names. Scripts and data are kept even on failure.
 * Without `replaces_any_file`, a figure is left out if a file that is not hstar's has its name.
 * `drawn` is NULL, or a list that receives the name of each figure.
 */
bool plot_document(const result_document *document, const char *folder, unsigned formats,
                   bool replaces_any_file, text_list *drawn, failure *why);

#endif
