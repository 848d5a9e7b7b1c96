/* Draws a document's figures with gnuplot. */
#ifndef HSTAR_OUTPUT_PLOT_PLOT_H
#define HSTAR_OUTPUT_PLOT_PLOT_H

#include "base/base.h"
#include "results/document.h"

/* Which of a document's figures are wanted. All zeros asks for every one. */
typedef struct {
    /* The kinds of figure, by the names of their scripts. */
    text_list kinds;
    /* Each is a label, or a method, which a slash and a star may follow. The marks of h* and the
     * ratios to the best are then those of these kernels alone. */
    text_list kernels;
    const char *title;    /* If this is not NULL, it replaces each figure's own title. */
    double width, height; /* in centimetres; both are 0 for each figure's own size */
} figure_choice;

typedef struct {
    const char *folder;
    unsigned formats; /* a bit for each of plot_format_names */
    /* Without this, a figure is left out if a file that is not hstar's has its name. */
    bool replaces_any_file;
    figure_choice choice;
    text_list *drawn; /* If this is not NULL, it receives the name of each figure. */
} plot_request;

/* Scripts and data are kept even on failure. */
bool plot_document(const result_document *document, plot_request request, failure *why);

#endif
