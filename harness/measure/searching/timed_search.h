/* What `tune` does on one mesh: it searches by time, and records what the winner gains. */
#ifndef HSTAR_MEASURE_SEARCHING_TIMED_SEARCH_H
#define HSTAR_MEASURE_SEARCHING_TIMED_SEARCH_H

#include "measure/sweep.h"

/* Returns what it has found, and adds the results of the defaults and the winner to the run. */
tuning_record *timed_search(sweep *run, size_t n);

#endif
