/* The parallel passes that a call adds to the iterations: arrays in, norms, and u out. */
#ifndef HSTAR_KERNEL_PASSES_H
#define HSTAR_KERNEL_PASSES_H

#include "discretize/rhs.h"
#include "kernel/plan.h"

/* Joins a plan to arrays by node of the mesh. */
typedef struct {
    const hstar_assembly *assembly;
    const hstar_plan *plan;
    const hstar_config *config; /* of the plan */
    hstar_blocks blocks;
    hstar_forcing forcing;
    double gain, start_gain; /* by which the kernel sees the right side and the start magnified */
    /* On the grid. Both are NULL for a kernel that gives access to its own rows, and they are one
     * array for a kernel that copies its right side. */
    double *rhs, *u;
    bool u_is_stale;
    double *buffers; /* two rows for each block */
    double *row_sums[3];
    bool *starts_at_zero; /* by row */
    double *balance_room;
} hstar_passes;

/* An arena, or NULL. All three must outlive it. Once it is freed, the plan needs a new right side.
 */
hstar_passes *hstar_passes_new(const hstar_assembly *assembly, const hstar_plan *plan,
                               const hstar_config *config);

/* The mesh-sized arrays of doubles that it takes for this kernel. */
static inline double passes_arrays(const hstar_kernel *kernel) {
    return kernel->rows ? 0 : 1 + (kernel->borrows_rhs && !kernel->own_u);
}

/* The squares of smaller values come too near to underflow. */
#define TINY_NORM 1e-70

/* 2-norms. One is not finite if a value behind it is not. */
typedef struct {
    double rhs;
    double start; /* of its residual if that was asked for, or else of the start itself */
} taken_norms;

/*
 * Gives the plan its right side, and the unknowns of forcing->values as its start. A residual
 * reads the forcing's arrays again. For a residual, a tiny right side is magnified by a power of 2.
 */
taken_norms hstar_passes_take(hstar_passes *passes, const hstar_forcing *forcing,
                              bool finds_residual);

void hstar_passes_iterate(hstar_passes *passes, size_t count);

/* The 2-norms of the residual, and of the diagonal's part of A u. */
double hstar_passes_residual(hstar_passes *passes);
double hstar_passes_diagonal(hstar_passes *passes);

/* One row of the iterate, until the next use of `passes`. */
const double *hstar_passes_row(hstar_passes *passes, size_t row);

/* Writes the iterate and its residual on the grid. `op` is their own, with any arrays. */
void hstar_passes_fields(hstar_passes *passes, const hstar_operator *op, double *u,
                         double *residual);

/* Writes one row of the right side as the kernel sees it. */
void hstar_passes_rhs_row(const hstar_passes *passes, size_t row, double *rhs);

/* Restarts the kernel from its iterate plus a correction. Both arrays are on the grid. */
void hstar_passes_add(hstar_passes *passes, const double *correction, double *scratch);

/* Writes the unknowns. */
void hstar_passes_give(hstar_passes *passes, double *u);

#endif
