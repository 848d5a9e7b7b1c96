#include "measure/checking/well_conditioned.h"

#include "base/arena.h"
#include "base/base.h"
#include "base/random.h"

static double *new_field(hstar_problem *sibling) {
    double *field = hstar_arena_alloc(sibling, sibling->op.grid.nodes, sizeof *field);
    if (!field)
        quit(EXIT_FAILED, "out of memory for the check of an ill-conditioned problem");
    return field;
}

/* Rough couplings to the nodes `step` away. One that leaves the region goes into the row sum. */
static const double *add_couplings(hstar_problem *sibling, size_t step, double *row_sum,
                                   double *diagonal) {
    const hstar_grid *grid = &sibling->op.grid;
    double *coupling = new_field(sibling);
    uint64_t seed = step;
    for (size_t at = 0; at + step < grid->nodes; at++) {
        const double face = 0.5 + random_uniform(&seed);
        const bool is_inner = grid->unknown[at] && grid->unknown[at + step];
        coupling[at] = is_inner * face;
        for (size_t end = at; end <= at + step; end += step) {
            diagonal[end] += grid->unknown[end] * face;
            row_sum[end] += grid->unknown[end] * !is_inner * face;
        }
    }
    return coupling;
}

hstar_problem *well_conditioned_like(const hstar_problem *problem) {
    hstar_problem *sibling = hstar_arena_new(sizeof *sibling);
    if (!sibling)
        quit(EXIT_FAILED, "out of memory");
    hstar_operator *op = &sibling->op;
    op->grid = problem->op.grid;
    double *row_sum = new_field(sibling);
    double *volume = new_field(sibling);
    double *rhs = new_field(sibling);
    for (size_t axis = 0; axis < op->grid.axes; axis++) {
        double *diagonal = new_field(sibling);
        op->lower[axis] = op->upper[axis] =
            add_couplings(sibling, op->grid.stride[axis], row_sum, diagonal);
        if (problem->op.corner[0])
            op->corner[axis] =
                add_couplings(sibling, op->grid.nx + 2 - 2 * axis, row_sum, diagonal);
        op->diagonal[axis] = diagonal;
    }
    for (size_t at = 0; at < op->grid.nodes; at++)
        volume[at] = op->grid.unknown[at];
    hstar_grid_fill_random(&op->grid, rhs, 1);
    op->row_sum = row_sum;
    op->volume = volume;
    sibling->rhs = rhs;
    return sibling;
}

void well_conditioned_free(hstar_problem *sibling) {
    hstar_arena_free(sibling);
}
