/* What all variants of point SOR derive from an operator: weights, neighbours and traffic. */
#ifndef HSTAR_RELAX_SOR_TERMS_H
#define HSTAR_RELAX_SOR_TERMS_H

#include "layouts/unpadded.h"
#include "methods/relax/sor.h"
#include "parallel/sweep_wavefront.h"

enum {
    ANY_LAPLACIAN = HSTAR_MASKED | HSTAR_THREE_D,
    /* A mixed derivative couples diagonal neighbours, which have the same colour. */
    ANY_TWO_COLOUR_SYSTEM = ANY_SYSTEM & ~HSTAR_MIXED
};

/*
 * An unknown is the first along an axis, the last, or in between. With constant coefficients, its
 * weights depend only on this place along each axis.
 */
typedef enum { AT_START, IN_MIDDLE, AT_END, PLACES } axis_place;

ALWAYS_INLINE axis_place place_along(size_t index, size_t intervals) {
    if (index == 1)
        return AT_START;
    return index + 1 == intervals ? AT_END : IN_MIDDLE;
}

/*
 * With constant coefficients, an unknown becomes (1 - omega) u, plus `rhs` times its right side,
 * plus `neighbours` times the sum of its two neighbours along each axis.
 */
typedef struct {
    double rhs, neighbours[HSTAR_AXES];
} sor_weights;

/* The weights for each place along z, y and x. In 2-D, all nodes are at the start of z. */
typedef struct {
    sor_weights at[PLACES][PLACES][PLACES];
} sor_weight_table;

/* Fills the table of weights. The operator must have constant coefficients. */
void hstar_sor_weigh(sor_weight_table *table, const hstar_operator *op, double omega);

/* Returns whether the first and the last unknown along an axis are neighbours. */
static inline bool axis_wraps(const hstar_grid *grid, size_t axis) {
    return axis < grid->axes && grid->mesh[axis].periodic && grid->intervals[axis] > 2;
}

/* Returns how many bytes one pass over the mesh reads and writes for each unknown. */
double hstar_sor_pass_bytes(const hstar_operator *op);

/* Chooses the depth and the window of a wavefront, fits the blocks to it, and fills the report. */
sweep_plan hstar_rbsor_plan(const hstar_config *config, hstar_blocks *blocks,
                            hstar_setup_report *report);

#endif
