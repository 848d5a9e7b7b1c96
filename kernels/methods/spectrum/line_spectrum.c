/*
 * Between the ends of a line, a mode is the wave x(j) = cos(j angle - phase) for j = 0, 1, ..., and
 * its eigenvalue is 4 sin²(angle / 2). The equation at each end fixes a phase. The mode with k
 * changes of sign then has (unknowns - 1) angle = k π + the sum of both phases.
 */
#include "methods/spectrum/line_spectrum.h"

#include <math.h>

/* Bisection of the logarithm takes the angle from this range down to a few units of rounding. */
static const double least_angle = 1e-100;
enum { BISECTIONS = 58 };

static double eigenvalue_of(double angle) {
    const double sine = sin(angle / 2);
    return 4 * sine * sine;
}

static double phase_at(line_end end, double angle) {
    return atan2(end.outflow + eigenvalue_of(angle) * (0.5 - end.mass), sin(angle));
}

static double angle_of_mode(const line_end ends[2], size_t unknowns, size_t crossings) {
    if (crossings == 0 && ends[0].outflow == 0 && ends[1].outflow == 0)
        return 0;
    double low = least_angle;
    double high = M_PI;
    for (size_t step = 0; step < BISECTIONS; step++) {
        const double middle = sqrt(low * high);
        const double phases = phase_at(ends[0], middle) + phase_at(ends[1], middle);
        if ((double)(unknowns - 1) * middle < (double)crossings * M_PI + phases)
            low = middle;
        else
            high = middle;
    }
    return high;
}

static size_t unknowns_along(const hstar_operator *op, size_t axis) {
    return op->grid.intervals[axis] - 1;
}

double hstar_line_eigenvalue(const hstar_operator *op, size_t axis, size_t crossings) {
    const constant_form form = operator_constants(op);
    return eigenvalue_of(angle_of_mode(form.ends[axis], unknowns_along(op, axis), crossings));
}

/* Changing the sign of every other unknown turns λ into 4 - λ, for a line with other outflows. */
double hstar_line_highest_eigenvalue(const hstar_operator *op, size_t axis) {
    const constant_form form = operator_constants(op);
    line_end mirrored[2];
    double gershgorin = 4;
    for (size_t side = 0; side < 2; side++) {
        const line_end end = form.ends[axis][side];
        mirrored[side] = (line_end){end.mass, 4 * end.mass - 2 - end.outflow};
        gershgorin = fmax(gershgorin, (2 + end.outflow) / end.mass);
    }
    if (mirrored[0].outflow < 0 || mirrored[1].outflow < 0)
        return gershgorin;
    return 4 - eigenvalue_of(angle_of_mode(mirrored, unknowns_along(op, axis), 0));
}

/* What one axis adds to x·Ax and to x·diag(A)x, over x·Mx. */
typedef struct {
    double energy, diagonal;
} axis_terms;

static axis_terms terms_of_mode(const hstar_operator *op, size_t axis, size_t crossings) {
    const constant_form form = operator_constants(op);
    const size_t unknowns = unknowns_along(op, axis);
    const double angle = angle_of_mode(form.ends[axis], unknowns, crossings);
    const double phase = phase_at(form.ends[axis][0], angle);
    double links = 0;
    double mass = 0;
    for (size_t index = 1; index <= unknowns; index++) {
        const double x = cos((double)(index - 1) * angle - phase);
        links += constant_links(&form, &op->grid, axis, index) * x * x;
        mass += constant_mass(&form, &op->grid, axis, index) * x * x;
    }
    return (axis_terms){form.coupling[axis] * eigenvalue_of(angle),
                        form.coupling[axis] * links / mass};
}

/* Returns Rayleigh's quotient of the smoothest mode that changes sign along `crossed` alone. */
static double jacobi_quotient(const hstar_operator *op, size_t crossed) {
    const double reaction = operator_constants(op).reaction;
    axis_terms sum = {reaction, reaction};
    for (size_t axis = 0; axis < op->grid.axes; axis++) {
        const axis_terms own = terms_of_mode(op, axis, axis == crossed ? 1 : 0);
        sum.energy += own.energy;
        sum.diagonal += own.diagonal;
    }
    return sum.energy / sum.diagonal;
}

/* The quotient is exact if the diagonal is a multiple of the mass, and else of second order. */
double hstar_box_jacobi_gap(const hstar_operator *op) {
    const size_t no_axis = HSTAR_AXES;
    if (!op->singular)
        return fmin(1, jacobi_quotient(op, no_axis));
    double gap = 1;
    for (size_t axis = 0; axis < op->grid.axes; axis++)
        gap = fmin(gap, jacobi_quotient(op, axis));
    return gap;
}
