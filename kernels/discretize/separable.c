#include "discretize/separable.h"

#include "base/arena.h"
#include "discretize/stencil.h"

#include <float.h>
#include <stdatomic.h>

static double row_sum_per_mass(const axis_factor factors[2], const hstar_operator *op, size_t i,
                               size_t j) {
    return operator_row_sum(op, j * (op->grid.nx + 1) + i) /
           (factors[HSTAR_X].mass[i] * factors[HSTAR_Y].mass[j]);
}

/* From the first row or column. */
static void read_couplings(const axis_factor *factor, const hstar_operator *op, hstar_axis axis) {
    const hstar_axis other = axis == HSTAR_X ? HSTAR_Y : HSTAR_X;
    const size_t corner = op->grid.nx + 2;
    const double unit = operator_coupling(op, other, corner);
    for (size_t p = 1, at = corner; p < op->grid.intervals[axis];
         p++, at += op->grid.stride[axis]) {
        factor->mass[p] = unit > 0 ? operator_coupling(op, other, at) / unit : 1;
        factor->coupling[p] = operator_coupling(op, axis, at);
    }
}

/* From the row and the column with the least row sums, so that a side's large ones cost no digits.
 */
static void read_row_sums(const axis_factor factors[2], const hstar_operator *op) {
    size_t column = 1;
    size_t row = 1;
    for (size_t i = 2; i < op->grid.nx; i++)
        column = row_sum_per_mass(factors, op, i, 1) < row_sum_per_mass(factors, op, column, 1)
                     ? i
                     : column;
    for (size_t j = 2; j < op->grid.ny; j++)
        row = row_sum_per_mass(factors, op, column, j) < row_sum_per_mass(factors, op, column, row)
                  ? j
                  : row;
    for (size_t i = 1; i < op->grid.nx; i++)
        factors[HSTAR_X].row_sum[i] = row_sum_per_mass(factors, op, i, row);
    for (size_t j = 1; j < op->grid.ny; j++)
        factors[HSTAR_Y].row_sum[j] =
            row_sum_per_mass(factors, op, column, j) - factors[HSTAR_X].row_sum[column];
}

bool hstar_separate(axis_factor factors[2], void *arena, const hstar_operator *op) {
    for (hstar_axis axis = HSTAR_X; axis <= HSTAR_Y; axis++) {
        const size_t nodes = op->grid.intervals[axis] + 1;
        double *room = hstar_arena_alloc(arena, 3 * nodes, sizeof *room);
        if (!room)
            return false;
        factors[axis] = (axis_factor){room, room + nodes, room + 2 * nodes};
        read_couplings(&factors[axis], op, axis);
    }
    read_row_sums(factors, op);
    return true;
}

/* False for a NaN. */
static bool is_near(double value, double expected) {
    return fabs(value - expected) <= 64 * DBL_EPSILON * value;
}

static bool row_agrees(const axis_factor factors[2], const hstar_operator *op, size_t j) {
    const axis_factor x = factors[HSTAR_X];
    const axis_factor y = factors[HSTAR_Y];
    for (size_t i = 1, at = j * (op->grid.nx + 1) + 1; i < op->grid.nx; i++, at++)
        if (!is_near(op->upper[HSTAR_X][at], x.coupling[i] * y.mass[j]) ||
            !is_near(op->upper[HSTAR_Y][at], y.coupling[j] * x.mass[i]) ||
            !is_near(op->row_sum[at], (x.row_sum[i] + y.row_sum[j]) * x.mass[i] * y.mass[j]))
            return false;
    return true;
}

bool hstar_operator_is_separable(const hstar_operator *op, hstar_team team) {
    if (hstar_operator_traits(op) & ~(unsigned)(HSTAR_VARIABLE | HSTAR_SINGULAR))
        return false;
    if (!operator_is_variable(op))
        return true;
    axis_factor *factors = hstar_arena_new(2 * sizeof *factors);
    if (!factors)
        return false;
    atomic_bool agrees = hstar_separate(factors, factors, op);
    PARALLEL_FOR(team_for_pass(team, op->grid.nodes), j, 1, op->grid.ny, 1,
                 if (agrees && !row_agrees(factors, op, j)) agrees = false);
    hstar_arena_free(factors);
    return agrees;
}
