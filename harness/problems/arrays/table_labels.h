/* What read_table.c notes about a table's cells, from which table_labels.c finds the array. */
#ifndef HSTAR_TABLE_LABELS_H
#define HSTAR_TABLE_LABELS_H

#include "problems/arrays/grid_data.h"
#include "problems/arrays/headings.h"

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
    bool is_list;    /* Each value is a row of its own, however many a line has. */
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

/*
 * Returns whether there are positions along the top and down the side. The corner is then empty,
 * or a count as gnuplot writes it.
 */
bool table_has_both_labels(const table_reader *in, const grid_data *grid);

/* Removes the labels from `grid`, or gathers its listed points, so that only the array is left. */
bool table_find_array(const table_reader *in, grid_data *grid, failure *why);

#endif
