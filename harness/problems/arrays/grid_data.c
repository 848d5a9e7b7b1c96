#include "problems/arrays/grid_data.h"

#include "base/pool.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

bool grid_data_allocate(grid_data *grid, size_t columns, size_t rows, size_t planes, failure *why) {
    const double size = (double)columns * (double)rows * (double)planes;
    if (size == 0 || size > MOST_VALUES)
        return hstar_fail(why,
                          size == 0 ? "it is an empty array"
                                    : "it has more than the limit of %d values or pixels",
                          MOST_VALUES);
    memcpy(grid->count, (size_t[]){columns, rows, planes}, sizeof grid->count);
    grid->values = allocate(columns * rows * planes, sizeof *grid->values);
    return true;
}

short_text grid_data_element(const grid_data *grid, size_t at) {
    const size_t row = at / grid->columns;
    return short_of("[%s%zu, %zu]",
                    grid->planes > 1 ? short_of("%zu, ", row / grid->rows).text : "",
                    row % grid->rows, at % grid->columns);
}

void grid_data_free(grid_data *grid) {
    free(grid->values);
    for (size_t axis = 0; axis < COUNT_OF(grid->coordinates); axis++)
        free(grid->coordinates[axis]);
}

static bool is_no_data(double value, double no_data) {
    /* No field has values of this size, so two digits of agreement are enough for one of them. */
    const double huge = 1e19;
    const double two_digits = 0.02;
    const double mark = fmax(-DBL_MAX, fmin(DBL_MAX, no_data));
    const double own = fmax(-DBL_MAX, fmin(DBL_MAX, value));
    const double tolerance = fabs(mark) > huge ? two_digits : FLT_EPSILON / 2;
    return fabs(own - mark) <= tolerance * fabs(mark);
}

void grid_data_mark_no_data(grid_data *grid, double no_data) {
    /* This is about the distance between -9999 and -9999.99, or -10000. */
    const double near = 1.5e-4;
    for (size_t at = 0; at < grid_data_size(grid) && !isnan(no_data); at++) {
        const double value = grid->values[at];
        if (isnan(value) || is_no_data(value, no_data))
            grid->values[at] = NAN;
        else if (!grid->doubt && no_data < 0 && fabs(value - no_data) < near * -no_data)
            grid->doubt =
                pool_text("%.9g was read as a value, but is near its no-data value, %.9g; "
                          "if it marks a gap, write the two alike",
                          value, no_data);
    }
}

/* Two labels, such as 0 and 1 of 255, are both dark to the eye. The lower counts as the dark one.
 */
void grid_data_keep_dark(grid_data *grid) {
    const size_t size = grid_data_size(grid);
    double *values = grid->values;
    double low = INFINITY;
    double high = -INFINITY;
    for (size_t at = 0; at < size; at++) {
        low = fmin(low, values[at]);
        high = fmax(high, values[at]);
    }
    const bool is_dim = high > low && !grid->has_palette && 2 * high < grid->white;
    bool has_two_labels = is_dim;
    for (size_t at = 0; has_two_labels && at < size; at++)
        has_two_labels = values[at] == low || values[at] == high;
    for (size_t at = 0; at < size; at++)
        values[at] = isnan(values[at])   ? 0
                     : grid->has_palette ? grid->is_dark[(size_t)values[at] % 256]
                     : has_two_labels    ? values[at] == low
                                         : 2 * values[at] < grid->white;
}

static double half_precision(uint64_t bits) {
    const int exponent = (int)(bits >> 10 & 31);
    const double fraction = (double)(bits & 1023);
    const double size = exponent == 31  ? (fraction > 0 ? NAN : INFINITY)
                        : exponent == 0 ? ldexp(fraction, -24)
                                        : ldexp(1024 + fraction, exponent - 25);
    return bits >> 15 ? -size : size;
}

double number_from_bytes(const unsigned char *bytes, char kind, size_t size, bool is_big_endian) {
    if (size > sizeof(uint64_t)) { /* the machine's own long double */
        long double wide = 0;
        memcpy(&wide, bytes, sizeof wide);
        return (double)wide;
    }
    union {
        uint64_t bits;
        double wide;
    } item = {0};
    const bool is_negative = kind == 'i' && bytes[is_big_endian ? 0 : size - 1] >= 128;
    item.bits = is_negative ? UINT64_MAX : 0;
    for (size_t at = 0; at < size; at++)
        item.bits = item.bits << 8 | bytes[is_big_endian ? at : size - 1 - at];
    if (kind != 'f')
        return is_negative ? -(double)(~item.bits + 1) : (double)item.bits;
    const union {
        uint32_t bits;
        float narrow;
    } single = {(uint32_t)item.bits};
    return size == 8 ? item.wide : size == 4 ? single.narrow : half_precision(item.bits);
}
