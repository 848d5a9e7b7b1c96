/* The stencil of one colour of a row, in vectors of either precision. */
#ifndef HSTAR_METHODS_MULTIGRID_CELLS_HALF_STENCIL_H
#define HSTAR_METHODS_MULTIGRID_CELLS_HALF_STENCIL_H

#include "machine/reals.h"
#include "methods/multigrid/cells/level.h"

/* One half of a row, with the places of its neighbours. */
typedef struct {
    const real *coupling[HSTAR_AXES];
    size_t own, before[HSTAR_AXES], after[HSTAR_AXES];
} half_stencil;

ALWAYS_INLINE half_stencil level_half(const block_level *level, size_t start, size_t parity) {
    const size_t own = start + parity * level->half;
    const size_t west = parity == 0 ? start + level->half - 1 : start;
    return (half_stencil){{level->coupling[0], level->coupling[1], level->coupling[2]},
                          own,
                          {west, own - level->stride[HSTAR_Y], own - level->stride[HSTAR_Z]},
                          {west + 1, own + level->stride[HSTAR_Y], own + level->stride[HSTAR_Z]}};
}

/* A z, in differences. */
ALWAYS_INLINE reals half_product(const half_stencil *a, const real *row_sum, const real *z,
                                 size_t k, size_t axes) {
    const reals own = reals_load(z + a->own + k);
    reals sum = reals_load(row_sum + a->own + k) * own;
    UNROLLED
    for (size_t axis = 0; axis < axes; axis++)
        sum +=
            reals_load(a->coupling[axis] + a->before[axis] + k) *
                (own - reals_load(z + a->before[axis] + k)) +
            reals_load(a->coupling[axis] + a->own + k) * (own - reals_load(z + a->after[axis] + k));
    return sum;
}

#endif
