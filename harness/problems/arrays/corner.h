/* Whether a table whose first value is missing is a pivot table, or a matrix with a gap there. */
#ifndef HSTAR_PROBLEMS_ARRAYS_CORNER_H
#define HSTAR_PROBLEMS_ARRAYS_CORNER_H

#include "problems/arrays/grid_data.h"

/*
 * Returns whether the first row and column are labels, of a table in which they look like some. The
 * problem decides. Where it leaves both readings possible, the table gets a doubt.
 */
bool corner_has_labels(grid_data *table, const problem_outline *outline);

#endif
