#include "problems/reading/ini_lines.h"

#include <ctype.h>
#include <ini.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef struct {
    char *rest;
    ini_entry entry;
    size_t entries;
    ini_entry_handler *handler;
    void *context;
    bool failed;
    failure cause;
} line_feed;

/* No expression holds ';' or '#'. A file's name may, so there a comment needs a space before it. */
static void cut_comment(char *line) {
    const bool names_file = strcasestr(line, "file:") || strncasecmp(line, "mask", 4) == 0;
    for (char *at = line; *at; at++)
        if ((*at == ';' || *at == '#') &&
            (!names_file || at == line || isblank((unsigned char)at[-1]))) {
            *at = '\0';
            return;
        }
}

static char *unquoted(char *value) {
    char *closing = *value == '"' || *value == '\'' ? strchr(value + 1, *value) : NULL;
    if (!closing || closing[1] != '\0')
        return value;
    *closing = '\0';
    return text_trim(value + 1);
}

/* inih gets each line only up to its '='; the value, however long, waits here. */
static char *next_line(char *buffer, int size, void *stream) {
    line_feed *feed = stream;
    char *line = feed->failed ? NULL : strsep(&feed->rest, "\n");
    if (!line)
        return NULL;
    feed->entry.line++;
    line = text_trim(line);
    cut_comment(line);
    line = text_trim(line);
    const size_t length = strlen(line);
    const size_t head = strcspn(line, "=:");
    if (*line == '[' && line[length - 1] == ']') {
        line[length - 1] = '\0';
        snprintf(buffer, (size_t)size, "[%.40s]\n", text_trim(line + 1));
    } else if (*line == '[') {
        snprintf(buffer, (size_t)size, "[\n");
    } else {
        snprintf(buffer, (size_t)size, "%.*s%s\n", (int)(head < 40 ? head : 40), line,
                 line[head] ? "=" : "");
        feed->entry.value = line[head] ? unquoted(text_trim(line + head + 1)) : NULL;
    }
    return buffer;
}

static int take(void *user, const char *section, const char *name, const char *empty_value) {
    (void)empty_value;
    line_feed *feed = user;
    if (!name || !feed->entry.value)
        return name == NULL;
    feed->entry.section = section;
    feed->entry.name = name;
    feed->entries++;
    feed->failed = !feed->handler(feed->context, &feed->entry, &feed->cause);
    return !feed->failed;
}

bool ini_read(const char *text, ini_entry_handler *handler, void *context, failure *why) {
    char *copy = text_of("%s", text);
    line_feed feed = {.rest = copy, .handler = handler, .context = context};
    const int first_bad = ini_parse_stream(next_line, &feed, take, &feed);
    free(copy);
    if (first_bad == 0)
        return feed.entries > 0 || hstar_fail(why, "it has no keys");
    return hstar_fail(why, "line %d: %s", first_bad,
                      feed.failed && (size_t)first_bad == feed.entry.line
                          ? feed.cause.text
                          : "expected [section] or key = value; start a title or comment with ';'");
}
