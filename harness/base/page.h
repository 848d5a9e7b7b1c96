/* Output for a reader: on a terminal, as Markdown, or as HTML. All text that goes in stays text. */
#ifndef HSTAR_PAGE_H
#define HSTAR_PAGE_H

#include "base/base.h"

#include <stdio.h>

typedef enum { PAGE_TEXT, PAGE_MARKDOWN, PAGE_HTML } page_style;

/* Start with `stream` and `style` set, and call page_end last. */
typedef struct {
    FILE *stream;
    page_style style;
    bool in_fields, begun, owes_gap;
} page;

PRINTF_LIKE(3) void page_heading(page *to, int level, const char *format, ...);

/* A line on a terminal, and a paragraph elsewhere. */
PRINTF_LIKE(2) void page_line(page *to, const char *format, ...);

/* One of a run of named values. An empty name continues the last one. */
PRINTF_LIKE(3) void page_field(page *to, const char *name, const char *format, ...);

/* On a terminal, an empty line between what came before and whatever comes next. */
void page_gap(page *to);

/* For the writers of other blocks: ends a run of fields, and writes text within a block. */
void page_begin_block(page *to);
void page_put(const page *to, const char *text);

void page_end(page *to);

#endif
