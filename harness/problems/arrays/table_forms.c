/* Tables that stand for an array of another shape. */
#include "problems/arrays/grid_data.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool counts_up(const double *values, size_t count, size_t step) {
    bool counts = values[0] == 0 || values[0] == 1;
    for (size_t at = 1; counts && at < count; at++)
        counts = values[at * step] == values[0] + (double)at;
    return counts;
}

static void reverse(grid_data *table, size_t axis) {
    const size_t count = table->count[axis];
    const size_t step = axis == 0 ? 1 : table->columns;
    for (size_t at = 0; at < grid_data_size(table); at++) {
        const size_t index = at / step % count;
        if (2 * index + 1 >= count)
            continue;
        const double kept = table->values[at];
        table->values[at] = table->values[at + (count - 1 - 2 * index) * step];
        table->values[at + (count - 1 - 2 * index) * step] = kept;
    }
}

bool take_labels(grid_data *table, size_t axis, failure *why) {
    const size_t count = table->count[axis];
    const size_t step = axis == 0 ? 1 : table->columns;
    if (table->count[1 - axis] < 2)
        return hstar_fail(why, "it has labels, and no values beside them");
    const double *values = table->values;
    const bool falls = values[0] > values[(count - 1) * step];
    double *labels = allocate(count, sizeof *labels);
    bool in_order = true;
    for (size_t at = 0; at < count; at++) {
        labels[at] = values[(falls ? count - 1 - at : at) * step];
        in_order = in_order && (at == 0 || labels[at] > labels[at - 1]);
    }
    const bool are_names = isnan(labels[0]);
    size_t kept = 0;
    for (size_t at = 0; at < grid_data_size(table); at++)
        if (axis == 0 ? at >= table->columns : at % table->columns > 0)
            table->values[kept++] = values[at];
    table->count[1 - axis]--;
    if (falls)
        reverse(table, axis);
    if (are_names || count < 2 || counts_up(labels, count, 1))
        free(labels);
    else
        table->coordinates[axis] = labels;
    return in_order || are_names ||
           hstar_fail(why, "the labels of its %s are not in order; sort it by them",
                      axis == 0 ? "columns" : "rows");
}

static bool is_empty_line(const double *values, size_t count, size_t step) {
    for (size_t at = 0; at < count; at++)
        if (!isnan(values[at * step]))
            return false;
    return true;
}

bool drop_empty_lines(grid_data *table) {
    if (table->planes > 1 || table->coordinates[0] || table->coordinates[1])
        return false;
    size_t first = 0;
    size_t end = table->columns;
    while (first < end && is_empty_line(table->values + first, table->rows, table->columns))
        first++;
    while (first < end && is_empty_line(table->values + end - 1, table->rows, table->columns))
        end--;
    const size_t columns = end - first;
    size_t rows = 0;
    size_t filled = 0;
    for (size_t row = 0; row < table->rows; row++)
        rows += !is_empty_line(table->values + row * table->columns, table->columns, 1);
    for (size_t at = 0; at < grid_data_size(table); at++)
        filled += isnan(table->values[at]) ? 0U : 1U;
    if (filled == 0 || filled != rows * columns)
        return false;
    for (size_t at = 0, kept = 0; at < grid_data_size(table); at++)
        if (!isnan(table->values[at]))
            table->values[kept++] = table->values[at];
    table->rows = rows;
    table->columns = columns;
    return true;
}

static int compare_numbers(const void *one, const void *other) {
    const double difference = *(const double *)one - *(const double *)other;
    return (difference > 0) - (difference < 0);
}

/* The values of one column, in order and each once. Returns how many, or 0 if it has a gap. */
static size_t distinct_in(const grid_data *table, size_t column, double *sorted) {
    for (size_t row = 0; row < table->rows; row++)
        if (isnan(sorted[row] = table->values[row * table->columns + column]))
            return 0;
    qsort(sorted, table->rows, sizeof *sorted, compare_numbers);
    const double rounding = 1e-12 * (sorted[table->rows - 1] - sorted[0]);
    size_t count = 1;
    for (size_t row = 1; row < table->rows; row++)
        if (sorted[row] - sorted[count - 1] > rounding)
            sorted[count++] = sorted[row];
    return count;
}

