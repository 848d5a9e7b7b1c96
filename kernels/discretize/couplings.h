/* An operator's entries, sampled from its equation a run at a time. */
#ifndef HSTAR_DISCRETIZE_COUPLINGS_H
#define HSTAR_DISCRETIZE_COUPLINGS_H

#include "discretize/assembly.h"

/* The entries of some unknowns that follow each other along x, from the first of them. */
typedef struct {
    double *upper[HSTAR_AXES], *lower[HSTAR_AXES], *row_sum;
} coupling_run;

/* `to` must hold zeros. */
void hstar_sample_couplings(const hstar_assembly *assembly, const hstar_equation *of, size_t row,
                            span columns, coupling_run to);

#endif
