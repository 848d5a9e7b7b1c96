/* Arrays of numbers from files. The readers may overwrite the content that they are given. */
#ifndef HSTAR_GRID_DATA_H
#define HSTAR_GRID_DATA_H

#include "base/files.h"

/* Row after row; a vector is one row. The caller frees `values`, after a failure too. */
typedef struct {
    size_t rows, columns;
    double *values;
} grid_data;

typedef bool grid_reader(file_content *content, grid_data *grid, failure *why);

bool is_npy(const file_content *content);
grid_reader read_npy;

/* CSV, or columns parted by white space. */
grid_reader read_text_table;

/* PBM or PGM: 1 for a dark pixel and 0 for a light one, with the bottom row first. */
grid_reader read_bitmap;

#endif
