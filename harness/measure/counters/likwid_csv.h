/* Reads the tables of likwid-perfctr and likwid-mpirun 4 and 5, as CSV or drawn, with their
 * surroundings. */
#ifndef HSTAR_MEASURE_COUNTERS_LIKWID_CSV_H
#define HSTAR_MEASURE_COUNTERS_LIKWID_CSV_H

#include "results/records/likwid.h"

enum { LIKWID_CSV_LIMIT = 256 << 20 };

/*
 * Returns a block for each region and group. The list is empty, and `why` is set, if the text is
 * damaged or has no table. It overwrites the text, which a NUL must follow.
 */
likwid_block_list likwid_csv_parse(char *text, size_t size, failure *why);

/* Does the same for a file. */
likwid_block_list likwid_csv_read(const char *path, failure *why);

#endif
