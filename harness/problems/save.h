/* Writes a mesh of values for other programs to read. */
#ifndef HSTAR_SAVE_H
#define HSTAR_SAVE_H

#include "base/base.h"

/* Whether the path's ending names a format that can be written. */
bool save_knows_format(const char *path);

/* u[j][i], as NumPy's .npy or as CSV, by the path's ending. */
bool save_array(const char *path, const double *u, size_t rows, size_t columns, failure *why);

#endif
