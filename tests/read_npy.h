/* The doubles of a .npy file whose shape is known. */
#ifndef HSTAR_TESTS_READ_NPY_H
#define HSTAR_TESTS_READ_NPY_H

#include <stdbool.h>
#include <stdio.h>

static inline bool read_npy(const char *path, double *values, size_t count) {
    enum { HEADER = 128 };
    FILE *file = fopen(path, "rb");
    if (!file)
        return false;
    const bool is_whole =
        fseek(file, HEADER, SEEK_SET) == 0 && fread(values, sizeof *values, count, file) == count;
    return fclose(file) == 0 && is_whole;
}

#endif
