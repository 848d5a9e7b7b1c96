/* The errors at which one kernel overtakes another, for `accuracy`. */
#ifndef HSTAR_ANALYSIS_ERROR_CROSSOVERS_H
#define HSTAR_ANALYSIS_ERROR_CROSSOVERS_H

#include "results/document.h"

/* Returns each place where one kernel is surely ahead on a mesh, and another on the next. */
error_crossover_list error_crossovers(case_list results);

#endif
