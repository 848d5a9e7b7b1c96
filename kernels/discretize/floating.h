/*
 * The parts of a region that nothing ties down. Each is solved as if one of its nodes were
 * grounded. That changes nothing once the part's source balances, and keeps the operator regular.
 */
#ifndef HSTAR_DISCRETIZE_FLOATING_H
#define HSTAR_DISCRETIZE_FLOATING_H

#include "discretize/operator.h"

#include <stdint.h>

typedef struct {
    size_t count;
    const uint32_t *of_node; /* from 1, and 0 for all other nodes; NULL if there are none */
    const double *volume;    /* by that number */
} floating_parts;

/* Changes the operator's row sum and diagonals. Arrays belong to the arena. False if memory ran
 * out.
 */
bool hstar_ground_floating_parts(floating_parts *parts, void *arena, const hstar_operator *op,
                                 double *row_sum, double *const diagonal[HSTAR_AXES]);

#endif
