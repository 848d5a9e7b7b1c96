/* Draws a document's figures with gnuplot. */
#ifndef HSTAR_PLOT_H
#define HSTAR_PLOT_H

#include "base/base.h"
#include "base/json.h"

/* `formats` has a bit for each of plot_format_names. Scripts and data are kept even on failure. */
bool plot_document(const json_t *document, const char *folder, unsigned formats, failure *why);

#endif
