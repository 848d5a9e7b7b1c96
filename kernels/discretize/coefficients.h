/* The operator's arrays. They are written only in the detail that a kernel reads. */
#ifndef HSTAR_DISCRETIZE_COEFFICIENTS_H
#define HSTAR_DISCRETIZE_COEFFICIENTS_H

#include "discretize/assembly.h"

/* To at least this detail, from the equation that it was made for. False if memory ran out. */
bool hstar_assembly_expand(hstar_assembly *assembly, const hstar_equation *of,
                           operator_detail wanted, hstar_team team);

/* Assembles in full. An arena, or NULL if memory ran out. */
hstar_assembly *hstar_assemble(const hstar_equation *equation, hstar_team team);

#endif
