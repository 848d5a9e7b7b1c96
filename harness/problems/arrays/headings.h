/* What the headings of a table say about its columns. */
#ifndef HSTAR_PROBLEMS_ARRAYS_HEADINGS_H
#define HSTAR_PROBLEMS_ARRAYS_HEADINGS_H

#include "base/base.h"

typedef struct {
    size_t count;
    size_t of_axis[3]; /* the column that holds x, y or z, from 1; or 0 */
    bool repeats_axis;
    bool are_numbered; /* such as V1, V2, V3 or A, B, C, as over the columns of a matrix */
    char first[41];
} table_headings;

/* An empty first heading, which stands over an index, is left out. */
table_headings headings_in(const char *line, char separator);

/* The same without the first heading, which may be the name of an index. */
table_headings headings_after_first(const char *line, char separator);

typedef enum {
    HEADING_OF_ANYTHING,
    HEADING_OF_INDEX, /* such as row, index or id */
    HEADING_OF_Y,
    HEADING_OF_X_OR_Z
} heading_meaning;

heading_meaning meaning_of_heading(const char *heading);

static inline bool headings_name_axes(const table_headings *of) {
    return of->of_axis[0] || of->of_axis[1] || of->of_axis[2];
}

#endif
