/* inih without its habits: an indented line is no continuation, and a line may have any length. */
#ifndef HSTAR_PROBLEMS_READING_INI_LINES_H
#define HSTAR_PROBLEMS_READING_INI_LINES_H

#include "base/base.h"

typedef struct {
    size_t line;
    const char *section, *name;
    char *value; /* trimmed, and without its comment; the handler may overwrite it */
} ini_entry;

typedef bool ini_entry_handler(void *context, const ini_entry *entry, failure *why);

/* Stops at the first failure, whose message then starts with "line N: ". */
bool ini_read(const char *text, ini_entry_handler *handler, void *context, failure *why);

#endif
