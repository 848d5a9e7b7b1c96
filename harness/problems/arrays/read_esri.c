/*
 * ESRI's ASCII grids, whose first row is the north. They span the domain, wherever they lie. The
 * keys of the header may come in any order, after a title or comments, and a spreadsheet may have
 * put its separators between the words.
 */
#include "problems/arrays/grid_data.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* The format gives this value to a header that has no NODATA_value. */
static const double default_no_data = -9999;

static const char between_key_and_value[] = " \t=:,;";

static const char *next_line(const char *line) {
    line += strcspn(line, "\n");
    return *line ? line + 1 : line;
}

static bool starts_with_number(const char *text) {
    char *end = NULL;
    (void)strtod(text, &end);
    return end != text && !isalpha((unsigned char)*end);
}

/* Returns where a key's number begins in the header, which ends at `end`; or NULL. */
static const char *find_value(const char *text, const char *end, const char *key) {
    for (const char *line = text; line < end; line = next_line(line)) {
        const char *stop = line + strcspn(line, "#%\n");
        for (const char *at = line; at < stop && at < end; at++) {
            const bool begins_word = at == line || isblank((unsigned char)at[-1]);
            if (!begins_word || strncasecmp(at, key, strlen(key)) != 0)
                continue;
            const char *after = at + strlen(key);
            if (strspn(after, between_key_and_value) > 0 || *after == '\n')
                return after + strspn(after, between_key_and_value);
        }
    }
    return NULL;
}

/* Returns the first line that begins with a number. */
static const char *first_line_of_numbers(const char *text) {
    while (*text && (text[strspn(text, " \t")] == '\n' || !starts_with_number(text)))
        text = next_line(text);
    return text;
}

bool is_esri_grid(const char *text) {
    if (strncasecmp(text + strspn(text, " \t\n"), "ncols", strlen("ncols")) == 0)
        return true;
    const char *end = first_line_of_numbers(text);
    const char *columns = find_value(text, end, "ncols");
    const char *rows = find_value(text, end, "nrows");
    return columns && rows && isdigit((unsigned char)*columns) && isdigit((unsigned char)*rows);
}

bool has_header_of_map(const char *text) {
    static const char *const marks[] = {"nodata", "xllc", "north:"};
    char *header =
        text_of("%.*s", (int)min_size((size_t)(first_line_of_numbers(text) - text), 4096), text);
    bool has_mark = false;
    for (size_t index = 0; index < COUNT_OF(marks); index++)
        has_mark |= strcasestr(header, marks[index]) != NULL;
    free(header);
    return has_mark;
}

/* The words of a grid, from the first line that has its size on. */
typedef struct {
    const char *separators;
    char *rest, *word;
} word_reader;

static void advance(word_reader *in) {
    in->word = strtok_r(NULL, in->separators, &in->rest);
}

/* Returns false if the word is no number. A comma that separates nothing marks the decimals. */
static bool number_of(char *word, double *value) {
    char *comma = strchr(word, ',');
    if (comma)
        *comma = '.';
    char *end = NULL;
    *value = strtod(word, &end);
    return end != word && *end == '\0';
}

/* Blanks out the comments, and the lines of a title: those before the first that has a known key.
 */
static void blank_out_remarks(char *text) {
    static const char *const keys[] = {"ncols", "nrows",    "xll", "yll",
                                       "dx",    "cellsize", "dy",  "nodata"};
    bool is_title = true;
    for (char *line = text; *line; line += next_line(line) - line) {
        const char *start = line + strspn(line, " \t");
        for (size_t index = 0; is_title && index < COUNT_OF(keys); index++)
            is_title = strncasecmp(start, keys[index], strlen(keys[index])) != 0;
        char *remark = is_title ? line : line + strcspn(line, "#%\n");
        memset(remark, ' ', strcspn(remark, "\n"));
    }
}

static bool read_header(word_reader *in, size_t *columns, size_t *rows, double *no_data,
                        failure *why) {
    while (in->word && isalpha((unsigned char)*in->word) && strcasecmp(in->word, "nan") != 0) {
        const char *key = in->word;
        advance(in);
        bool is_sound = in->word;
        if (is_sound && strcasecmp(key, "ncols") == 0)
            is_sound = parse_count(in->word, columns);
        else if (is_sound && strcasecmp(key, "nrows") == 0)
            is_sound = parse_count(in->word, rows);
        else if (is_sound && strncasecmp(key, "nodata", strlen("nodata")) == 0)
            is_sound = number_of(in->word, no_data);
        if (!is_sound)
            return hstar_fail(why, "its header has no sound value for '%.40s'", key);
        advance(in);
    }
    return true;
}

bool read_esri_grid(file_content *content, grid_data *grid, failure *why) {
    blank_out_remarks(content->bytes);
    const bool has_commas_between = strcasestr(content->bytes, "ncols,");
    word_reader in = {.separators = has_commas_between ? " \t\n=:;," : " \t\n=:;"};
    in.word = strtok_r(content->bytes, in.separators, &in.rest);
    size_t columns = 0;
    size_t rows = 0;
    double no_data = default_no_data;
    if (!read_header(&in, &columns, &rows, &no_data, why))
        return false;
    if ((double)columns * (double)rows > (double)content->size)
        return hstar_fail(why, "it is truncated: %zu x %zu values do not fit in it", rows, columns);
    if (!grid_data_allocate(grid, columns, rows, 1, why))
        return false;
    for (size_t at = 0; at < rows * columns; at++, advance(&in)) {
        double *value = &grid->values[(rows - 1 - at / columns) * columns + at % columns];
        if (!in.word || !number_of(in.word, value))
            return hstar_fail(why, "row %zu, column %zu is missing or is not a number",
                              at / columns + 1, at % columns + 1);
    }
    grid_data_mark_no_data(grid, no_data);
    return !in.word || hstar_fail(why, "it has more than its %zu x %zu values", rows, columns);
}
