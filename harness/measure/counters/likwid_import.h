/* Results from a capture that somebody else made. */
#ifndef HSTAR_MEASURE_COUNTERS_LIKWID_IMPORT_H
#define HSTAR_MEASURE_COUNTERS_LIKWID_IMPORT_H

#include "results/records/case.h"

/* Returns a result for each region of each run, with its groups joined. */
case_list likwid_import(likwid_block_list blocks);

#endif
