/*
 * The modes of one whole line of a constant form, without its reaction. They solve T x = λ M x,
 * where T is (-1, 2, -1) with the sides' outflows, and M is 1 apart from the sides' masses. On a
 * full box, every mode of the operator is a product of one such mode along each axis.
 */
#ifndef HSTAR_SPECTRUM_LINE_SPECTRUM_H
#define HSTAR_SPECTRUM_LINE_SPECTRUM_H

#include "discretize/operator.h"

/* Returns the eigenvalue of the mode that changes its sign `crossings` times, or 4 if less. */
double hstar_line_eigenvalue(const hstar_operator *op, size_t axis, size_t crossings);

/* Returns the greatest eigenvalue, or Gershgorin's bound if a side can lift that above 4. */
double hstar_line_highest_eigenvalue(const hstar_operator *op, size_t axis);

/*
 * Returns 1 less the spectral radius of point Jacobi iteration on a full box with a constant form.
 * A null space is left out.
 */
double hstar_box_jacobi_gap(const hstar_operator *op);

#endif
