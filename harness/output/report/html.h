/* The frame of an HTML page, and the blocks that no other style of page has. */
#ifndef HSTAR_OUTPUT_REPORT_HTML_H
#define HSTAR_OUTPUT_REPORT_HTML_H

#include "base/page.h"

/* Every page begins with this, so that one can be told from a file of the user's. */
#define REPORT_START "<!DOCTYPE html>\n<!-- A report of hstar. -->\n"

page html_begin(FILE *stream, const char *title);
void html_end(page *to);

/* Writes markup as it is. It must hold no text of the user's. */
void html_raw(page *to, const char *html);

/* Writes text as a block that keeps its lines. */
void html_code(page *to, const char *text);

#endif
