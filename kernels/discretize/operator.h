/* The matrix A = H + V (+ W) on a grid. It holds no right side. */
#ifndef HSTAR_DISCRETIZE_OPERATOR_H
#define HSTAR_DISCRETIZE_OPERATOR_H

#include "grid/grid.h"
#include "parallel/blocks.h"

/* How much of an operator is written out, from the most to the least. */
typedef enum {
    OPERATOR_IN_FULL,
    OPERATOR_AS_COUPLINGS, /* without the diagonals and the volumes */
    OPERATOR_AS_FORM       /* of box_form.h or constant.h, without any array */
} operator_detail;

/* What a side of the grid does to the unknowns next to it. */
typedef struct {
    /* The width of their boxes over an inner box's: 1/2 for nodes on the side itself, or else 1. */
    double mass;
    /*
     * What the side adds to their diagonal, in couplings. That is 1 for fixed nodes beyond them, 2
     * for a fixed value on a cell's face, 0 if the side is insulated, and in between for a film.
     */
    double outflow;
} line_end;

/*
 * Constant coefficients on a uniform mesh. An inner unknown has the equation
 *
 *     reaction u + sum over the axes of coupling (2 u - u before - u after) = rhs.
 *
 * Next to a side, that side's outflow takes the place of 1 for the missing link. The reaction and
 * the volume are then multiplied by the side's mass, and so are the terms of the other axes.
 * H, V and W each get an equal share of the reaction.
 */
typedef struct {
    double coupling[HSTAR_AXES];
    double reaction, volume; /* Both are those of an inner box; the first is g times the second. */
    line_end ends[HSTAR_AXES][2];
    /* Each side has one condition, and a cut edge has fixed nodes. The form is then all of A. */
    bool has_uniform_ends;
    /*
     * The operator is 2-D and isotropic, and its whole boundary is a fixed edge at most a step from
     * the unknowns, as a fitted edge is. Only the diagonals there may differ from the form.
     */
    bool is_helmholtz;
    const struct hstar_assembly *edge; /* Its boundary terms give those diagonals. */
} constant_form;

/* Returns the width of the boxes at an index along an axis, over that of an inner box. */
static inline double constant_mass(const constant_form *form, const hstar_grid *grid, size_t axis,
                                   size_t index) {
    const double near = index == 1 ? form->ends[axis][0].mass : 1;
    const double far = index + 1 == grid->intervals[axis] ? form->ends[axis][1].mass : 1;
    return near * far;
}

/* Returns the diagonal entry of the tridiagonal matrix along an axis, in couplings and without g.
 */
static inline double constant_links(const constant_form *form, const hstar_grid *grid, size_t axis,
                                    size_t index) {
    const double before = index == 1 ? form->ends[axis][0].outflow : 1;
    const double after = index + 1 == grid->intervals[axis] ? form->ends[axis][1].outflow : 1;
    return before + after;
}

/*
 * The arrays are 0 off the region, and all NULL for the stencil (-1, 2, -1) along each axis. A
 * coupling is minus an entry of A. It is stored at the first node of its face, and is 0 unless both
 * nodes are unknowns.
 */
typedef struct {
    hstar_grid grid;
    const double *upper[HSTAR_AXES];    /* in the first node's row */
    const double *lower[HSTAR_AXES];    /* in the second's; the same array if A is symmetric */
    const double *corner[2];            /* to the north-east and north-west, from a term in u_xy */
    const double *row_sum;              /* the row's sum, which is kept since it may be tiny */
    const double *diagonal[HSTAR_AXES]; /* of H, V and W, which share the equation's g evenly */
    const double *volume;               /* that a node stands for */
    bool singular;                      /* constants are in the null space */
    const struct box_form *form;        /* only in place of the arrays */
    constant_form constant; /* beside the arrays or in their place; all 0 if there is none */
} hstar_operator;

/* Whether it is anything but the stencil (-1, 2, -1) along each axis. */
static inline bool operator_is_variable(const hstar_operator *op) {
    return op->upper[HSTAR_X] || op->form || op->constant.is_helmholtz;
}

