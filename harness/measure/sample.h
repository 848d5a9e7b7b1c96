/* Times the cells of one mesh, in rounds of one sample each and in shuffled order. */
#ifndef HSTAR_SAMPLE_H
#define HSTAR_SAMPLE_H

#include "measure/cell.h"

typedef struct {
    double sample_time;   /* to spend on a cell whose interval stays wide */
    double budget;        /* never to exceed, past a cell's first sample */
    size_t least_samples; /* within the budget */
} sampling_rule;

void sample_cells(cell *cells, size_t count, workbench *bench, sampling_rule rule,
                  uint64_t *random);

#endif
