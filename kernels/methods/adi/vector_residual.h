/*
 * The simd ADI kernels for variable coefficients solve A e = rhs - A u for a correction e in a run
 * of iterations. This file has the row operations that begin and end such a run: forming the
 * residual, and adding e to u. The operator must have arrays of coefficients, and no mixed
 * derivative.
 */
#ifndef HSTAR_ADI_VECTOR_RESIDUAL_H
#define HSTAR_ADI_VECTOR_RESIDUAL_H

#include "layouts/unpadded.h"
#include "machine/vec.h"

/*
 * The residual is formed afresh after at most this many iterations. A longer run would save little
 * work, and would keep its rounding errors for longer.
 */
enum { LONGEST_RUN = 32 };

/*
 * Writes scale (rhs - A u) for the inner nodes of the row at `index`. Entry 0 of `scale` and of
 * `residual` belongs to the node i = 1. So that a large offset in u costs no digits, it is summed
 * as
 *     rhs - row_sum u + the sum over the neighbours of coupling (u_neighbour - u).
 */
ALWAYS_INLINE void vector_residual(const unpadded_grid *grid, size_t axes,
                                   const size_t index[HSTAR_AXES], const double *scale,
                                   double *restrict residual) {
    const hstar_operator *op = grid->op;
    const size_t count = op->grid.nx - 1;
    const size_t start =
        1 + index[HSTAR_Y] * grid->stride[HSTAR_Y] + index[HSTAR_Z] * grid->stride[HSTAR_Z];
    const double *rhs = grid->rhs + start;
    const double *u = grid->u + start;
    const double *row_sum = op->row_sum + start;
    const double *u_before[HSTAR_AXES];
    const double *u_after[HSTAR_AXES];
    const double *before[HSTAR_AXES];
    const double *after[HSTAR_AXES];
    UNROLLED
    for (size_t axis = 0; axis < axes; axis++) {
        const size_t step = axis == HSTAR_X ? 1 : grid->stride[axis];
        const size_t last = grid->intervals[axis] - 1;
        const size_t across = (last - 1) * step;
        const bool wraps = axis != HSTAR_X && op->grid.mesh[axis].periodic;
        const size_t previous = wraps && index[axis] == 1 ? start + across : start - step;
        const size_t next = wraps && index[axis] == last ? start - across : start + step;
        u_before[axis] = grid->u + previous;
        u_after[axis] = grid->u + next;
        before[axis] = op->lower[axis] + previous;
        after[axis] = op->upper[axis] + start;
    }
    for (size_t first = 0; count >= LANES && first < count; first += LANES) {
        /* The last vector is moved back to end with the row, and may overlap the one before. */
        const size_t i = min_size(first, count - LANES);
        const vec own = vec_load(u + i);
        vec sum = vec_load(rhs + i) - vec_load(row_sum + i) * own;
        UNROLLED
        for (size_t axis = 0; axis < axes; axis++) {
            sum += vec_load(before[axis] + i) * (vec_load(u_before[axis] + i) - own);
            sum += vec_load(after[axis] + i) * (vec_load(u_after[axis] + i) - own);
        }
        vec_store(residual + i, sum * vec_load(scale + i));
    }
    /* Scalar code takes a row that is shorter than a vector, and redoes a periodic row's ends. */
    if (count >= LANES && !op->grid.mesh[HSTAR_X].periodic)
        return;
    for (size_t i = 0; i < count; i += count < LANES ? 1 : count - 1)
        residual[i] = scale[i] * (rhs[i] - operator_product(op, grid->u, start + i));
}

/* Adds `count` values to a row of u. If `scale` is not NULL, they are first multiplied by it. */
ALWAYS_INLINE void vector_correct(double *restrict u, const double *values, const double *scale,
                                  size_t count) {
    if (count < LANES) {
        for (size_t i = 0; i < count; i++)
            u[i] += values[i] * (scale ? scale[i] : 1);
        return;
    }
    /*
     * The last vector may overlap the one before it. It is loaded first, so that the nodes in the
     * overlap are not corrected twice.
     */
    const size_t last = count - LANES;
    const vec last_u = vec_load(u + last);
    for (size_t i = 0; i < last; i += LANES)
        vec_store(u + i, vec_load(u + i) +
                             vec_load(values + i) * (scale ? vec_load(scale + i) : vec_splat(1)));
    vec_store(u + last,
              last_u + vec_load(values + last) * (scale ? vec_load(scale + last) : vec_splat(1)));
}

#endif
