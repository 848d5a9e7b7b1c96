/*
 * Arrays that are stored as one list with x fastest: one value to a line, all on one line, or
 * wrapped over lines of some width. Such a file looks like a profile, or like another matrix.
 */
#ifndef HSTAR_PROBLEMS_ARRAYS_FLAT_LIST_H
#define HSTAR_PROBLEMS_ARRAYS_FLAT_LIST_H

#include "problems/arrays/grid_data.h"

typedef enum {
    LIST_IN_BINARY, /* Its shape was stored, so only a vector may be a list. */
    LIST_IN_TEXT,
    LIST_WITH_INDEX /* It had an index beside it, as pandas writes one, and so is not wrapped. */
} list_origin;

/*
 * Gives a list the shape of the problem's mesh, if that has a cell or a node for each value. Where
 * the problem does not settle between two readings, the array gets a doubt.
 */
void flat_list_fold(grid_data *array, const problem_outline *outline, list_origin origin);

/* Gives the values a shape that has as many. */
void grid_data_reshape(grid_data *array, array_shape shape);

#endif
