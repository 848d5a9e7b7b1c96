/* The Thomas algorithm as textbooks give it: one line at a time, with a division for each pivot. */
#ifndef HSTAR_LAYOUTS_THOMAS_H
#define HSTAR_LAYOUTS_THOMAS_H

#include "layouts/plain.h"

/* Where a node lies on its line. The two ends are the first and the last inner node. */
typedef enum { NEAR_END, BETWEEN_ENDS, FAR_END, LINE_PARTS } line_part;

static inline line_part line_part_of(size_t position, size_t last) {
    if (position == 1)
        return NEAR_END;
    return position == last ? FAR_END : BETWEEN_ENDS;
}

/*
 * The response of a periodic line to its last node decays geometrically. Adding this to each value
 * changes no result, and keeps the values out of the denormal range, where arithmetic is slow.
 */
static const double least_response = 1e-150;

/* The tridiagonal matrix H + rho D, or its like along another axis, on one line of the grid. */
typedef struct {
    size_t last; /* the position of the last inner node */
    double rho;
    /* The arrays start at the line's node 0, and have this step between its nodes. */
    size_t step;
    const unsigned char *unknown;
    const double *lower, *upper, *diagonal, *mass; /* all NULL if the coefficients are constant */
    bool is_cyclic;
    /* This replaces the arrays if the coefficients are constant. It is the diagonal plus the shift,
     * in a matrix that is scaled to have -1 beside its diagonal. */
    double shifted_diagonal[LINE_PARTS];
} line_matrix;

/* `start` is the place of the line's node 0 in the operator's arrays. */
static inline line_matrix laplace_line_matrix(const hstar_operator *op, size_t axis, size_t start,
                                              double rho) {
    return (line_matrix){.last = op->grid.intervals[axis] - 1,
                         .rho = rho,
                         .step = op->grid.stride[axis],
                         .unknown = op->grid.unknown + start,
                         .shifted_diagonal = {2 + rho, 2 + rho, 2 + rho}};
}

static inline line_matrix variable_line_matrix(const hstar_operator *op, const double *mass,
                                               size_t axis, size_t start, double rho) {
    line_matrix matrix = laplace_line_matrix(op, axis, start, rho);
    matrix.lower = op->lower[axis] + start;
    matrix.upper = op->upper[axis] + start;
    matrix.diagonal = op->diagonal[axis] + start;
    matrix.mass = mass + start;
    matrix.is_cyclic = op->grid.mesh[axis].periodic && matrix.upper[matrix.last * matrix.step] != 0;
    return matrix;
}

/* A solve needs three lines of scratch: for the ratios, the eliminated values and a response. */
static inline size_t thomas_scratch_line(const hstar_grid *grid) {
    return plain_stride(max_size(grid->nx, max_size(grid->ny, grid->nz)));
}

static inline size_t thomas_scratch_size(const hstar_grid *grid) {
    return 3 * thomas_scratch_line(grid);
}

/* Forward elimination leaves the equations x[p] = eliminated[p] + ratio[p] x[p + 1]. */
typedef struct {
    double *ratio, *eliminated;
    double ratio_before, eliminated_before; /* of the node before the next one */
} thomas_sweep;

/* Starts on a run of unknowns. */
static inline thomas_sweep thomas_begin(const line_matrix *matrix, double *scratch) {
    return (thomas_sweep){.ratio = scratch, .eliminated = scratch + matrix->last + 1};
}

/* Eliminates the next node of the run, and returns the reciprocal of its pivot. */
ALWAYS_INLINE double thomas_eliminate(thomas_sweep *sweep, const line_matrix *matrix, size_t p,
                                      double right_side, bool is_constant) {
    const size_t at = p * matrix->step;
    const double lower = is_constant ? 1 : matrix->lower[at - matrix->step];
    const double upper = is_constant ? 1 : matrix->upper[at];
    const double diagonal = is_constant ? matrix->shifted_diagonal[line_part_of(p, matrix->last)]
                                        : matrix->diagonal[at] + matrix->rho * matrix->mass[at];
    const double pivot = 1 / (diagonal - lower * sweep->ratio_before);
    sweep->eliminated_before = pivot * (right_side + lower * sweep->eliminated_before);
    sweep->ratio_before = pivot * upper;
    sweep->eliminated[p] = sweep->eliminated_before;
    sweep->ratio[p] = sweep->ratio_before;
    return pivot;
}

/* Back substitution writes the run's solution to x, which has `step` between its nodes. */
ALWAYS_INLINE void thomas_substitute(const thomas_sweep *sweep, span run, double *x, size_t step) {
    double next = 0;
    for (size_t p = run.end; p-- > run.first;) {
        next = sweep->eliminated[p] + sweep->ratio[p] * next;
        x[p * step] = next;
    }
}

/*
 * Replaces a right side by the solution, on all the unknowns of a line. If `scales` is set, the
 * right side is first multiplied by rho D.
 */
void hstar_thomas_in_place(const line_matrix *matrix, bool scales, double *x, size_t step,
                           double *scratch);

#endif
