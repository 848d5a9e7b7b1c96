/* The part of a document that is about the kernels which were chosen for its figures. */
#ifndef HSTAR_OUTPUT_PLOT_CHOSEN_H
#define HSTAR_OUTPUT_PLOT_CHOSEN_H

#include "results/document.h"

/* Returns false if one of the words names no kernel of the document. */
bool document_has_kernels(const result_document *document, text_list words, failure *why);

/* Returns a copy that has only the kernels which the words name, and the findings among those. */
const result_document *document_of_kernels(const result_document *document, text_list words);

#endif
