/* Arrays of numbers from files. The readers of text may overwrite the content that they are given.
 */
#ifndef HSTAR_GRID_DATA_H
#define HSTAR_GRID_DATA_H

#include "base/files.h"
#include "problems/arrays/outline.h"

enum { MOST_VALUES = 1 << 28, DEFLATE_RATIO = 1100 /* no stream unpacks to more than that */ };

/* [k][j][i], with the south row first; a vector is one row. NaN marks a gap. */
typedef struct {
    union {
        size_t count[3];
        struct {
            size_t columns, rows, planes;
        };
    };
    double *values;
    double *coordinates[3]; /* increasing, where the file lists them; or NULL */
    double white;           /* the value of white in an image, and 0 in any other array */
    bool has_named_axes;    /* so that it is not turned to lie in a side */
    bool had_padding;       /* empty rows or columns at its edge were left out */
    bool has_empty_cells;   /* they were read as gaps */
    const char *doubt;      /* what was assumed in reading it, and how to settle that; or NULL */
    bool was_folded;        /* from a list, into the shape of the problem's mesh */
    /* The caller may set this for the time of reading, to decide between two readings. */
    const problem_outline *outline;
    bool has_palette;
    bool is_dark[256]; /* by value, if it has a palette */
} grid_data;

static inline size_t grid_data_size(const grid_data *grid) {
    return grid->columns * grid->rows * grid->planes;
}

/* Its indices as NumPy writes them. */
short_text grid_data_element(const grid_data *grid, size_t at);

/* Refuses an empty array, and one past the limit. */
bool grid_data_allocate(grid_data *grid, size_t columns, size_t rows, size_t planes, failure *why);

/* It is needed after a failure too. */
void grid_data_free(grid_data *grid);

/*
 * Turns each no-data value into a gap, also where it was printed or stored with other digits. A
 * value that is only near it gives the array a doubt.
 */
void grid_data_mark_no_data(grid_data *grid, double no_data);

/* Turns an image into 1 where it is dark and 0 where it is light. */
void grid_data_keep_dark(grid_data *grid);

/* `kind` is NumPy's letter: f, i, u or b. */
double number_from_bytes(const unsigned char *bytes, char kind, size_t size, bool is_big_endian);

typedef bool grid_reader(file_content *content, grid_data *grid, failure *why);

/* Tells the format by the content, or by the name where the content has no mark. */
bool read_any_array(const char *name, const file_content *content, grid_data *grid, failure *why);

grid_reader read_npy, read_npz, read_netpbm, read_png, read_tiff;

/* A table may have a heading P1 too. */
bool is_netpbm(const char *text);

/* CSV, or columns parted by white space. */
grid_reader read_text_table;

/* The content is already decoded for these three. */
grid_reader read_esri_grid;
bool is_esri_grid(const char *text);

/* Returns whether a table's header is like that of a map, whose first row would be the north. */
bool has_header_of_map(const char *text);

/* Makes an array of a table that lists x, y (z) and a value. False if it is no such table. */
bool gather_listed_points(grid_data *table);

/* The same where headings give the column of each axis, from 1, or 0 for an axis that it lacks. */
bool gather_named_points(grid_data *table, const size_t of_axis[3], failure *why);

/* Takes the first column, or the first row, off a table. Labels that are no counts are positions.
 */
bool take_labels(grid_data *table, size_t axis, failure *why);

/* Removes empty rows, and empty columns at the edge, if that leaves some values and no gap. */
bool drop_empty_lines(grid_data *table);

bool counts_up(const double *values, size_t count, size_t step);

#endif
