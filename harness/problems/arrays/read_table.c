/* Tables of numbers as people and spreadsheets write them. Nothing ambiguous is guessed. */
#include "problems/arrays/grid_data.h"
#include "problems/arrays/headings.h"
#include "problems/decode.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef struct {
    char separator; /* ' ' stands for any run of white space */
    size_t line;
    char **cells;
    size_t count, cell_room, value_room;
    size_t first_line;
    size_t point_line, comma_line; /* the first with each kind of decimal mark */
    bool comma_is_decimal;         /* some comma was not followed by exactly three digits */
    bool keeps_gaps; /* empty cells are missing values, and no spreadsheet's padding */
    bool may_have_gaps;
    size_t headings; /* in the last row of them */
    bool has_index;  /* as the headings say */
    table_headings names;
    table_headings later_names;       /* the same without the first */
    bool has_row_names;               /* every row begins with a name, under a heading */
    char corner[41];                  /* a word that begins a first row of numbers */
    bool has_word_index;              /* its first column holds names */
    size_t empty_rows, empty_columns; /* that were passed over; the columns at the end of a row */
    size_t integers[2][2];            /* cells with only digits, by [after row 1][after column 1] */
} table_reader;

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

/* Whether a cell that is no number names its row, as a word or a date does. */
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
    if (in->count != grid->columns) {
        in->may_have_gaps = true;
        return hstar_fail(why, "line %zu has %zu values, and line %zu has %zu: the array is ragged",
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

static bool increases(const double *values, size_t count, size_t step) {
    for (size_t at = 1; at < count; at++)
        if (!(values[at * step] > values[(at - 1) * step]))
            return false;
    return count > 1;
}

static bool decreases(const double *values, size_t count, size_t step) {
    for (size_t at = 1; at < count; at++)
        if (!(values[at * step] < values[(at - 1) * step]))
            return false;
    return count > 1;
}

/* Positions along the top and down the side, with a corner that is empty or, for gnuplot, a count.
 */
static bool has_both_labels(const table_reader *in, const grid_data *grid) {
    if (in->headings > 0 || grid->rows < 2 || grid->columns < 2)
        return false;
    const double *values = grid->values;
    if (isnan(values[0]))
        return (in->has_index || in->keeps_gaps) &&
               (counts_up(values + 1, grid->columns - 1, 1) ||
                (increases(values + 1, grid->columns - 1, 1) &&
                 (in->has_index || grid->columns > 4)) ||
                (in->has_index &&
                 increases(values + grid->columns, grid->rows - 1, grid->columns)));
    return values[0] == (double)(grid->columns - 1) && grid->columns > 3 && grid->rows > 3 &&
           increases(values + 1, grid->columns - 1, 1) &&
           increases(values + grid->columns, grid->rows - 1, grid->columns) &&
           fabs(values[0] - values[1]) > 2 * (values[2] - values[1]);
}

/*
 * 0, 1, 2 and so on along the first row or column are labels if only they are written as integers,
 * and data if the next line climbs like them. In any other case they may be either.
 */
static bool take_counting_labels(const table_reader *in, grid_data *grid, size_t axis,
                                 failure *why) {
    const size_t step = axis == 0 ? 1 : grid->columns;
    const size_t count = grid->count[axis];
    if (count < 3 || grid->count[1 - axis] < 2 || !counts_up(grid->values, count, step) ||
        (axis == 0 && in->headings > 0))
        return true;
    const bool as_integers = in->integers[axis][1 - axis] + 1 >= count;
    if (as_integers && in->integers[1][1] == 0 && (grid->values[0] == 0 || axis == 1))
        return take_labels(grid, axis, why);
    const double *next = grid->values + (axis == 0 ? grid->columns : 1);
    bool climbs = true;
    for (size_t at = 1; at < count; at++)
        climbs = climbs && (axis == 0 ? next[at] == (double)at && next[0] == 0
                                      : next[at * step] > next[(at - 1) * step]);
    return climbs || grid->values[0] == 1 || (axis == 1 && !as_integers) ||
           hstar_fail(
               why,
               "%s is 0, 1, 2, ..., which may be %s or data; remove it, or save the array as .npy",
               axis == 0 ? short_of("line %zu", in->first_line).text : "its first column",
               axis == 0 ? "headings" : "an index");
}

static bool take_both_labels(grid_data *grid, failure *why) {
    /* The corner goes with the top row, so the side's labels are taken from the rest. */
    grid_data top = {.count = {grid->columns - 1, grid->rows, 1},
                     .values = allocate(grid_data_size(grid), sizeof(double))};
    for (size_t at = 0; at < grid_data_size(&top); at++)
        top.values[at] = grid->values[at + at / top.columns + 1];
    const bool good = take_labels(&top, 0, why);
    grid->rows--;
    for (size_t at = 0; at < grid_data_size(grid); at++) {
        const size_t column = at % grid->columns;
        grid->values[at] = column == 0 ? grid->values[at + grid->columns]
                                       : top.values[at - at / grid->columns - 1];
    }
    grid->coordinates[0] = top.coordinates[0];
    free(top.values);
    return good && take_labels(grid, 1, why);
}

/*
 * Whether the numbers after a word in the corner label the columns. The word might also name a row
 * of data, or stand for a missing value, so either it or the numbers must show what they are.
 */
static bool has_named_corner(const table_reader *in, const grid_data *grid) {
    const size_t count = grid->columns - 1;
    const heading_meaning meaning = meaning_of_heading(in->corner);
    if (grid->rows < 2 || meaning == HEADING_OF_X_OR_Z || !increases(grid->values + 1, count, 1))
        return false;
    if (meaning != HEADING_OF_ANYTHING)
        return true;
    const bool index_counts =
        counts_up(grid->values + grid->columns, grid->rows - 1, grid->columns);
    const bool only_labels_are_integers = in->integers[0][1] == count && in->integers[1][1] == 0;
    return counts_up(grid->values + 1, count, 1) && (index_counts || only_labels_are_integers);
}

/* Whether the first heading names an index, and so stands over no column of values. */
static bool has_named_index(const table_reader *in, const grid_data *grid) {
    const table_headings *later = &in->later_names;
    if (in->has_row_names)
        return true;
    if (in->has_index || grid->columns < 2 || in->names.count != grid->columns ||
        in->names.are_numbered || headings_name_axes(later))
        return false;
    const bool counts = counts_up(grid->values, grid->rows, grid->columns);
    const bool is_in_order = increases(grid->values, grid->rows, grid->columns) ||
                             decreases(grid->values, grid->rows, grid->columns);
    /* An axis with one or two columns beside it is a profile, whose points may be numbered. */
    const bool is_wide = later->count > 2;
    switch (meaning_of_heading(in->names.first)) {
    case HEADING_OF_INDEX:
        return is_in_order;
    case HEADING_OF_Y:
        return is_in_order && is_wide;
    case HEADING_OF_X_OR_Z:
        return counts && is_wide;
    default:
        if (is_wide && later->are_numbered)
            return is_in_order;
        return counts && in->integers[1][0] + 1 == grid->rows && in->integers[1][1] == 0;
    }
}

static bool gather_by_headings(const table_headings *names, grid_data *grid, failure *why) {
    if (names->repeats_axis)
        return hstar_fail(why, "two of its headings name the same axis");
    size_t of_axis[3] = {names->of_axis[0], names->of_axis[1], names->of_axis[2]};
    if (grid->columns == 3 && of_axis[0] && of_axis[1])
        of_axis[2] = 0; /* In a table of just x, y and z, the value is z. */
    return gather_named_points(grid, of_axis, why);
}

/* A list of points has at most three positions and a value, and many more rows than that. */
static bool is_shaped_like_list(const grid_data *grid) {
    return grid->columns <= 4 && grid->rows > 2 * grid->columns;
}

static bool find_array(const table_reader *in, grid_data *grid, failure *why) {
    if (*in->corner)
        return has_named_corner(in, grid)
                   ? take_both_labels(grid, why)
                   : hstar_fail(why, "line %zu, column 1: '%s' is not a finite number",
                                in->first_line, in->corner);
    if (has_both_labels(in, grid))
        return take_both_labels(grid, why);

    const bool first_column_counts = counts_up(grid->values, grid->rows, grid->columns);
    const bool index_has_name = has_named_index(in, grid);
    const bool index_has_no_name =
        !index_has_name &&
        (in->has_index ||
         (in->headings > 1 && in->headings + 1 == grid->columns && first_column_counts));
    const bool has_index = index_has_name || index_has_no_name;
    if (has_index && !take_labels(grid, 1, why))
        return false;

    const table_headings *names = index_has_name ? &in->later_names : &in->names;
    const bool are_headings = grid->columns > 1 && names->count == grid->columns;
    if (headings_name_axes(names) &&
        (are_headings || (in->headings > grid->columns && grid->columns > 1 &&
                          names->of_axis[0] == 1 && names->of_axis[1] == 2)))
        return gather_by_headings(names, grid, why);
    if (gather_listed_points(grid))
        return true;

    if (index_has_name) {
        const heading_meaning meaning = meaning_of_heading(in->names.first);
        const bool may_be_values =
            meaning == HEADING_OF_ANYTHING && !first_column_counts && !in->has_row_names;
        if (may_be_values || meaning == HEADING_OF_X_OR_Z)
            grid->doubt =
                "its first column was taken for an index along y; if it is one, call it y";
    }
    if (are_headings && !names->are_numbered) {
        if (is_shaped_like_list(grid) && !index_has_no_name && !first_column_counts)
            return hstar_fail(
                why,
                "its headings ('%s', ...) do not say which columns are positions; call "
                "those x, y and z, or remove the headings if it is a matrix",
                in->names.first);
        grid->doubt = "it was read as a matrix, since its headings do not say which columns are "
                      "positions; call those x, y and z, or remove the headings if it is a matrix";
    }
    if (has_index)
        return true;
    fold_flattened(grid);
    return take_counting_labels(in, grid, 0, why) && take_counting_labels(in, grid, 1, why);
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
            good = add_row(in, grid, why);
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
        !has_both_labels(in, grid))
        return true;
    if (in->empty_rows + in->empty_columns == 0)
        return false;
    if (grid->rows != grid->columns &&
        grid->rows + in->empty_rows == grid->columns + in->empty_columns)
        return true;
    return !is_from_spreadsheet && (in->empty_rows > 0 || in->empty_columns > 1);
}

bool read_text_table(file_content *content, grid_data *grid, failure *why) {
    const bool is_from_spreadsheet =
        memchr(content->bytes, '\r', content->size) || (unsigned char)*content->bytes >= 0xef;
    if (!decode_text(content, why))
        return false;
    if (is_netpbm(content->bytes))
        return read_netpbm(content, grid, why);
    if (strncasecmp(content->bytes + strspn(content->bytes, " \t\n"), "ncols", 5) == 0)
        return read_esri_grid(content, grid, why);
    table_reader in = {.separator = find_separator(content->bytes)};
    failure cause;
    const bool is_read = read_rows(&in, content->bytes, grid, &cause);
    if (!is_read || (grid->rows > 0 && has_gaps_at_edge(&in, grid, is_from_spreadsheet))) {
        const bool may_have_gaps = is_read || in.may_have_gaps;
        const table_reader fresh = {.separator = in.separator};
        in = fresh;
        in.keeps_gaps = true;
        if (!may_have_gaps || !read_rows(&in, content->bytes, grid, &(failure){0})) {
            in = fresh;
            if (!is_read || !read_rows(&in, content->bytes, grid, &cause))
                return hstar_fail(why, "%s", cause.text);
        }
    }
    grid->had_padding = in.empty_rows > 0 || in.empty_columns > 1;
    grid->has_empty_cells = in.keeps_gaps;
    return is_unambiguous(&in, grid, why) && find_array(&in, grid, why);
}
