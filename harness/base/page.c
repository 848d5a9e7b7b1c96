#include "base/page.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

/* Whether Markdown might read the character at `at` as markup, or as the start of a link. */
static bool is_markup(const char *text, const char *at) {
    const bool leads = text + strspn(text, "0123456789 ") == at;
    const bool starts_list = strchr("-+.)", *at) && (at[1] == ' ' || !at[1]);
    return strchr("\\`*_[]|~$#@", *at) || (leads && starts_list) || text_starts(at, "://") ||
           (*at == '.' && at - text >= 3 && strncasecmp(at - 3, "www", 3) == 0);
}

void page_put(const page *to, const char *text) {
    for (const char *at = text; *at; at++) {
        if (iscntrl((unsigned char)*at))
            fputc('?', to->stream);
        else if (to->style != PAGE_TEXT && strchr("<>&", *at))
            fputs(*at == '<' ? "&lt;" : *at == '>' ? "&gt;" : "&amp;", to->stream);
        else if (to->style == PAGE_HTML && strchr("\"'", *at))
            fprintf(to->stream, "&#%d;", *at);
        else if (to->style == PAGE_MARKDOWN && is_markup(text, at))
            fprintf(to->stream, "\\%c", *at);
        else
            fputc(*at, to->stream);
    }
}

void page_end(page *to) {
    if (to->in_fields && to->style == PAGE_HTML)
        fputs("</dl>\n", to->stream);
    to->in_fields = false;
}

void page_begin_block(page *to) {
    page_end(to);
    if (to->begun && (to->style == PAGE_MARKDOWN || (to->style == PAGE_TEXT && to->owes_gap)))
        fputc('\n', to->stream);
    to->begun = true;
    to->owes_gap = false;
}

void page_gap(page *to) {
    to->owes_gap = true;
}

static void put_formatted(const page *to, const char *format, va_list arguments) {
    char *text = text_of_list(format, arguments);
    page_put(to, text);
    free(text);
}

void page_heading(page *to, int level, const char *format, ...) {
    page_gap(to);
    page_begin_block(to);
    if (to->style == PAGE_HTML)
        fprintf(to->stream, "<h%d>", level);
    if (to->style == PAGE_MARKDOWN)
        fprintf(to->stream, "%.*s ", level, "######");
    va_list arguments;
    va_start(arguments, format);
    put_formatted(to, format, arguments);
    va_end(arguments);
    if (to->style == PAGE_HTML)
        fprintf(to->stream, "</h%d>", level);
    fputc('\n', to->stream);
}

void page_line(page *to, const char *format, ...) {
    page_begin_block(to);
    fputs(to->style == PAGE_HTML ? "<p>" : "", to->stream);
    va_list arguments;
    va_start(arguments, format);
    put_formatted(to, format, arguments);
    va_end(arguments);
    fputs(to->style == PAGE_HTML ? "</p>\n" : "\n", to->stream);
}

void page_field(page *to, const char *name, const char *format, ...) {
    static const char *const before[] = {"", "- ", "<dt>"};
    if (!to->in_fields) {
        page_begin_block(to);
        fputs(to->style == PAGE_HTML ? "<dl>\n" : "", to->stream);
    }
    to->in_fields = true;
    fputs(before[to->style], to->stream);
    page_put(to, name);
    if (to->style == PAGE_TEXT)
        fprintf(to->stream, "%*s", strlen(name) < 12 ? 12 - (int)strlen(name) : 1, "");
    else
        fputs(to->style == PAGE_HTML ? "</dt><dd>" : *name ? ": " : "", to->stream);
    va_list arguments;
    va_start(arguments, format);
    put_formatted(to, format, arguments);
    va_end(arguments);
    fputs(to->style == PAGE_HTML ? "</dd>\n" : "\n", to->stream);
}