/* False if a point is listed twice. */
static bool place_points(const grid_data *table, grid_data *array) {
    const size_t size = grid_data_size(array);
    array->values = allocate(size, sizeof *array->values);
    for (size_t at = 0; at < size; at++)
        array->values[at] = INFINITY;
    for (const double *row = table->values; row < table->values + grid_data_size(table);
         row += table->columns) {
        size_t at = 0;
        for (size_t axis = table->columns - 1; axis-- > 0;) {
            size_t low = 0;
            for (size_t high = array->count[axis]; high - low > 1;)
                *(array->coordinates[axis][(low + high) / 2] <= row[axis] ? &low : &high) =
                    (low + high) / 2;
            at = at * array->count[axis] + low;
        }
        if (!isinf(array->values[at]))
            return false;
        array->values[at] = row[table->columns - 1];
    }
    for (size_t at = 0; at < size; at++)
        array->values[at] = isinf(array->values[at]) ? NAN : array->values[at];
    return true;
}

/* The points must cover one in `sparsest` of a grid's. */
static bool gather_points(grid_data *table, double sparsest, size_t least_axes) {
    grid_data array = {.count = {1, 1, 1}};
    double size = 1;
    size_t long_axes = 0;
    for (size_t axis = 0; axis + 1 < table->columns; axis++) {
        array.coordinates[axis] = allocate(table->rows, sizeof(double));
        array.count[axis] = distinct_in(table, axis, array.coordinates[axis]);
        size *= (double)array.count[axis];
        long_axes += array.count[axis] > 1;
    }
    const bool is_grid = size > 0 && size <= fmin((double)table->rows * sparsest, MOST_VALUES) &&
                         long_axes >= least_axes && place_points(table, &array);
    grid_data_free(is_grid ? table : &array);
    if (is_grid)
        *table = array;
    return is_grid;
}

bool gather_listed_points(grid_data *table) {
    return table->columns >= 3 && table->columns <= 4 && table->rows >= 6 &&
           gather_points(table, table->rows < 50 ? 1 : 2, 2);
}

/* Beside the values, a column may number the points. Returns SIZE_MAX unless just one is left. */
static size_t column_of_values(const grid_data *table, const size_t of_axis[3]) {
    size_t found[2] = {0}, counts[2] = {0};
    for (size_t column = 0; column < table->columns; column++) {
        if (of_axis[0] == column + 1 || of_axis[1] == column + 1 || of_axis[2] == column + 1)
            continue;
        const bool numbers = counts_up(table->values + column, table->rows, table->columns);
        found[numbers] = column;
        counts[numbers]++;
    }
    return counts[0] == 1 ? found[0] : counts[0] == 0 && counts[1] == 1 ? found[1] : SIZE_MAX;
}

bool gather_named_points(grid_data *table, const size_t of_axis[3], failure *why) {
    const size_t values = column_of_values(table, of_axis);
    if (values == SIZE_MAX ||
        max_size(of_axis[0], max_size(of_axis[1], of_axis[2])) > table->columns)
        return hstar_fail(
            why, "its headings name positions, so it needs just one column of values beside them");
    double *points = allocate(4 * table->rows, sizeof *points);
    for (size_t row = 0; row < table->rows; row++) {
        const double *given = table->values + row * table->columns;
        for (size_t axis = 0; axis < 3; axis++)
            points[4 * row + axis] = of_axis[axis] ? given[of_axis[axis] - 1] : 0;
        points[4 * row + 3] = given[values];
    }
    free(table->values);
    table->values = points;
    table->columns = 4;
    /* Scattered points lie on a grid too, with a line for each. */
    if (!gather_points(table, fmin(16, fmax(1, (double)table->rows / 3)), 0))
        return hstar_fail(why,
                          "its points are scattered, or one is listed twice; put them on a grid, "
                          "as with scipy.interpolate.griddata");
    table->has_named_axes = !of_axis[0] || !of_axis[1] || of_axis[2];
    for (size_t axis = 0; axis < 3; axis++)
        if (!of_axis[axis]) {
            free(table->coordinates[axis]);
            table->coordinates[axis] = NULL;
        }
    return true;
}