/* Whether a constant form describes all of it. That holds for Laplace's operator too. */
static inline bool operator_is_constant(const hstar_operator *op) {
    return !operator_is_variable(op) || op->constant.has_uniform_ends;
}

/* Returns the form of such an operator. */
static inline constant_form operator_constants(const hstar_operator *op) {
    const line_end fixed = {.mass = 1, .outflow = 1};
    if (operator_is_variable(op))
        return op->constant;
    return (constant_form){.coupling = {1, 1, 1},
                           .volume = 1,
                           .ends = {{fixed, fixed}, {fixed, fixed}, {fixed, fixed}},
                           .has_uniform_ends = true};
}

/* Whether it is Laplace's, or its constant form has `is_helmholtz`. */
static inline bool operator_is_helmholtz(const hstar_operator *op) {
    return !operator_is_variable(op) || op->constant.is_helmholtz;
}

/* Returns the one coupling of such an operator. */
static inline double operator_unit(const hstar_operator *op) {
    return op->constant.is_helmholtz ? op->constant.coupling[HSTAR_X] : 1;
}

static inline bool operator_is_symmetric(const hstar_operator *op) {
    return op->lower[HSTAR_X] == op->upper[HSTAR_X];
}

/* Only the kernels that are written over axes take these, with variable coefficients. */
enum { GENERAL_TRAITS = HSTAR_THREE_D | HSTAR_PERIODIC | HSTAR_NONSYMMETRIC };

static inline bool operator_needs_general_code(const hstar_operator *op) {
    return op->grid.axes == 3 || grid_is_periodic(&op->grid) || !operator_is_symmetric(op);
}

/* The diagonal entry A(i, i) of an unknown. */
ALWAYS_INLINE double operator_diagonal_entry(const hstar_operator *op, size_t at) {
    if (!op->diagonal[HSTAR_X])
        return 2 * (double)op->grid.axes;
    return op->diagonal[HSTAR_X][at] + op->diagonal[HSTAR_Y][at] +
           (op->diagonal[HSTAR_Z] ? op->diagonal[HSTAR_Z][at] : 0);
}

/* What it asks of a kernel beyond Laplace's equation on a full rectangle: HSTAR_MASKED and so on.
 */
unsigned hstar_operator_traits(const hstar_operator *op);

/* Whether a mask, or a face without a coupling, may cut the region into parts. */
bool hstar_operator_has_walls(const hstar_operator *op, hstar_team team);

/* The greatest diagonal of H, V and W over the least; 1 for Laplace's equation. */
double hstar_operator_contrast(const hstar_operator *op, hstar_team team);

/* Whether its condition is about that of Laplace's equation with a fixed side, or better. */
bool hstar_operator_is_well_conditioned(const hstar_operator *op, hstar_team team);

/* The same operator, with its couplings and row sum written out even if they are constant. */
bool hstar_operator_with_arrays(hstar_operator *full, void *arena, const hstar_operator *op,
                                const hstar_blocks *blocks);

/* (A u) at an inner node of an operator with arrays. In differences, a large constant costs no
 * digits. */
ALWAYS_INLINE double operator_product(const hstar_operator *op, const double *u, size_t at) {
    double sum = op->row_sum[at] * u[at];
    for (size_t axis = 0; axis < op->grid.axes; axis++) {
        const size_t before = grid_neighbour(&op->grid, at, axis, false);
        sum += op->lower[axis][before] * (u[at] - u[before]) +
               op->upper[axis][at] * (u[at] - u[grid_neighbour(&op->grid, at, axis, true)]);
    }
    for (size_t way = 0; op->corner[0] && way < 2; way++) {
        const size_t step = op->grid.nx + 2 - 2 * way;
        sum += op->corner[way][at - step] * (u[at] - u[at - step]) +
               op->corner[way][at] * (u[at] - u[at + step]);
    }
    return sum;
}

/* Names one trait in a non-empty set, to finish the words "does not take ...". */
const char *hstar_trait_name(unsigned traits);

#endif
