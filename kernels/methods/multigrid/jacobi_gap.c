/* The least eigenvalue of A x = gap M x, by inverse iteration with multigrid as the inverse. */
#include "methods/multigrid/jacobi_gap.h"

#include "base/arena.h"
#include "discretize/constant.h"
#include "methods/multigrid/line_hierarchy.h"
#include "methods/spectrum/line_spectrum.h"
#include "methods/spectrum/spectrum.h"

#include <math.h>

enum { MOST_STEPS = 16, CYCLES_PER_STEP = 2 };

/* M x at a node, where M keeps the couplings inside a block. */
static double block_product(const stencil *a, size_t lines, const double *x, size_t at, size_t j) {
    if (lines == 0)
        return a->diagonal[at] * x[at];
    const double partner = j % 2 == 1 ? stencil_from_above(a, x, at) : stencil_from_below(a, x, at);
    return stencil_own_row(a, x, at) - (lines == 2 ? partner : 0);
}

typedef struct {
    double x_a_x, x_m_x, ones_m_x;
} products;

static products multiply_rows(const line_grid *grid, size_t lines, span units) {
    const stencil *a = &grid->a;
    const double *x = grid->u;
    products sums = {0};
    for (size_t j = units.first + 1; j <= units.end; j++)
        for (size_t at = j * (a->nx + 1) + 1; at < j * (a->nx + 1) + a->nx; at++) {
            grid->rhs[at] = block_product(a, lines, x, at, j);
            sums.x_a_x += x[at] * (stencil_own_row(a, x, at) - stencil_from_below(a, x, at) -
                                   stencil_from_above(a, x, at));
            sums.x_m_x += x[at] * grid->rhs[at];
            sums.ones_m_x += grid->rhs[at];
        }
    return sums;
}

/* Also leaves M x in rhs. */
static products multiply(const line_grid *grid, size_t lines) {
    const size_t rows = grid->a.ny - 1, count = min_size(rows, MOST_PARTS);
    products parts[MOST_PARTS];
    PARALLEL_FOR(grid->threads, part, 0, count, 1,
                 parts[part] = multiply_rows(grid, lines, even_part(rows, part, count)));
    products sums = {0};
    for (const products *own = parts; own < parts + count; own++)
        sums = (products){sums.x_a_x + own->x_a_x, sums.x_m_x + own->x_m_x,
                          sums.ones_m_x + own->ones_m_x};
    return sums;
}

/* x = scale x + constant + tilt (a slope that is neither even nor odd), on the unknowns. */
static void combine(const line_grid *grid, double scale, double constant, double tilt) {
    const stencil *a = &grid->a;
    PARALLEL_FOR(grid->threads, j, 1, a->ny, 1, {
        for (size_t i = 1, at = j * (a->nx + 1) + 1; i < a->nx; i++, at++)
            if (a->diagonal[at] > 0)
                grid->u[at] = scale * grid->u[at] + constant +
                              tilt * ((double)i / (double)a->nx + 0.7 * (double)j / (double)a->ny);
    });
}

double hstar_jacobi_gap(const hstar_operator *op, hstar_team team, hstar_axis axis, size_t lines) {
    line_hierarchy *hierarchy = hstar_arena_new(sizeof *hierarchy);
    if (!hierarchy ||
        !hstar_hierarchy_init(hierarchy, hierarchy, op, axis,
                              hstar_team_size(team, op->grid.unknowns, GRAIN_VECTOR_LOOPS))) {
        hstar_arena_free(hierarchy);
        return NAN;
    }
    const line_grid *grid = hierarchy->levels;
    combine(grid, 0, 1, 0);
    const double ones_m_ones = multiply(grid, lines).x_m_x;
    combine(grid, 1, 0, op->singular);
    double gap = INFINITY;
    for (size_t step = 0; step < MOST_STEPS; step++) {
        if (op->singular)
            combine(grid, 1, -multiply(grid, lines).ones_m_x / ones_m_ones, 0);
        const products sums = multiply(grid, lines);
        const double before = gap;
        gap = sums.x_a_x / sums.x_m_x;
        if (fabs(before - gap) < 1e-3 * gap || is_interrupted(team.interrupt))
            break;
        combine(grid, 1 / gap, 0, 0); /* the solution, if x were the eigenvector already */
        hstar_hierarchy_cycles(hierarchy, (cycle_settings){CYCLE_V, 1, 1, 1, 1}, CYCLES_PER_STEP);
    }
    hstar_arena_free(hierarchy);
    return fmin(gap, 1);
}

double hstar_point_jacobi_gap(const hstar_operator *op, hstar_team team) {
    const bool is_full_box = !hstar_grid_is_masked(&op->grid);
    if (operator_is_variable(op) && operator_is_constant(op) && is_full_box)
        return hstar_box_jacobi_gap(op);
    if (operator_is_shifted_laplace(op))
        return hstar_lowest_eigenvalue(op, team) / (2 * (double)op->grid.axes + operator_shift(op));
    return operator_needs_general_code(op) ? hstar_general_jacobi_gap(op, team)
                                           : hstar_jacobi_gap(op, team, HSTAR_X, 0);
}
