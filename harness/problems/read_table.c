/* Tables of numbers as people and spreadsheets write them. Nothing ambiguous is guessed. */
#include "problems/decode.h"
#include "problems/grid_data.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    char separator; /* ' ' stands for any run of white space */
    size_t line;
    char **cells;
    size_t count, cell_room, value_room;
    size_t first_line;
    size_t point_line, comma_line; /* the first with each kind of decimal mark */
    bool comma_is_decimal;         /* some comma was not followed by exactly three digits */
} table_reader;

static bool is_number_start(char letter) {
    return isdigit((unsigned char)letter) || letter == '-' || letter == '+' || letter == '.' ||
           letter == ',';
}

/* From the first line that starts like a number, since a title may hold any punctuation. */
static char find_separator(const char *text) {
    for (; *text; text += strcspn(text, "\n"), text += *text == '\n') {
        const char *start = text + strspn(text, " \t\"");
        const size_t length = strspn(start, "0123456789+-.,;eE \t\"");
        if (!is_number_start(*start) || (start[length] && !strchr("\n#nNiI", start[length])) ||
            strcspn(start, "0123456789") >= length)
            continue;
        bool quoted = start > text && start[-1] == '"';
        bool bare_comma = false;
        bool bare_space = false;
        for (size_t at = 1, filled = 0; at < length; at++) {
            quoted ^= start[at] == '"';
            bare_comma |= start[at] == ',' && !quoted;
            if (isblank((unsigned char)start[at]))
                continue;
            bare_space |= filled + 1 < at && start[filled] != ',' && start[at] != ',';
            filled = at;
        }
        if (memchr(start, ';', length))
            return ';';
        return bare_comma && !bare_space ? ',' : ' ';
    }
    return ',';
}

static void add_cell(table_reader *in, char *cell) {
    cell = text_trim(cell);
    const size_t length = strlen(cell);
    if (length >= 2 && cell[0] == '"' && cell[length - 1] == '"') {
        cell[length - 1] = '\0';
        cell = text_trim(cell + 1);
    }
    if (in->separator == ' ' && !*cell)
        return;
    if (in->count == in->cell_room)
        in->cells = resize(in->cells, in->cell_room = 2 * in->cell_room + 64, sizeof *in->cells);
    in->cells[in->count++] = cell;
}

/* A spreadsheet's error value also starts with '#', and must not take its row with it unseen. */
static void cut_comment(char *line) {
    static const char *const errors[] = {"#DIV/0!", "#N/A",  "#NAME?", "#NULL!",
                                         "#NUM!",   "#REF!", "#VALUE!"};
    char *mark = strchr(line, '#');
    for (size_t index = 0; mark && index < COUNT_OF(errors); index++)
        if (text_starts(mark, errors[index]))
            return;
    if (mark)
        *mark = '\0';
}

/* Drops a comment, and the empty cells that spreadsheets leave at the end. */
static void split_row(table_reader *in, char *line) {
    cut_comment(line);
    in->count = 0;
    bool quoted = false;
    for (char *at = line;; at++) {
        quoted ^= *at == '"';
        const bool last = *at == '\0';
        if (last || (!quoted && (*at == in->separator || (in->separator == ' ' && *at == '\t')))) {
            *at = '\0';
            add_cell(in, line);
            line = at + 1;
        }
        if (last)
            break;
    }
    while (in->count > 0 && !*in->cells[in->count - 1])
        in->count--;
}

static bool cell_value(char *cell, double *value) {
    char *comma = strchr(cell, ',');
    char *end = NULL;
    if (comma)
        *comma = '.';
    *value = strtod(cell, &end);
    if (comma)
        *comma = ',';
    return end != cell && *end == '\0' && !strpbrk(cell, "xX");
}

/* Mostly words. A row of numbers with one typing error is not a heading. */
static bool is_heading(const table_reader *in) {
    size_t words = 0;
    for (size_t index = 0; index < in->count; index++) {
        double value = 0;
        words += !is_number_start(*in->cells[index]) && !strchr("#", *in->cells[index]) &&
                 !cell_value(in->cells[index], &value);
    }
    return 2 * words >= in->count;
}

static void note_marks(table_reader *in, const char *cell) {
    const char *comma = strchr(cell, ',');
    if (comma) {
        in->comma_line = in->comma_line ? in->comma_line : in->line;
        in->comma_is_decimal |=
            strlen(comma) != 4 || text_starts(cell + (*cell == '-'), "0,") || in->separator == ';';
    } else if (strchr(cell, '.') && !in->point_line) {
        in->point_line = in->line;
    }
}

static bool add_row(table_reader *in, grid_data *grid, failure *why) {
    if (grid->rows == 0) {
        grid->columns = in->count;
        in->first_line = in->line;
    }
    if (in->count != grid->columns)
        return hstar_fail(why, "line %zu has %zu values, and line %zu has %zu: the array is ragged",
                          in->line, in->count, in->first_line, grid->columns);
    if ((grid->rows + 1) * grid->columns > in->value_room)
        grid->values = resize(grid->values, in->value_room = 2 * (grid->rows + 1) * grid->columns,
                              sizeof(double));
    for (size_t index = 0; index < in->count; index++) {
        double *value = &grid->values[grid->rows * grid->columns + index];
        if (!cell_value(in->cells[index], value) || !isfinite(*value))
            return hstar_fail(why, "line %zu, column %zu: '%.40s' is not a finite number", in->line,
                              index + 1, in->cells[index]);
        note_marks(in, in->cells[index]);
    }
    grid->rows++;
    return true;
}

/* What pandas writes as the headings of an array. */
static bool starts_with_column_numbers(const grid_data *grid) {
    bool counts = grid->columns >= 3 && grid->rows >= 2;
    bool repeats = counts;
    for (size_t column = 0; counts && column < grid->columns; column++) {
        counts = grid->values[column] == (double)column;
        repeats = repeats && grid->values[grid->columns + column] == (double)column;
    }
    return counts && !repeats;
}

static bool is_unambiguous(const table_reader *in, const grid_data *grid, failure *why) {
    if (grid->rows == 0)
        return hstar_fail(why, "it has no rows of numbers");
    if (in->comma_line && in->point_line)
        return hstar_fail(why,
                          "line %zu has a decimal comma and line %zu a point; use one mark, and no "
                          "thousands separators",
                          in->comma_line, in->point_line);
    if (in->comma_line && !in->comma_is_decimal)
        return hstar_fail(
            why, "line %zu: a comma may mark decimals or thousands; write numbers with a point",
            in->comma_line);
    return !starts_with_column_numbers(grid) ||
           hstar_fail(
               why,
               "line %zu is 0, 1, 2, ..., which may be headings or data; remove it, or save the "
               "array as .npy",
               in->first_line);
}

bool read_text_table(file_content *content, grid_data *grid, failure *why) {
    if (!decode_text(content, why))
        return false;
    table_reader in = {.separator = find_separator(content->bytes)};
    bool good = true;
    for (char *rest = content->bytes, *line; good && (line = strsep(&rest, "\n"));) {
        in.line++;
        split_row(&in, line);
        if (in.count > 0 && (grid->rows > 0 || !is_heading(&in)))
            good = add_row(&in, grid, why);
    }
    free(in.cells);
    return good && is_unambiguous(&in, grid, why);
}
