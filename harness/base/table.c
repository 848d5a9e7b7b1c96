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
    into->cells[into->count++] = text_of("%s", text);
    hstar_make_one_line(into->cells[into->count - 1]);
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

static bool aligns_right(const table *whole, size_t column) {
    return whole->headings[column][0] == '>';
}

static void print_aligned_row(const table *whole, char *const *row, const size_t *widths,
                              FILE *to) {
    size_t owed = 0; /* spaces wait for text, so that no line ends in them */
    for (size_t column = 0; column < whole->columns; column++) {
        if (widths[column] == 0)
            continue;
        const size_t padding = widths[column] - shown_width(row[column]);
        const size_t before = aligns_right(whole, column) ? padding : 0;
        owed += before;
        if (*row[column])
            fprintf(to, "%*s%s", (int)owed, "", row[column]);
        owed = (*row[column] ? 0 : owed) + padding - before + 2;
    }
    fputc('\n', to);
}

static void print_markdown_row(const table *whole, char *const *row, const size_t *widths,
                               const page *to) {
    for (size_t column = 0; column < whole->columns; column++)
        if (widths[column] > 0) {
            fputs("| ", to->stream);
            page_put(to, text_trim(row[column]));
            fputc(' ', to->stream);
        }
    fputs("|\n", to->stream);
    for (size_t column = 0; row == whole->cells && column < whole->columns; column++)
        if (widths[column] > 0)
            fputs(aligns_right(whole, column) ? "|---:" : "|---", to->stream);
    fputs(row == whole->cells ? "|\n" : "", to->stream);
}

static void print_html_row(const table *whole, char *const *row, const size_t *widths,
                           const page *to) {
    const char *tag = row == whole->cells ? "th" : "td";
    fputs("<tr>", to->stream);
    for (size_t column = 0; column < whole->columns; column++)
        if (widths[column] > 0) {
            fprintf(to->stream, "<%s%s>", tag,
                    aligns_right(whole, column) ? " class=\"number\"" : "");
            page_put(to, row[column]);
            fprintf(to->stream, "</%s>", tag);
        }
    fputs("</tr>\n", to->stream);
}

static void print_rows(const table *whole, page *to) {
    size_t *widths = allocate(whole->columns, sizeof *widths);
    for (size_t index = 0; index < whole->columns; index++)
        widths[index] = column_width(whole, index);
    page_begin_block(to);
    fputs(to->style == PAGE_HTML ? "<div class=\"scroll\" tabindex=\"0\"><table>\n" : "",
          to->stream);
    for (char *const *row = whole->cells; row < whole->cells + whole->count;
         row += whole->columns) {
        if (to->style == PAGE_TEXT)
            print_aligned_row(whole, row, widths, to->stream);
        else if (to->style == PAGE_MARKDOWN)
            print_markdown_row(whole, row, widths, to);
        else
            print_html_row(whole, row, widths, to);
    }
    fputs(to->style == PAGE_HTML ? "</table></div>\n" : "", to->stream);
    free(widths);
}

void table_print(table *whole, page *to) {
    if (whole->count > whole->columns)
        print_rows(whole, to);
    for (size_t at = 0; at < whole->count; at++)
        free(whole->cells[at]);
    free(whole->cells);
    *whole = (table){0};
}
