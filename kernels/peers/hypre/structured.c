#include "peers/hypre/structured.h"

#include "base/arena.h"
#include "peers/hypre/start.h"
#include "peers/methods.h"

#include <limits.h>
#include <string.h>

/* The centre comes first in the stencil, and then the sides in their order. */
enum { MOST_ENTRIES = 1 + 2 * HSTAR_AXES };

static void set_vector(structured_system *system, HYPRE_StructVector vector, const double *values) {
    HYPRE_StructVectorSetBoxValues2(vector, system->lower, system->upper, system->first,
                                    system->last, (double *)values);
    HYPRE_StructVectorAssemble(vector);
}

HYPRE_StructVector hstar_structured_vector(const structured_system *system) {
    HYPRE_StructVector vector = NULL;
    HYPRE_StructVectorCreate(MPI_COMM_SELF, system->grid, &vector);
    HYPRE_StructVectorInitialize(vector);
    HYPRE_StructVectorAssemble(vector);
    return vector;
}

static void fill_entries(const hstar_operator *op, size_t at, double *entry) {
    const unsigned char *unknown = op->grid.unknown;
    entry[0] = unknown[at] ? operator_diagonal_entry(op, at) : 2 * (double)op->grid.axes;
    for (size_t side = 0; side < 2 * op->grid.axes; side++) {
        const size_t step = op->grid.stride[side / 2];
        const size_t first = side % 2 ? at : at - step;
        entry[1 + side] =
            op->row_sum ? -op->upper[side / 2][first] : -(unknown[first] & unknown[first + step]);
    }
}

static void set_general_rows(structured_system *system, HYPRE_Int *entries, double *values) {
    const hstar_grid *grid = &system->op->grid;
    const size_t count = 1 + 2 * grid->axes;
    for (size_t row = 0; row < grid->rows; row++) {
        if (!grid_is_inner_row(grid, row))
            continue;
        for (size_t i = 1; i < grid->nx; i++)
            fill_entries(system->op, row * (grid->nx + 1) + i, values + (i - 1) * count);
        const HYPRE_Int j = (HYPRE_Int)(row % (grid->ny + 1));
        const HYPRE_Int k = (HYPRE_Int)(row / (grid->ny + 1));
        HYPRE_StructMatrixSetBoxValues(system->matrix, (HYPRE_Int[]){1, j, k},
                                       (HYPRE_Int[]){system->upper[0], j, k}, (HYPRE_Int)count,
                                       entries, values);
    }
}

static void new_matrix(structured_system *system, bool constant, double *row) {
    HYPRE_Int offsets[MOST_ENTRIES][HSTAR_AXES] = {{0},    {-1},       {1},      {0, -1},
                                                   {0, 1}, {0, 0, -1}, {0, 0, 1}};
    HYPRE_Int entries[MOST_ENTRIES] = {0, 1, 2, 3, 4, 5, 6};
    const HYPRE_Int axes = (HYPRE_Int)system->op->grid.axes;
    const HYPRE_Int count = 1 + 2 * axes;
    HYPRE_StructStencilCreate(axes, count, &system->stencil);
    for (ptrdiff_t entry = 0; entry < count; entry++)
        HYPRE_StructStencilSetElement(system->stencil, entries[entry], offsets[entry]);
    HYPRE_StructMatrixCreate(MPI_COMM_SELF, system->grid, system->stencil, &system->matrix);
    if (constant)
        HYPRE_StructMatrixSetConstantEntries(system->matrix, count, entries);
    else
        HYPRE_StructMatrixSetSymmetric(system->matrix, 1);
    HYPRE_StructMatrixInitialize(system->matrix);
    if (constant)
        HYPRE_StructMatrixSetConstantValues(system->matrix, count, entries,
                                            (double[]){2 * axes, -1, -1, -1, -1, -1, -1});
    else
        set_general_rows(system, entries, row);
    HYPRE_StructMatrixAssemble(system->matrix);
}

bool hstar_structured_init(structured_system *system, void *arena, const hstar_operator *op,
                           bool constant) {
    double *row = hstar_arena_alloc(arena, op->grid.nx * MOST_ENTRIES, sizeof *row);
    /* hypre indexes its arrays with int. */
    if (!row || op->grid.nodes > INT_MAX / (2 + 4 * op->grid.axes) || !hstar_hypre_start())
        return false;
    *system = (structured_system){.op = op, .lower = {1, 1, 1}};
    for (size_t axis = 0; axis < op->grid.axes; axis++)
        system->upper[axis] = (system->last[axis] = (HYPRE_Int)op->grid.intervals[axis]) - 1;
    HYPRE_StructGridCreate(MPI_COMM_SELF, (HYPRE_Int)op->grid.axes, &system->grid);
    HYPRE_StructGridSetExtents(system->grid, system->lower, system->upper);
    HYPRE_StructGridAssemble(system->grid);
    new_matrix(system, constant, row);
    system->rhs = hstar_structured_vector(system);
    system->u = hstar_structured_vector(system);
    return true;
}

void hstar_structured_free(structured_system *system) {
    HYPRE_StructVectorDestroy(system->u);
    HYPRE_StructVectorDestroy(system->rhs);
    HYPRE_StructMatrixDestroy(system->matrix);
    HYPRE_StructStencilDestroy(system->stencil);
    HYPRE_StructGridDestroy(system->grid);
}

void hstar_structured_set_rhs(void *system, const double *rhs) {
    set_vector(system, ((structured_system *)system)->rhs, rhs);
}

void hstar_structured_load(void *system, const double *u) {
    set_vector(system, ((structured_system *)system)->u, u);
}

void hstar_structured_store(void *context, double *u) {
    structured_system *system = context;
    HYPRE_StructVectorGetBoxValues2(system->u, system->lower, system->upper, system->first,
                                    system->last, u);
    const hstar_grid *grid = &system->op->grid;
    for (size_t row = 0; row < grid->rows; row++) {
        double *line = u + row * (grid->nx + 1);
        memset(line, 0, (grid_is_inner_row(grid, row) ? 1 : grid->nx) * sizeof *line);
        line[grid->nx] = 0;
    }
}

HYPRE_StructSolver hstar_pfmg_new(const hstar_values *values) {
    const double *value = values->at;
    HYPRE_StructSolver solver = NULL;
    static const HYPRE_Int relax_types[] = {
        [PFMG_RED_BLACK] = 3, [PFMG_SYMMETRIC] = 2, [PFMG_JACOBI] = 1};
    HYPRE_StructPFMGCreate(MPI_COMM_SELF, &solver);
    HYPRE_StructPFMGSetTol(solver, 0); /* no norms: the harness has counted the cycles */
    HYPRE_StructPFMGSetRelaxType(solver, relax_types[(size_t)value[PFMG_RELAX]]);
    HYPRE_StructPFMGSetRAPType(solver, value[PFMG_COARSE] == PFMG_FIVE_POINT);
    HYPRE_StructPFMGSetNumPreRelax(solver, (HYPRE_Int)value[PFMG_PRE]);
    HYPRE_StructPFMGSetNumPostRelax(solver, (HYPRE_Int)value[PFMG_POST]);
    HYPRE_StructPFMGSetSkipRelax(solver, (HYPRE_Int)value[PFMG_SKIP]);
    return solver;
}
