/* A value that varies over the domain: an expression, or an array from a file. */
#ifndef HSTAR_PROBLEMS_READING_FIELD_H
#define HSTAR_PROBLEMS_READING_FIELD_H

#include "problems/arrays/grid_data.h"
#include "problems/reading/expression.h"
#include "problems/reading/input_files.h"

#include <stdint.h>

typedef struct {
    size_t line; /* in the problem file; 0 if it was not given */
    double constant;
    expression *formula;
    grid_data data;
    char *file_name;
    bool by_cells; /* each of the array's values fills a cell */
    bool has_gaps;
    /* Of the array's points, or of its cells' edges; NULL if evenly spaced. Not owned. */
    const double *positions[3];
} field;

/* A problem's files, its constants, and a running hash of all that was read. */
typedef struct {
    input_files *files;
    uint64_t hash;
    constants named;
    const problem_outline *outline; /* for the array that is read next, or NULL */
} data_source;

void data_source_note(data_source *source, const char *bytes, size_t size);

/* NAME, or NAME as EXPRESSION in its values v. For a region, an image gives 1 where it is dark. */
bool field_read(field *made, const char *text, bool is_region, data_source *source, failure *why);

/* An expression, or such an array after file: or cells:. */
bool field_parse(field *made, const char *text, const char *variables, bool is_region,
                 data_source *source, failure *why);
void field_free(field *old);

static inline bool field_is_constant(const field *of) {
    return !of->formula && !of->data.values;
}

static inline bool field_is_zero(const field *of) {
    return field_is_constant(of) && of->constant == 0;
}

/* A box holds the two ends of each axis in turn. An array spans `domain`. NaN in a gap. */
double field_at(const field *of, const double domain[6], const double point[3]);

/* Of a field in one variable, or of a vector over 0 to 1. */
double field_along(const field *of, double argument);

/* Of an array by cells: those that a range meets along an axis, and where each one begins. */
span field_cells_along(const field *of, const double domain[6], size_t axis, const double ends[2]);
double field_cell_edge(const field *of, const double domain[6], size_t axis, size_t cell);

/* Whether all of its cells that meet a box have one value. */
bool field_is_even_over(const field *of, const double domain[6], const double box[6]);

enum { NO_SERIES = 3 };

/* The exact mean over a box of an array by cells: harmonic along `series_axis`. Gaps are left out.
 */
double field_cell_mean(const field *of, const double domain[6], const double box[6],
                       size_t series_axis);

#endif
