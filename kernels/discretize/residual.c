#include "discretize/residual.h"

#include <string.h>

bool hstar_is_all_zero(const double *values, size_t count) {
    return values[0] == 0 && memcmp(values, values + 1, (count - 1) * sizeof *values) == 0;
}

double hstar_sum_of_squares(const double *values, size_t count) {
    double sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(16)
    for (size_t at = 0; at < count; at++)
        sum += values[at] * values[at];
    return sum;
}

/* What flows into a node from its two neighbours `step` away. */
ALWAYS_INLINE double inflow(const double *lower, const double *upper, const double *u, size_t at,
                            size_t step) {
    return lower[at - step] * (u[at - step] - u[at]) + upper[at] * (u[at + step] - u[at]);
}

ALWAYS_INLINE void residual_of_run(const hstar_operator *shared, size_t axes, const double *rhs,
                                   const double *u, span places, double *restrict residual) {
    const hstar_operator op = *shared;
    for (size_t at = places.first; !op.row_sum && at < places.end; at++) {
        /* The right side is added last. It would lose its digits beside a large offset in u. */
        double sum = 0;
        for (size_t axis = 0; axis < axes; axis++)
            sum += (u[at - op.grid.stride[axis]] - u[at]) + (u[at + op.grid.stride[axis]] - u[at]);
        residual[at - places.first] = rhs[at - places.first] + sum;
    }
    for (size_t at = places.first; op.row_sum && at < places.end; at++) {
        double sum = rhs[at - places.first] - op.row_sum[at] * u[at];
        for (size_t axis = 0; axis < axes; axis++)
            sum += inflow(op.lower[axis], op.upper[axis], u, at, op.grid.stride[axis]);
        residual[at - places.first] = sum;
    }
    for (size_t way = 0; op.corner[0] && way < 2; way++)
        for (size_t at = places.first; at < places.end; at++)
            residual[at - places.first] +=
                inflow(op.corner[way], op.corner[way], u, at, op.grid.nx + 2 - 2 * way);
}

void hstar_residual_run(const hstar_operator *op, const double *rhs, const double *u, span places,
                        double *restrict residual) {
    if (op->grid.axes == 2)
        residual_of_run(op, 2, rhs, u, places, residual);
    else
        residual_of_run(op, 3, rhs, u, places, residual);
}

void hstar_residual_row(const hstar_operator *op, const double *rhs, const double *u, size_t row,
                        double *restrict residual) {
    const size_t nx = op->grid.nx;
    const size_t start = row * (nx + 1);
    if (!grid_is_inner_row(&op->grid, row)) {
        memset(residual, 0, (nx + 1) * sizeof *residual);
        return;
    }
    hstar_residual_run(op, rhs + 1, u, (span){start + 1, start + nx}, residual + 1);
    /* The nodes next to a periodic side are done again. */
    const size_t step = grid_row_wraps(&op->grid, row) ? 1 : max_size(1, nx - 2);
    for (size_t i = 1; grid_is_periodic(&op->grid) && i < nx; i += step)
        residual[i] = rhs[i] - operator_product(op, u, start + i);
    const unsigned char *unknown = op->grid.unknown + start;
    residual[0] = residual[nx] = 0;
    if (memchr(unknown + 1, 0, nx - 1))
        for (size_t i = 1; i < nx; i++)
            residual[i] = unknown[i] ? residual[i] : 0;
}

double hstar_residual_squares(const hstar_assembly *assembly, const double *rhs, const double *u,
                              size_t row, double *restrict room) {
    const hstar_operator *op = &assembly->op;
    const size_t start = row * (op->grid.nx + 1);
    if (grid_is_periodic(&op->grid)) {
        hstar_residual_row(op, rhs, u, row, room);
        return hstar_sum_of_squares(room, op->grid.nx);
    }
    size_t count = 0;
    FOR_EACH_RUN (run, &assembly->runs, row) {
        const span places = {start + run->first, start + run->end};
        hstar_residual_run(op, rhs + run->first, u, places, room + count);
        count += run->end - run->first;
    }
    return hstar_sum_of_squares(room, count);
}

/* From the couplings, since the diagonals may not be written. It leaves out a periodic side's. */
double hstar_diagonal_squares(const hstar_operator *shared, const double *u, size_t row) {
    const hstar_operator op = *shared;
    const size_t start = row * (op.grid.nx + 1), last = op.grid.axes - 1,
                 step = op.grid.stride[last];
    if (!op.row_sum)
        return pow(2 * (double)op.grid.axes * operator_unit(&op) + op.constant.reaction, 2) *
               hstar_sum_of_squares(u + 1, op.grid.nx - 1);
    if (!grid_is_inner_row(&op.grid, row))
        return 0;
    double squares = 0;
    if (op.corner[0]) {
        for (size_t i = 1; i < op.grid.nx; i++)
            squares += pow(operator_diagonal_entry(&op, start + i) * u[i], 2);
        return squares;
    }
    const double has_third = last == HSTAR_Z;
#pragma omp simd reduction(+ : squares)
    for (size_t at = start + 1; at < start + op.grid.nx; at++) {
        const double term =
            u[at - start] * (op.row_sum[at] + op.lower[HSTAR_X][at - 1] + op.upper[HSTAR_X][at] +
                             op.lower[HSTAR_Y][at - op.grid.nx - 1] + op.upper[HSTAR_Y][at] +
                             has_third * (op.lower[last][at - step] + op.upper[last][at]));
        squares += term * term;
    }
    return squares;
}
