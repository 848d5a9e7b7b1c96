#include "base/page.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { WIDEST_TEXT = 100, NARROWEST_TEXT = 40, LINE_INDENT = 2, FIELD_INDENT = 12 };

size_t page_width_of(FILE *stream) {
    struct winsize window = {0};
    if (!isatty(fileno(stream)))
        return 0;
    if (ioctl(fileno(stream), TIOCGWINSZ, &window) != 0 || window.ws_col == 0)
        return WIDEST_TEXT;
    return max_size(NARROWEST_TEXT, min_size(WIDEST_TEXT, window.ws_col));
}

bool page_shows(page *to, const char *detail) {
    if (to->is_brief)
        key_set_add(&to->held_back, detail);
    return !to->is_brief;
}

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

/* Returns the last space at which a line can end within `room`, or else the next; or NULL. */
static char *line_end(char *text, size_t room) {
    if (strlen(text) <= room)
        return NULL;
    for (char *at = text + room; at > text; at--)
        if (*at == ' ' && at[1] != '=' && at[-1] != '=')
            return at;
    return strchr(text + room, ' ');
}

/* The text starts in that column, and its further lines are indented. */
static void put_wrapped(const page *to, size_t column, size_t indent, const char *format,
                        va_list arguments) {
    char *text = text_of_list(format, arguments);
    char *rest = text;
    while (to->style == PAGE_TEXT && to->width > column) {
        char *end = line_end(rest, to->width - column);
        if (!end)
            break;
        *end = '\0';
        page_put(to, rest);
        fprintf(to->stream, "\n%*s", (int)indent, "");
        rest = end + 1;
        column = indent;
    }
    page_put(to, rest);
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
    put_wrapped(to, 0, LINE_INDENT, format, arguments);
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
        fprintf(to->stream, "%*s",
                strlen(name) < FIELD_INDENT ? FIELD_INDENT - (int)strlen(name) : 1, "");
    else
        fputs(to->style == PAGE_HTML ? "</dt><dd>" : *name ? ": " : "", to->stream);
    va_list arguments;
    va_start(arguments, format);
    put_wrapped(to, max_size(FIELD_INDENT, strlen(name) + 1), FIELD_INDENT, format, arguments);
    va_end(arguments);
    fputs(to->style == PAGE_HTML ? "</dd>\n" : "\n", to->stream);
}

void page_unbroken_line(page *to, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *text = pool_take(text_of_list(format, arguments));
    va_end(arguments);
    const size_t width = to->width;
    to->width = 0;
    page_line(to, "%s", text);
    to->width = width;
}

void page_unbroken_field(page *to, const char *name, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *text = pool_take(text_of_list(format, arguments));
    va_end(arguments);
    const size_t width = to->width;
    to->width = 0;
    page_field(to, name, "%s", text);
    to->width = width;
}
