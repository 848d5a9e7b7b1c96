/* hypre's CG with one cycle of BoomerAMG, on a matrix that holds only the unknowns. */
#include "base/arena.h"
#include "peers/hypre/pcg.h"
#include "peers/hypre/start.h"
#include "peers/methods.h"
#include "peers/peer.h"

#include <_hypre_parcsr_ls.h>
#include <limits.h>

enum { MOST_ENTRIES = 11 };

typedef struct {
    hypre_pcg pcg;
    const hstar_grid *grid;
} algebraic_pcg;

static double *data_of(void *vector) {
    return hypre_VectorData(hypre_ParVectorLocalVector((hypre_ParVector *)vector));
}

static vector_values values_of(void *vector) {
    return (vector_values){data_of(vector),
                           (size_t)hypre_ParVectorGlobalSize((hypre_ParVector *)vector)};
}

static void precondition(const hypre_pcg *pcg) {
    HYPRE_BoomerAMGSolve(pcg->preconditioner, pcg->matrix, pcg->r, pcg->s);
}

/* A period of two nodes gives one neighbour twice. */
static void add_entry(hypre_CSRMatrix *rows, HYPRE_Int row, HYPRE_Int column, double coupling) {
    HYPRE_Int *end = &hypre_CSRMatrixI(rows)[row + 1];
    if (coupling == 0)
        return;
    if (hypre_CSRMatrixJ(rows)[*end - 1] != column) {
        hypre_CSRMatrixJ(rows)[*end] = column;
        hypre_CSRMatrixData(rows)[(*end)++] = 0;
    }
    hypre_CSRMatrixData(rows)[*end - 1] -= coupling;
}

/* hypre wants the diagonal first. */
static void add_row(hypre_CSRMatrix *rows, const hstar_operator *op, const HYPRE_Int *number,
                    size_t at) {
    const HYPRE_Int row = number[at];
    const HYPRE_Int first = hypre_CSRMatrixI(rows)[row];
    hypre_CSRMatrixJ(rows)[first] = row;
    hypre_CSRMatrixData(rows)[first] = operator_diagonal_entry(op, at);
    hypre_CSRMatrixI(rows)[row + 1] = first + 1;
    for (size_t side = 0; side < 2 * op->grid.axes; side++) {
        const size_t other = grid_neighbour(&op->grid, at, side / 2, side % 2);
        add_entry(rows, row, number[other],
                  op->row_sum ? op->upper[side / 2][side % 2 ? at : other]
                              : op->grid.unknown[other]);
    }
    for (size_t way = 0; op->corner[0] && way < 2; way++) {
        const size_t step = op->grid.nx + 2 - 2 * way;
        add_entry(rows, row, number[at - step], op->corner[way][at - step]);
        add_entry(rows, row, number[at + step], op->corner[way][at]);
    }
}

