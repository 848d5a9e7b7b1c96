#include "problems/arrays/headings.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { NO_AXIS = 3, LONGEST = 80 };

static bool is_among(const char *word, size_t length, const char *list) {
    for (; *list; list += strcspn(list, " "), list += *list == ' ')
        if (strcspn(list, " ") == length && strncmp(list, word, length) == 0)
            return true;
    return false;
}

/* Such as x, X [m], x_m, xcoord, pos_x, Points:0 or lon; but not k_x, which is a value. */
static size_t axis_named(const char *heading) {
    static const char *const names[] = {"x lon long longitude easting r radius",
                                        "y lat latitude northing", "z"};
    static const char places[] = "c pos position coord coords coordinate coordinates point points "
                                 "centre center centroid cell node grid loc location utm";
    char name[LONGEST] = "";
    for (size_t at = 0; heading[at] && !strchr("([", heading[at]) && at + 1 < sizeof name; at++)
        name[at] = (char)(isalnum((unsigned char)heading[at]) ? tolower(heading[at]) : ' ');
    const char *word = text_trim(name);
    const size_t first = strcspn(word, " "), whole = strlen(word);
    for (size_t axis = 0; axis < 3 && whole > 0; axis++) {
        const bool ends_so = word[whole - 1] == "xyz"[axis] ||
                             (word[whole - 1] == "012"[axis] && first < whole && first > 4);
        if (is_among(word, first, names[axis]) ||
            (*word == "xyz"[axis] && is_among(word + 1, first - 1, places)) ||
            (ends_so && whole > 2 && is_among(word, min_size(first, whole - 1), places + 2)))
            return axis;
    }
    return NO_AXIS;
}

heading_meaning meaning_of_heading(const char *heading) {
    static const char *const index_names[] = {"row", "rows", "index", "idx", "id", "Unnamed: 0"};
    for (size_t at = 0; at < COUNT_OF(index_names); at++)
        if (strcasecmp(heading, index_names[at]) == 0)
            return HEADING_OF_INDEX;
    const size_t axis = axis_named(heading);
    if (axis == NO_AXIS)
        return HEADING_OF_ANYTHING;
    return axis == 1 ? HEADING_OF_Y : HEADING_OF_X_OR_Z;
}

/* Among spaces, a unit in brackets belongs to the heading before it. */
static size_t heading_length(const char *text, char separator) {
    size_t length = 0;
    bool quoted = false;
    for (int depth = 0; text[length]; length++) {
        const char letter = text[length], next = text[length + strspn(text + length, " ")];
        quoted ^= letter == '"';
        depth += (letter == '(' || letter == '[') - (letter == ')' || letter == ']');
        if (letter == separator && !quoted &&
            (separator != ' ' || (depth <= 0 && next != '(' && next != '[')))
            break;
    }
    return length;
}

/* Whether two headings differ only in a number, or are letters that follow each other. */
static bool follows(const char *before, const char *heading) {
    const size_t stem = strcspn(heading, "-0123456789");
    if (heading[stem] && strcspn(before, "-0123456789") == stem)
        return strncmp(before, heading, stem) == 0;
    return strlen(heading) <= 2 && strlen(before) <= strlen(heading) && *before && *heading &&
           (heading[strlen(heading) - 1] - before[strlen(before) - 1] + 26) % 26 == 1;
}

static table_headings read_headings(const char *line, char separator, size_t to_skip) {
    table_headings found = {.are_numbered = true};
    char before[LONGEST] = "", text[LONGEST];
    separator = (char)(separator == ' ' && strchr(line, '\t') ? '\t' : separator);
    for (line += strspn(line, "#%! "); *line;) {
        const size_t length = heading_length(line, separator);
        snprintf(text, sizeof text, "%.*s", (int)min_size(length, LONGEST), line);
        line += length + (line[length] != '\0');
        for (char *quote = text; (quote = strchr(quote, '"'));)
            *quote = ' ';
        const char *heading = text_trim(text);
        if (!*heading)
            continue;
        if (to_skip > 0) {
            to_skip--;
            continue;
        }
        if (found.count++ == 0)
            snprintf(found.first, sizeof found.first, "%s", heading);
        else
            found.are_numbered &= follows(before, heading);
        const size_t axis = axis_named(heading);
        if (axis != NO_AXIS) {
            found.repeats_axis |= found.of_axis[axis] > 0;
            found.of_axis[axis] = found.count;
        }
        snprintf(before, sizeof before, "%s", heading);
    }
    /* A to Z names an x too. */
    if (found.are_numbered && found.count > 4)
        memset(found.of_axis, 0, sizeof found.of_axis);
    return found;
}

table_headings headings_in(const char *line, char separator) {
    return read_headings(line, separator, 0);
}

table_headings headings_after_first(const char *line, char separator) {
    return read_headings(line, separator, 1);
}
