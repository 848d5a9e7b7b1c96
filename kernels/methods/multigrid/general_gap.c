/* The least positive eigenvalue of A x = gap D x for any operator, by inverse iteration with amg.
 */
#include "base/arena.h"
#include "kernel/plan.h"
#include "methods/multigrid/amg/amg.h"
#include "methods/multigrid/jacobi_gap.h"

enum { MOST_STEPS = 8, ITERATIONS_PER_STEP = 2 };

typedef struct {
    hstar_operator op;
    double *x, *rhs;
} eigen_work;

/* Where the flow has a potential, a scaling of the nodes turns A into this, with the same
 * eigenvalues. */
static bool make_symmetric(eigen_work *work, const hstar_operator *op) {
    work->op = *op;
    if (operator_is_symmetric(op))
        return true;
    double *row_sum = hstar_arena_alloc(work, op->grid.nodes, sizeof *row_sum);
    for (size_t axis = 0; axis < op->grid.axes; axis++) {
        double *mean = hstar_arena_alloc(work, op->grid.nodes, sizeof *mean);
        if (!(work->op.lower[axis] = work->op.upper[axis] = mean))
            return false;
        for (size_t at = 0; at < op->grid.nodes; at++)
            mean[at] = sqrt(op->lower[axis][at] * op->upper[axis][at]);
        for (size_t at = 0; at < op->grid.nodes; at++)
            if (op->grid.unknown[at])
                row_sum[at] += op->diagonal[axis][at] - mean[at] -
                               mean[grid_neighbour(&op->grid, at, axis, false)];
    }
    for (size_t at = 0; at < op->grid.nodes; at++)
        row_sum[at] = fmax(row_sum[at], 1e-14 * operator_diagonal_entry(op, at));
    work->op.row_sum = row_sum;
    work->op.singular = false;
    return true;
}

/* Takes a singular operator's constant off x, leaves D x in rhs, and returns Rayleigh's quotient.
 */
static double quotient(const eigen_work *work) {
    const hstar_operator *op = &work->op;
    double sums[2] = {0, 0};
    for (size_t at = 0; op->singular && at < op->grid.nodes; at++) {
        sums[0] += operator_diagonal_entry(op, at) * work->x[at];
        sums[1] += operator_diagonal_entry(op, at);
    }
    for (size_t at = 0; at < op->grid.nodes; at++) {
        work->x[at] -= op->singular ? op->grid.unknown[at] * sums[0] / sums[1] : 0;
        work->rhs[at] = operator_diagonal_entry(op, at) * work->x[at];
    }
    sums[0] = sums[1] = 0;
    for (size_t at = 0; at < op->grid.nodes; at++)
        if (op->grid.unknown[at]) {
            sums[0] += work->x[at] * operator_product(op, work->x, at);
            sums[1] += work->x[at] * work->rhs[at];
        }
    return sums[0] / sums[1];
}

static double iterate_inverse(const eigen_work *work, const hstar_plan *plan, hstar_team team) {
    const hstar_grid *grid = &work->op.grid;
    for (size_t at = 0; at < grid->nodes;
         at++) { /* a slope along every axis, if constants will not do */
        double slope = 0;
        for (size_t axis = 0; work->op.singular && axis < grid->axes; axis++)
            slope += (double)(at / grid->stride[axis] % (grid->intervals[axis] + 1)) /
                     (double)grid->intervals[axis];
        work->x[at] = grid->unknown[at] * (1 + slope);
    }
    double gap = quotient(work);
    for (size_t step = 0; step < MOST_STEPS; step++) {
        const double before = gap;
        for (size_t at = 0; at < grid->nodes; at++)
            work->rhs[at] *= gap; /* so that x is the solution, if it is the eigenvector already */
        hstar_plan_set_rhs(plan, work->rhs);
        hstar_plan_load(plan, work->x);
        hstar_plan_iterate(plan, ITERATIONS_PER_STEP);
        hstar_plan_store(plan, work->x);
        gap = quotient(work);
        if (fabs(before - gap) < 0.02 * gap || is_interrupted(team.interrupt))
            break;
    }
    return fmin(gap, 1);
}

double hstar_general_jacobi_gap(const hstar_operator *op, hstar_team team) {
    eigen_work *work = hstar_arena_new(sizeof *work);
    if (!work)
        return NAN;
    work->x = hstar_arena_alloc(work, op->grid.nodes, sizeof(double));
    work->rhs = hstar_arena_alloc(work, op->grid.nodes, sizeof(double));
    const hstar_config config = {&work->op, hstar_amg_defaults(), team, .kernel = &hstar_amg_naive};
    hstar_plan plan = {0};
    const double gap =
        !hstar_arena_failed(work) && make_symmetric(work, op) && hstar_plan_init(&plan, &config)
            ? iterate_inverse(work, &plan, team)
            : NAN;
    hstar_plan_free(&plan);
    hstar_arena_free(work);
    return gap;
}
