/* Tables of numbers as people and spreadsheets write them. Nothing ambiguous is guessed. */
#include "problems/arrays/flat_list.h"
#include "problems/arrays/table_labels.h"
#include "problems/reading/decode.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static bool is_number_start(char letter) {
    return isdigit((unsigned char)letter) || letter == '-' || letter == '+' || letter == '.' ||
           letter == ',';
}

/* Whether tabs alone part the cells, as many on each line, and some cell is empty. */
static bool has_gaps_among_tabs(const char *text) {
    if (strchr(text, ' ') ||
        !(strstr(text, "\t\t") || strstr(text, "\t\n") || strstr(text, "\n\t")))
        return false;
    size_t first = 0;
    for (size_t tabs = 0; *text; text++) {
        tabs += *text == '\t';
        if (*text != '\n')
            continue;
        first = first ? first : tabs;
        if (tabs != first)
            return false;
        tabs = 0;
    }
    return true;
}

/* From the first line that starts like a number, since a title may hold any punctuation. */
static char find_separator(const char *whole) {
    if (has_gaps_among_tabs(whole))
        return '\t';
    for (const char *text = whole; *text; text += strcspn(text, "\n"), text += *text == '\n') {
        const char *start = text + strspn(text, " \t\"");
        if (*text == '\t' && text == whole && strchr(text, '\n') && strchr(text, '\n')[1] != '\t')
            return '\t';                    /* an empty corner */
        if (*start == ',' || *start == ';') /* after an empty cell */
            return *start == ';' || memchr(start, ';', strcspn(start, "\n")) ? ';' : ',';
        const size_t length = strspn(start, "0123456789+-.,;eEdD \t\"");
        if (!is_number_start(*start) || (start[length] && !strchr("\n#nNiITF", start[length])) ||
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
    return (char)(strchr(whole, ';') ? ';' : strchr(whole, ',') ? ',' : ' ');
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
    char *mark = line[strspn(line, " \t")] == '%' ? line : strchr(line, '#');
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
    const size_t all = in->count;
    while (in->count > 0 && !*in->cells[in->count - 1] && (!in->keeps_gaps || in->count == 1))
        in->count--;
    in->empty_rows += all > 1 && in->count == 0;
    in->empty_columns = in->count > 0 ? all - in->count : in->empty_columns;
}

static bool word_value(const char *cell, double *value) {
    static const struct {
        const char *word;
        double value;
    } words[] = {{"true", 1}, {"false", 0}, {"na", NAN}, {"<na>", NAN}};
    for (size_t index = 0; index < COUNT_OF(words); index++)
        if (strcasecmp(cell, words[index].word) == 0) {
            *value = words[index].value;
            return true;
        }
    return false;
}

/* Fortran writes D for E, and leaves the letter out before an exponent of three digits. */
static bool cell_value(const char *cell, double *value) {
    char plain[400];
    size_t length = 0;
    for (const char *at = cell; *at && length + 2 < sizeof plain; at++) {
        if (at > cell && strchr("+-", *at) && isdigit((unsigned char)at[-1]) && strlen(at) == 4 &&
            strchr(cell, '.'))
            plain[length++] = 'e';
        plain[length++] = (char)(*at == ',' ? '.' : *at == 'D' || *at == 'd' ? 'e' : *at);
    }
    plain[length] = '\0';
    char *end = NULL;
    *value = strtod(plain, &end);
    return (end != plain && *end == '\0' && length + 2 < sizeof plain && !strpbrk(cell, "xX")) ||
           word_value(cell, value);
}

static bool is_heading(const table_reader *in) {
    const size_t first = in->has_index && in->headings > 0;
    size_t words = 0;
    for (size_t index = first; index < in->count; index++) {
        double value = 0;
        words += !is_number_start(*in->cells[index]) && !strchr("#", *in->cells[index]) &&
                 !cell_value(in->cells[index], &value);
    }
    return 2 * words >= in->count - first;
}

/* A comment counts only if it names positions. A row of units leaves the names above it. */
static void note_headings(table_reader *in, const char *line) {
    const table_headings names = headings_in(line, in->separator);
    if (headings_name_axes(&names) ||
        (in->count > 0 && !(headings_name_axes(&in->names) && names.count <= in->names.count))) {
        in->names = names;
        in->later_names = headings_after_first(line, in->separator);
    }
    if (in->count == 0)
        return;
    in->headings = in->count;
    in->has_index |= !*in->cells[0]; /* as pandas and R write it */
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

/* Returns whether a cell holds a word or a date, either of which can label a row. */
static bool is_row_name(const char *cell) {
    const bool is_date = strspn(cell, "0123456789") == 4 && cell[4] == '-';
    double value = 0;
    return (isalpha((unsigned char)*cell) || is_date) && !cell_value(cell, &value);
}

/* The first cell of the first row of numbers may show that the table has a named index. */
static void note_first_cell(table_reader *in) {
    if (in->has_index || in->count < 2 || !is_row_name(in->cells[0]))
        return;
    if (in->headings == 0) {
        snprintf(in->corner, sizeof in->corner, "%s", in->cells[0]);
        in->has_index = true;
    } else {
        in->has_row_names = in->names.count == in->count;
    }
}

static bool read_cell(table_reader *in, size_t row, size_t column, double *value, failure *why) {
    const char *cell = in->cells[column];
    const bool is_corner = row + column == 0 && in->headings == 0;
    if (column == 0 && in->has_row_names) {
        *value = NAN;
        in->has_word_index = true;
        return is_row_name(cell) || hstar_fail(why,
                                               "line %zu begins with '%.40s', and line %zu with a "
                                               "name, which is not a finite number",
                                               in->line, cell, in->first_line);
    }
    if (cell_value(cell, value) && !isinf(*value)) {
        note_marks(in, cell);
        in->integers[row > 0][column > 0] += cell[strspn(cell, "-0123456789")] == '\0';
        return true;
    }
    *value = NAN;
    in->may_have_gaps = !*cell;
    in->has_word_index |= column == 0 && *cell;
    in->has_index |= is_corner && !*cell && !in->keeps_gaps;
    return (column == 0 && in->has_index) || (!*cell && in->keeps_gaps) ||
           hstar_fail(why, "line %zu, column %zu: '%.40s' is not a finite number", in->line,
                      column + 1, cell);
}

static bool add_row(table_reader *in, grid_data *grid, failure *why) {
    if (grid->rows == 0) {
        grid->columns = in->count;
        in->first_line = in->line;
        note_first_cell(in);
    }
    double last = 0;
    if (in->count != grid->columns && !cell_value(in->cells[in->count - 1], &last) &&
        *in->cells[in->count - 1])
        return hstar_fail(why, "line %zu ends with '%.40s', which is not a finite number", in->line,
                          in->cells[in->count - 1]);
    if (in->count != grid->columns) {
        in->may_have_gaps = true;
        return hstar_fail(
            why,
            "line %zu has %zu values, and line %zu has %zu: the array is ragged; a list "
            "that is wrapped over lines needs nx and ny as numbers whose product is its length",
            in->line, in->count, in->first_line, grid->columns);
    }
    if ((grid->rows + 1) * grid->columns > MOST_VALUES)
        return hstar_fail(why, "it has more than the limit of %d values", MOST_VALUES);
    if ((grid->rows + 1) * grid->columns > in->value_room)
        grid->values = resize(grid->values, in->value_room = 2 * (grid->rows + 1) * grid->columns,
                              sizeof(double));
    for (size_t index = 0; index < in->count; index++)
        if (!read_cell(in, grid->rows, index, &grid->values[grid->rows * grid->columns + index],
                       why))
            return false;
    grid->rows++;
    return true;
}

static bool add_to_list(table_reader *in, grid_data *grid, failure *why) {
    if (grid->rows + in->count > MOST_VALUES)
        return hstar_fail(why, "it has more than the limit of %d values", MOST_VALUES);
    if (grid->rows + in->count > in->value_room) {
        in->value_room = 2 * (grid->rows + in->count);
        grid->values = resize(grid->values, in->value_room, sizeof(double));
    }
    grid->columns = 1;
    for (size_t index = 0; index < in->count; index++) {
        if (!cell_value(in->cells[index], &grid->values[grid->rows++]))
            return hstar_fail(why, "line %zu has a word among its numbers", in->line);
        note_marks(in, in->cells[index]);
    }
    return true;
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
    return true;
}

static bool read_rows(table_reader *in, const char *text, grid_data *grid, failure *why) {
    char *copy = text_of("%s", text);
    bool good = true;
    grid->rows = 0;
    grid->planes = 1;
    for (char *rest = copy, *line; good && (line = strsep(&rest, "\n"));) {
        in->line++;
        char *whole = grid->rows == 0 ? text_of("%s", line) : NULL;
        if (strcmp(line, "\"\"") == 0) /* a gap in a single column */
            memcpy(line, "na", 2);
        split_row(in, line);
        if (whole && (in->count == 0 || is_heading(in)))
            note_headings(in, whole);
        else if (in->count > 0)
            good = in->is_list ? add_to_list(in, grid, why) : add_row(in, grid, why);
        free(whole);
    }
    free(in->cells);
    free(copy);
    return good;
}

/*
 * Empty rows and columns at the edge are gaps, as pandas writes them, unless they look like a
 * spreadsheet's padding, or like a separator that ends each line.
 */
static bool has_gaps_at_edge(const table_reader *in, const grid_data *grid,
                             bool is_from_spreadsheet) {
    if (isnan(grid->values[0]) && in->headings == 0 && !in->has_word_index &&
        !table_has_both_labels(in, grid))
        return true;
    if (in->empty_rows + in->empty_columns == 0)
        return false;
    if (grid->rows != grid->columns &&
        grid->rows + in->empty_rows == grid->columns + in->empty_columns)
        return true;
    return !is_from_spreadsheet && (in->empty_rows > 0 || in->empty_columns > 1);
}

/* Lines of unequal length are a wrapped list if they have a value for each cell or node. */
static bool read_ragged_list(const char *text, char separator, grid_data *grid) {
    table_reader in = {.separator = separator, .is_list = true};
    failure ignored;
    if (!grid->outline || !read_rows(&in, text, grid, &ignored) ||
        !is_unambiguous(&in, grid, &ignored))
        return false;
    const array_shape shape = outline_stated_shape(grid->outline, grid->rows);
    grid->was_folded = shape_exists(shape);
    if (grid->was_folded)
        grid_data_reshape(grid, shape);
    return grid->was_folded;
}

static bool read_rectangle(const char *text, char separator, bool is_from_spreadsheet,
                           table_reader *in, grid_data *grid, failure *why) {
    const table_reader fresh = {.separator = separator};
    *in = fresh;
    const bool is_read = read_rows(in, text, grid, why);
    if (is_read && !(grid->rows > 0 && has_gaps_at_edge(in, grid, is_from_spreadsheet)))
        return true;
    const bool may_have_gaps = is_read || in->may_have_gaps;
    *in = fresh;
    in->keeps_gaps = true;
    if (may_have_gaps && read_rows(in, text, grid, &(failure){0}))
        return true;
    *in = fresh;
    return is_read && read_rows(in, text, grid, why);
}

bool read_text_table(file_content *content, grid_data *grid, failure *why) {
    const bool is_from_spreadsheet =
        memchr(content->bytes, '\r', content->size) || (unsigned char)*content->bytes >= 0xef;
    if (!decode_text(content, why))
        return false;
    if (is_netpbm(content->bytes))
        return read_netpbm(content, grid, why);
    if (is_esri_grid(content->bytes))
        return read_esri_grid(content, grid, why);
    const char separator = find_separator(content->bytes);
    table_reader in;
    failure cause;
    if (!read_rectangle(content->bytes, separator, is_from_spreadsheet, &in, grid, &cause))
        return read_ragged_list(content->bytes, separator, grid) ||
               hstar_fail(why, "%s", cause.text);
    grid->had_padding = in.empty_rows > 0 || in.empty_columns > 1;
    grid->has_empty_cells = in.keeps_gaps;
    if (!is_unambiguous(&in, grid, why) || !table_find_array(&in, grid, why))
        return false;
    if (has_header_of_map(content->bytes) && !grid->coordinates[1])
        grid->doubt =
            "its header is like a map's, but was passed over: its first row is the south, "
            "and no value marks a gap; for an ESRI grid, begin two lines with ncols and "
            "nrows, and otherwise remove the header";
    return true;
}
