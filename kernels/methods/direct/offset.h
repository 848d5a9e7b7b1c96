/*
 * The rounding error of a direct solve is proportional to the size of what it solves for. So where
 * u is a small variation about a large constant c, such as a temperature in kelvins, the direct
 * solvers find u - c from
 *
 *     A (u - c) = b - c (row sums of A)
 *
 * and add c at the end. Any c gives the same u in exact arithmetic. This file finds a good one, as
 * the least-squares fit of b by a multiple of the row sums.
 */
#ifndef HSTAR_METHODS_DIRECT_OFFSET_H
#define HSTAR_METHODS_DIRECT_OFFSET_H

#include "base/common.h"

#include <math.h>
#include <stdbool.h>

/* The sums of products over the equations that have been sampled. It starts as all zeros. */
typedef struct {
    double rhs_squares, row_sum_squares, products;
} offset_fit;

static inline void offset_fit_add(offset_fit *fit, double rhs, double row_sum) {
    fit->rhs_squares += rhs * rhs;
    fit->row_sum_squares += row_sum * row_sum;
    fit->products += rhs * row_sum;
}

/*
 * Returns the constant, or 0 unless it explains the sampled right side to within 1%. A poorer fit
 * would save under two digits. It could also cost some, since a source over a tiny g may be far
 * larger than u.
 */
static inline double offset_fit_constant(offset_fit fit) {
    const double most_misfit = 0.01;
    const double constant = fit.products / fit.row_sum_squares;
    const double explained_share = constant * fit.products / fit.rhs_squares;
    const bool fits = isfinite(explained_share) && explained_share > 1 - most_misfit * most_misfit;
    return fits ? constant : 0;
}

/* A box is sampled along a few of its lines, so that the fit costs far less than the solve. */
enum { OFFSET_SAMPLES = 3 };

/*
 * Returns the index of a sample among `count` lines: the first, the last, and one off the middle,
 * where a symmetric source often vanishes. Only the first and the last see the sides' conditions.
 */
static inline size_t offset_sampled_line(size_t sample, size_t count) {
    const size_t lines[OFFSET_SAMPLES] = {0, count - 1, 3 * count / 8};
    return lines[sample];
}

#endif
