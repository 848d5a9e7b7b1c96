/* A value that varies over the domain: an expression, or an array from a file. */
#ifndef HSTAR_FIELD_H
#define HSTAR_FIELD_H

#include "problems/grid_data.h"

#include <stdint.h>

enum { LONGEST_EXPRESSION = 16000 };
#define DATA_FILE_LIMIT ((size_t)1 << 31)

typedef struct expression expression;

/* `variables` are one or two single letters. NULL if the text is bad. */
expression *expression_new(const char *text, const char *variables, failure *why);
void expression_free(expression *formula);
double expression_at(expression *formula, double first, double second);
bool expression_is_constant(const expression *formula);

typedef struct {
    size_t line; /* in the problem file; 0 if it was not given */
    double constant;
    expression *formula;
    grid_data data;
    double *positions[2]; /* of the array's columns and rows; NULL if evenly spaced. Not owned. */
} field;

/* Where a problem's files are, and a running hash of all that was read. */
typedef struct {
    const char *folder;
    uint64_t hash;
} data_source;

void data_source_note(data_source *source, const char *bytes, size_t size);

/* `reader` is NULL to tell a .npy file from a table by its content. */
bool data_source_read(data_source *source, const char *name, grid_reader *reader, grid_data *grid,
                      failure *why);

/* An expression, or file:NAME. */
bool field_parse(field *made, const char *text, const char *variables, data_source *source,
                 failure *why);
void field_free(field *old);

static inline bool field_is_constant(const field *of) {
    return !of->formula && !of->data.values;
}

/* An array spans `box` (x from, x to, y from, y to) with its outer values, and is interpolated. */
double field_at(const field *of, const double box[4], double x, double y);

#endif
