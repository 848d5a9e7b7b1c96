#include "solver/library/matrix.h"

#include "base/arena.h"
#include "discretize/coefficients.h"
#include "discretize/residual.h"
#include "discretize/rhs.h"
#include "parallel/loop.h"

#include <string.h>

static bool assemble(hstar_matrix *matrix, const array_equation *arrays, hstar_team team) {
    matrix->arrays = arrays;
    matrix->equation = hstar_arrays_equation(arrays);
    if (!matrix->equation)
        return false;
    matrix->assembly = hstar_assemble_boundary(matrix->equation, team);
    if (!matrix->assembly ||
        !hstar_assembly_expand(matrix->assembly, matrix->equation, OPERATOR_AS_COUPLINGS, team))
        return false;
    const hstar_grid *grid = &matrix->assembly->op.grid;
    matrix->u = hstar_arena_alloc(matrix, grid->nodes, sizeof(double));
    matrix->product = hstar_arena_alloc(matrix, grid->nodes, sizeof(double));
    matrix->zeros = hstar_arena_alloc(matrix, grid->nx + 1, sizeof(double));
    return !hstar_arena_failed(matrix);
}

hstar_matrix *hstar_matrix_new(const array_equation *arrays, size_t threads) {
    hstar_matrix *matrix = hstar_arena_new(sizeof *matrix);
    if (!matrix || assemble(matrix, arrays, (hstar_team){.threads = threads}))
        return matrix;
    hstar_matrix_free(matrix);
    return NULL;
}

void hstar_matrix_free(hstar_matrix *matrix) {
    if (!matrix)
        return;
    hstar_arena_free(matrix->assembly);
    hstar_arena_free(matrix->equation);
    hstar_arena_free(matrix);
}

static void multiply_row(const hstar_matrix *matrix, size_t row, double *mesh_product) {
    const hstar_assembly *assembly = matrix->assembly;
    const hstar_operator *op = &assembly->op;
    const size_t width = op->grid.nx + 1;
    const size_t start = row * width;
    double *residual = matrix->product + start;
    hstar_residual_row(op, matrix->zeros, matrix->u, row, residual);
    /* A floating part has a row sum only where it was tied down for the kernels' sake. */
    const uint32_t *part = assembly->floating.of_node;
    for (size_t at = start; part && at < start + width; at++)
        if (part[at] != 0)
            residual[at - start] += op->row_sum[at] * matrix->u[at];
    const double factor = -1 / assembly->source_scale;
    for (size_t i = 0; i < width; i++)
        residual[i] *= factor;
    hstar_scatter_row(assembly, residual, row, mesh_product);
}

/* It leaves the ghosts alone. */
static void clear(const array_equation *arrays, double *values) {
    const size_t bytes = arrays_count(arrays, OF_U, HSTAR_X) * sizeof *values;
    for (size_t k = 0; k < arrays_count(arrays, OF_U, HSTAR_Z); k++)
        for (size_t j = 0; j < arrays_count(arrays, OF_U, HSTAR_Y); j++)
            memset(values + arrays_place(arrays, OF_U, (hstar_node){{0, j, k}}), 0, bytes);
}

void hstar_matrix_multiply(const hstar_matrix *matrix, const double *u, double *product,
                           size_t threads) {
    const hstar_grid *grid = &matrix->assembly->op.grid;
    const int team = team_for_pass((hstar_team){.threads = threads}, grid->unknowns);
    PARALLEL_FOR(team, row, 0, grid->rows, 1,
                 hstar_gather_row(matrix->assembly, u, row, matrix->u + row * (grid->nx + 1)));
    clear(matrix->arrays, product);
    PARALLEL_FOR(team, row, 0, grid->rows, 1, multiply_row(matrix, row, product));
}
