/* Tells a table's labels from its values, once its cells have been read. */
#include "problems/arrays/table_labels.h"

#include "problems/arrays/corner.h"
#include "problems/arrays/flat_list.h"

#include <math.h>
#include <stdlib.h>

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

bool table_has_both_labels(const table_reader *in, const grid_data *grid) {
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

bool table_find_array(const table_reader *in, grid_data *grid, failure *why) {
    if (*in->corner)
        return has_named_corner(in, grid)
                   ? take_both_labels(grid, why)
                   : hstar_fail(why, "line %zu, column 1: '%s' is not a finite number",
                                in->first_line, in->corner);
    const problem_outline *outline = grid->outline;
    const size_t cells = grid_data_size(grid);
    const bool has_gap_in_corner = isnan(grid->values[0]) && !in->has_word_index;
    if (table_has_both_labels(in, grid)) {
        if (has_gap_in_corner && !corner_has_labels(grid, outline))
            return true;
        if (!take_both_labels(grid, why))
            return false;
        flat_list_fold(grid, outline, LIST_WITH_INDEX);
        return true;
    }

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
    if (has_index) {
        flat_list_fold(grid, outline, LIST_WITH_INDEX);
        return true;
    }
    /* A first row or column that may be labels or values is values if the mesh needs them all. */
    const bool needs_all = shape_exists(outline_stated_shape(outline, cells));
    failure cause;
    const bool is_clear =
        take_counting_labels(in, grid, 0, &cause) && take_counting_labels(in, grid, 1, &cause);
    if (!is_clear && !(needs_all && grid_data_size(grid) == cells))
        return hstar_fail(why, "%s", cause.text);
    if (!are_headings)
        flat_list_fold(grid, outline,
                       grid_data_size(grid) == cells ? LIST_IN_TEXT : LIST_WITH_INDEX);
    return true;
}
