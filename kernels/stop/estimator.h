/*
 * How far a call's iterate is from the discrete solution, for a kernel that cannot tell. Three
 * means are tried, the cheapest first: a bound from the residual, the last change in some rows, and
 * a rough solve for the error with a robust method.
 */
#ifndef HSTAR_STOP_ESTIMATOR_H
#define HSTAR_STOP_ESTIMATOR_H

#include "kernel/passes.h"

typedef struct error_estimator error_estimator;

/* A convergence factor below this is trusted to hold. A worse one may hide a far slower mode. */
#define FAST_RATE 0.3

/* NULL if memory ran out. The passes must outlive it. */
error_estimator *hstar_estimator_new(hstar_passes *passes);
void hstar_estimator_free(error_estimator *estimator);

/* The least and greatest value of the iterate, in some of its rows or in all. */
extent hstar_estimator_extent(error_estimator *estimator, bool all_rows);

/* A bound from the residual's 2-norm. It is infinite unless A is Laplace's, or the kernel has one.
 */
double hstar_estimator_bound(const error_estimator *estimator, double residual_norm);

/* Whether the change in one period gives an estimate of the error. */
bool hstar_estimator_trusts_changes(error_estimator *estimator);

/* That estimate, given the factor by which the residual fell in a period; NaN if there is none. */
double hstar_estimator_after_change(const error_estimator *estimator, double change, double rate,
                                    extent solution);

/* The largest change in some rows since this was last called. */
double hstar_estimator_change(error_estimator *estimator);

/* By solving roughly for the error. NaN if memory ran out. */
double hstar_estimator_solve(error_estimator *estimator);

/* Returns the most mesh-sized arrays of doubles that such a solve keeps, for these traits. */
double hstar_estimator_arrays(unsigned traits);

#endif
