#include "discretize/operator.h"

#include "base/arena.h"

#include <stdatomic.h>

unsigned hstar_operator_traits(const hstar_operator *op) {
    return (hstar_grid_is_masked(&op->grid) ? HSTAR_MASKED : 0U) |
           (operator_is_variable(op) ? HSTAR_VARIABLE : 0U) |
           (op->grid.axes == 3 ? HSTAR_THREE_D : 0U) | (op->corner[0] ? HSTAR_MIXED : 0U) |
           (op->singular ? HSTAR_SINGULAR : 0U) |
           (grid_is_periodic(&op->grid) ? HSTAR_PERIODIC : 0U) |
           (operator_is_symmetric(op) ? 0U : HSTAR_NONSYMMETRIC);
}

/* Without a branch, so that it vectorizes. */
static bool any_is_zero(const double *values, size_t count) {
    double zeros = 0;
#pragma omp simd reduction(+ : zeros) simdlen(8)
    for (size_t at = 0; at < count; at++)
        zeros += values[at] == 0 ? 1 : 0;
    return zeros > 0;
}

static bool row_has_wall(const hstar_operator *op, size_t row) {
    const hstar_grid *grid = &op->grid;
    const size_t first = row * (grid->nx + 1) + 1;
    for (size_t axis = 0; axis < grid->axes; axis++)
        if (grid->unknown[first] && grid->unknown[first + grid->stride[axis]] &&
            any_is_zero(op->upper[axis] + first, grid->nx - 1 - (axis == HSTAR_X)))
            return true;
    return false;
}

bool hstar_operator_has_walls(const hstar_operator *op, hstar_team team) {
    if (hstar_grid_is_masked(&op->grid))
        return true;
    atomic_bool found = false;
    PARALLEL_FOR(team_for_pass(team, op->grid.nodes), row, 0, op->row_sum ? op->grid.rows : 0, 1,
                 if (!found && row_has_wall(op, row)) found = true);
    return found;
}

typedef struct {
    extent diagonals;
    double along_x, row_sums;
} diagonal_survey;

static diagonal_survey survey_nodes(const hstar_operator *op, span nodes) {
    diagonal_survey own = {.diagonals = extent_empty()};
    for (size_t at = nodes.first; at < nodes.end; at++) {
        own.along_x += op->diagonal[HSTAR_X][at];
        own.row_sums += op->row_sum[at];
        for (size_t axis = 0; op->grid.unknown[at] && axis < op->grid.axes; axis++)
            own.diagonals = extent_with(own.diagonals, op->diagonal[axis][at]);
    }
    return own;
}

static diagonal_survey survey_diagonals(const hstar_operator *op, hstar_team team) {
    const size_t nodes = op->grid.nodes, count = parts_for(nodes);
    diagonal_survey parts[MOST_PARTS];
    PARALLEL_FOR(team_for_pass(team, nodes), part, 0, count, 1,
                 parts[part] = survey_nodes(op, even_part(nodes, part, count)));
    diagonal_survey all = {.diagonals = extent_empty()};
    for (size_t part = 0; part < count; part++)
        all = (diagonal_survey){extent_join(all.diagonals, parts[part].diagonals),
                                all.along_x + parts[part].along_x,
                                all.row_sums + parts[part].row_sums};
    return all;
}

double hstar_operator_contrast(const hstar_operator *op, hstar_team team) {
    const extent diagonals = op->row_sum ? survey_diagonals(op, team).diagonals : (extent){1, 1};
    return diagonals.high / diagonals.low;
}

bool hstar_operator_is_well_conditioned(const hstar_operator *op, hstar_team team) {
    if (!op->row_sum)
        return true;
    const diagonal_survey all = survey_diagonals(op, team);
    const size_t longest = max_size(op->grid.nx, max_size(op->grid.ny, op->grid.nz));
    return all.along_x <= 8 * (double)longest * all.row_sums &&
           all.diagonals.high / all.diagonals.low <= 100;
}

static void write_laplace_row(const hstar_grid *grid, size_t row, double *const *couplings,
                              double *restrict row_sum) {
    const unsigned char *restrict unknown = grid->unknown;
    for (size_t axis = 0; axis < grid->axes; axis++) {
        double *restrict coupling = couplings[axis];
        const size_t step = grid->stride[axis];
        for (size_t at = row * (grid->nx + 1) + 1, end = at + grid->nx - 1; at < end; at++) {
            coupling[at] = unknown[at] & unknown[at + step];
            row_sum[at] += unknown[at] * (2 - unknown[at - step] - unknown[at + step]);
        }
    }
}

bool hstar_operator_with_arrays(hstar_operator *full, void *arena, const hstar_operator *op,
                                const hstar_blocks *blocks) {
    *full = *op;
    if (operator_is_variable(op))
        return true;
    const hstar_grid *grid = &op->grid;
    double *row_sum = hstar_arena_alloc(arena, grid->nodes, sizeof *row_sum);
    double *couplings[HSTAR_AXES] = {0};
    full->row_sum = row_sum;
    for (size_t axis = 0; axis < grid->axes; axis++)
        full->lower[axis] = full->upper[axis] = couplings[axis] =
            hstar_arena_alloc(arena, grid->nodes, sizeof(double));
    if (hstar_arena_failed(arena))
        return false;
    PARALLEL_ROWS(blocks, INNER_ROWS, row, write_laplace_row(grid, row, couplings, row_sum));
    return true;
}

const char *hstar_trait_name(unsigned traits) {
    if (traits & HSTAR_NONSYMMETRIC)
        return "convection";
    if (traits & HSTAR_PERIODIC)
        return "periodic sides";
    if (traits & HSTAR_THREE_D)
        return "three dimensions";
    if (traits & HSTAR_MASKED)
        return "a region that is not a full rectangle";
    if (traits & HSTAR_VARIABLE)
        return "variable coefficients, an uneven mesh, or Neumann or Robin sides";
    return traits & HSTAR_MIXED ? "a mixed derivative" : "a singular system";
}