/* Written in place, which is quicker than through the IJ interface. */
static hypre_ParCSRMatrix *new_matrix(const hstar_operator *op, HYPRE_Int *number) {
    HYPRE_Int count = 0;
    for (size_t at = 0; at < op->grid.nodes; at++)
        number[at] = op->grid.unknown[at] ? count++ : -1;
    const HYPRE_Int entries = 1 + 2 * (HYPRE_Int)op->grid.axes + (op->corner[0] ? 4 : 0);
    hypre_ParCSRMatrix *matrix =
        hypre_ParCSRMatrixCreate(MPI_COMM_SELF, count, count, NULL, NULL, 0, entries * count, 0);
    hypre_ParCSRMatrixInitialize(matrix);
    hypre_CSRMatrix *rows = hypre_ParCSRMatrixDiag(matrix);
    for (size_t at = 0; at < op->grid.nodes; at++)
        if (op->grid.unknown[at])
            add_row(rows, op, number, at);
    hypre_CSRMatrixNumNonzeros(rows) = hypre_CSRMatrixI(rows)[count];
    return matrix;
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    static const pcg_operations operations = {hypre_ParKrylovMatvec,
                                              hypre_ParKrylovInnerProd,
                                              hypre_ParKrylovCopyVector,
                                              hypre_ParKrylovClearVector,
                                              hypre_ParKrylovScaleVector,
                                              hypre_ParKrylovAxpy,
                                              values_of,
                                              precondition};
    const hstar_grid *grid = &config->op->grid;
    algebraic_pcg *state = hstar_arena_new(sizeof *state);
    HYPRE_Int *number = state ? hstar_arena_alloc(state, grid->nodes, sizeof *number) : NULL;
    if (!number || grid->nodes > INT_MAX / (2 * MOST_ENTRIES) || !hstar_hypre_start())
        return hstar_arena_abandon(state);
    HYPRE_Solver solver = NULL;
    HYPRE_BoomerAMGCreate(&solver);
    HYPRE_BoomerAMGSetMaxIter(solver, 1);
    HYPRE_BoomerAMGSetTol(solver, 0);
    HYPRE_BoomerAMGSetKeepTranspose(solver, 1);
    HYPRE_BoomerAMGSetStrongThreshold(solver, config->values.at[BOOMERAMG_THRESHOLD]);
    HYPRE_BoomerAMGSetAggNumLevels(solver, (HYPRE_Int)config->values.at[BOOMERAMG_AGGRESSIVE]);
    if (config->op->singular) /* elimination would divide by 0 on the last level */
        HYPRE_BoomerAMGSetCycleRelaxType(solver, 8, 3);
    *state = (algebraic_pcg){{&operations, solver, .matrix = new_matrix(config->op, number)}, grid};
    hypre_pcg *pcg = &state->pcg;
    void **vectors[] = {&pcg->rhs, &pcg->u, &pcg->r, &pcg->p, &pcg->s};
    for (size_t index = 0; index < COUNT_OF(vectors); index++)
        hypre_ParVectorInitialize(*vectors[index] = hypre_ParVectorCreate(
                                      MPI_COMM_SELF, (HYPRE_BigInt)grid->unknowns, NULL));
    HYPRE_BoomerAMGSetup(solver, pcg->matrix, pcg->rhs, pcg->u);
    *report = (hstar_setup_report){.threads = 1};
    return state;
}

static void gather(const hstar_grid *grid, double *to, const double *from) {
    for (size_t at = 0; at < grid->nodes; at++)
        if (grid->unknown[at])
            *to++ = from[at];
}

static void set_rhs(void *context, const double *rhs) {
    const algebraic_pcg *state = context;
    gather(state->grid, data_of(state->pcg.rhs), rhs);
}

static void load(void *context, const double *u) {
    algebraic_pcg *state = context;
    gather(state->grid, data_of(state->pcg.u), u);
    state->pcg.done = 0;
}

static void store(void *context, double *u) {
    const algebraic_pcg *state = context;
    const double *from = data_of(state->pcg.u);
    for (size_t at = 0; at < state->grid->nodes; at++)
        u[at] = state->grid->unknown[at] ? *from++ : 0;
}

static void release(void *state) {
    const hypre_pcg *pcg = state;
    void *const vectors[] = {pcg->rhs, pcg->u, pcg->r, pcg->p, pcg->s};
    HYPRE_BoomerAMGDestroy(pcg->preconditioner);
    for (size_t index = 0; index < COUNT_OF(vectors); index++)
        hypre_ParVectorDestroy(vectors[index]);
    hypre_ParCSRMatrixDestroy(pcg->matrix);
    hstar_arena_free(state);
}

const hstar_kernel hstar_peer_cg_boomeramg = {.note = HYPRE_NOTE,
                                              .features = HSTAR_MASKED | HSTAR_VARIABLE |
                                                          HSTAR_SINGULAR | HSTAR_THREE_D |
                                                          HSTAR_MIXED | HSTAR_PERIODIC,
                                              .arrays = 100,
                                              .setup = setup,
                                              .set_rhs = set_rhs,
                                              .load = load,
                                              .iterate = hstar_pcg_iterate,
                                              .store = store,
                                              .progress = hstar_pcg_progress,
                                              .free = release};
