/*
 * A bound on the error of an iterate, for an operator with convection.
 *
 * Where a flow enters through a side that does not fix u, the condition of A grows exponentially
 * with the speed. A large error may then leave a tiny residual and hardly change in an iteration,
 * so neither tells of it. But A is an M-matrix: no entry of its inverse is negative. If A w > 0 at
 * every unknown, the error that leaves the residual r therefore obeys
 *
 *     |e| ≤ max(w) max(|r| / A w)
 *
 * (Collatz 1952). Such a w is a supersolution. It is found once for an
 * operator, by a rough solve. The product A w is formed afresh, so the bound does not rest on the
 * solver that found w.
 */
#ifndef HSTAR_STOP_ERROR_BOUND_H
#define HSTAR_STOP_ERROR_BOUND_H

#include "kernel/passes.h"

typedef struct error_bound error_bound;

/*
 * Looks for the supersolution. That may use the plan of the passes, which must therefore take their
 * right side afterwards. They must outlive the bound. The interrupt is asked before each iteration
 * of the bound's own solves. Returns NULL if memory ran out.
 */
error_bound *hstar_bound_new(hstar_passes *passes, hstar_interrupt interrupt);
void hstar_bound_free(error_bound *bound);

/* Whether a supersolution was found. Without one, only a residual of 0 has a finite bound. */
bool hstar_bound_exists(const error_bound *bound);

/* Returns the bound on the largest error of the iterate. It costs a few passes. */
double hstar_bound_from_residual(error_bound *bound);

/* The error is a correction, whose largest value is `size`, and a rest of at most `remainder`. */
typedef struct {
    double size, remainder;
} error_parts;

/*
 * A residual that is rough, as that of rounding is, leaves far less error than its bound says. This
 * solves for the error, and bounds only what that solve leaves. It ends once the two parts add up
 * to `allowed` or less, or the remainder is within a quarter of `allowed` or `share` of the size.
 * The size is NaN if memory ran out.
 */
error_parts hstar_bound_from_correction(error_bound *bound, double allowed, double share);

/* Adds the correction that was just found to the kernel's iterate. */
void hstar_bound_apply_correction(error_bound *bound);

/* Whether the error of u is surely within `allowed`. It keeps nothing. The arrays are on the grid.
 */
bool hstar_bound_confirms(const hstar_operator *op, hstar_team team, const double *rhs,
                          const double *u, double allowed);

/* The mesh-sized arrays of doubles that a bound keeps, apart from any solver of its own. */
enum { BOUND_ARRAYS = 3 };

#endif
