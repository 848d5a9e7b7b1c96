/* The operator's arrays. They are written only in the detail that a kernel reads. */
#ifndef HSTAR_DISCRETIZE_COEFFICIENTS_H
#define HSTAR_DISCRETIZE_COEFFICIENTS_H

#include "discretize/assembly.h"

/* The entries of some unknowns that follow each other along x, from the first of them. */
typedef struct {
    double *upper[HSTAR_AXES], *lower[HSTAR_AXES], *row_sum;
} coupling_run;

/* `to` must hold zeros. */
void hstar_sample_couplings(const hstar_assembly *assembly, const hstar_equation *of, size_t row,
                            span columns, coupling_run to);

/* To at least this detail, from the equation that it was made for. False if memory ran out. */
bool hstar_assembly_expand(hstar_assembly *assembly, const hstar_equation *of,
                           operator_detail wanted, hstar_team team);

/* Assembles in full. An arena, or NULL if memory ran out. */
hstar_assembly *hstar_assemble(const hstar_equation *equation, hstar_team team);

#endif
