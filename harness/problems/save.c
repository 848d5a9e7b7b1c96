#include "problems/save.h"

#include "base/files.h"

#include <string.h>

bool save_knows_format(const char *path) {
    return text_ends(path, ".npy") || text_ends(path, ".csv");
}

static void write_npy(FILE *to, const double *u, size_t rows, size_t columns) {
    enum { PREAMBLE = 10, WHOLE_HEADER = 128 };
    char description[WHOLE_HEADER];
    snprintf(description, sizeof description,
             "{'descr': '%cf8', 'fortran_order': False, 'shape': (%zu, %zu), }",
             __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? '<' : '>', rows, columns);
    fwrite(
        (unsigned char[PREAMBLE]){0x93, 'N', 'U', 'M', 'P', 'Y', 1, 0, WHOLE_HEADER - PREAMBLE, 0},
        1, PREAMBLE, to);
    fprintf(to, "%-*s\n", WHOLE_HEADER - PREAMBLE - 1, description);
    fwrite(u, sizeof *u, rows * columns, to);
}

bool save_array(const char *path, const double *u, size_t rows, size_t columns, failure *why) {
    new_file file;
    if (!new_file_open(&file, path, why))
        return false;
    if (text_ends(path, ".npy"))
        write_npy(file.stream, u, rows, columns);
    else
        for (size_t at = 0; at < rows * columns; at++)
            fprintf(file.stream, "%.17g%c", u[at] + 0.0, (at + 1) % columns ? ',' : '\n');
    return new_file_commit(&file, why);
}
