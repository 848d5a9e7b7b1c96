#include "base/table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

table table_new(const char *const *headings) {
    table fresh = {.headings = headings};
    for (; headings[fresh.columns]; fresh.columns++)
        table_text(&fresh, headings[fresh.columns] + (headings[fresh.columns][0] == '>'));
    return fresh;
}

void table_text(table *into, const char *text) {
    if (into->count == into->room) {
        into->room = 2 * into->room + 64;
        into->cells = resize(into->cells, into->room, sizeof *into->cells);
    }
    char *cell = into->cells[into->count++] = text_of("%s", text);
    for (; *cell; cell++)
        if ((unsigned char)*cell < ' ')
            *cell = '?';
}

void table_count(table *into, size_t count) {
    table_text(into, short_of("%zu", count).text);
}

void table_number(table *into, double value, int digits) {
    if (!isfinite(value))
        table_text(into, "-");
    else if (fabs(value) >= pow(10, digits - 1) && fabs(value) < 1e7)
        table_text(into, short_of("%.0f", value).text);
    else
        table_text(into, short_of("%#.*g", digits, value).text);
}

static size_t shown_width(const char *text) {
    size_t width = 0;
    for (; *text; text++)
        width += ((unsigned char)*text & 0xC0) != 0x80;
    return width;
}

static size_t column_width(const table *whole, size_t column) {
    size_t width = 0;
    bool used = false;
    for (size_t at = column; at < whole->count; at += whole->columns) {
        const char *cell = whole->cells[at];
        width = shown_width(cell) > width ? shown_width(cell) : width;
        used |= at > column && *cell && !text_is(cell, "-");
    }
    return used ? width : 0;
}

void table_print(table *whole, FILE *to) {
    size_t *widths = allocate(whole->columns, sizeof *widths);
    for (size_t index = 0; index < whole->columns; index++)
        widths[index] = column_width(whole, index);
    size_t column = 0;
    size_t owed = 0; /* spaces wait for text, so that no line ends in them */
    for (size_t at = 0; at < whole->count && whole->count > whole->columns; at++) {
        const char *cell = whole->cells[at];
        if (widths[column] > 0) {
            const size_t padding = widths[column] - shown_width(cell);
            const size_t before = whole->headings[column][0] == '>' ? padding : 0;
            owed += before;
            if (*cell)
                fprintf(to, "%*s%s", (int)owed, "", cell);
            owed = (*cell ? 0 : owed) + padding - before + 2;
        }
        if (++column == whole->columns) {
            fputc('\n', to);
            column = 0;
            owed = 0;
        }
    }
    for (size_t at = 0; at < whole->count; at++)
        free(whole->cells[at]);
    free(whole->cells);
    free(widths);
    *whole = (table){0};
}
