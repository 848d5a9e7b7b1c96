/*
 * An operator on a full box that transforms diagonalize along all axes but one, the Thomas axis.
 * It is a sum of three terms. Each is a tridiagonal matrix along its own axis, times a diagonal
 * one along each other axis.
 */
#ifndef HSTAR_DISCRETIZE_BOX_FORM_H
#define HSTAR_DISCRETIZE_BOX_FORM_H

#include "discretize/assembly.h"

/* By unknown along an axis, with zeros after the last. */
typedef struct {
    size_t count;
    bool is_periodic;
    /* Of a transformed axis: its ends lie this many half steps beyond the last unknowns. */
    size_t half_steps[2];
    bool is_fixed[2];
    double *coupling; /* to the next unknown, or from the last to the first */
    double *row_sum;
    double *weight[HSTAR_AXES]; /* in the term of each other axis */
} box_axis;

typedef struct box_form {
    size_t axes, thomas_axis;
    box_axis along[HSTAR_AXES];
} box_form;

/* The grid's row for the unknowns with these indices along y and z. */
static inline size_t box_grid_row(const hstar_grid *grid, size_t j, size_t l) {
    return j + 1 + (grid->axes == 3 ? (l + 1) * (grid->ny + 1) : 0);
}

/* The time of transforms along an axis, in any unit. */
typedef double transform_cost(const box_axis *along);

/*
 * From a few lines of an unmasked operator. If it has no such form, this is one that is near it.
 * Arrays belong to the arena. False if memory ran out.
 */
bool hstar_box_form_find(box_form *form, void *arena, const hstar_operator *op,
                         transform_cost *cost);

/*
 * Returns the largest share by which a coupling or a row sum of the operator differs from the
 * form's. It is 0 if they agree to rounding. The search ends at the first that is beyond `limit`.
 */
double hstar_box_form_departure(const box_form *form, const hstar_operator *op, hstar_team team,
                                double limit);

/* Gives an assembly without arrays its form, straight from the equation. False if it has none. */
bool hstar_box_form_adopt(hstar_assembly *assembly, const hstar_equation *of, transform_cost *cost,
                          hstar_team team);

#endif
