/* Output for a reader: on a terminal, as Markdown, or as HTML. All text that goes in stays text. */
#ifndef HSTAR_PAGE_H
#define HSTAR_PAGE_H

#include "base/key_set.h"

#include <stdio.h>

typedef enum { PAGE_TEXT, PAGE_MARKDOWN, PAGE_HTML } page_style;

/* Start with `stream` and `style` set, and call page_end last. */
typedef struct {
    FILE *stream;
    page_style style;
    bool in_fields, begun, owes_gap;
    bool is_brief;     /* It leaves out the details that --verbose adds. */
    size_t width;      /* at which text is wrapped; or 0 */
    key_set held_back; /* the names of the details that it has left out */
} page;

/* Returns the width for a page of text on that stream, which is 0 unless it is a terminal. */
size_t page_width_of(FILE *stream);

/* Returns whether the page has room for a detail. If not, it notes the detail's name. */
bool page_shows(page *to, const char *detail);

/* A line that is never wrapped, so that it can be copied, as a command can. */
PRINTF_LIKE(2) void page_unbroken_line(page *to, const char *format, ...);

PRINTF_LIKE(3) void page_heading(page *to, int level, const char *format, ...);

/* A line on a terminal, and a paragraph elsewhere. */
PRINTF_LIKE(2) void page_line(page *to, const char *format, ...);

/* One of a run of named values. An empty name continues the last one. */
PRINTF_LIKE(3) void page_field(page *to, const char *name, const char *format, ...);

/* The same for a value that is never wrapped. */
PRINTF_LIKE(3) void page_unbroken_field(page *to, const char *name, const char *format, ...);

/* On a terminal, an empty line between what came before and whatever comes next. */
void page_gap(page *to);

/* For the writers of other blocks: ends a run of fields, and writes text within a block. */
void page_begin_block(page *to);
void page_put(const page *to, const char *text);

void page_end(page *to);

#endif
