/* CHOLMOD's sparse Cholesky factor. Factoring is the set-up. */
#include "base/arena.h"
#include "grid/partition.h"
#include "methods/direct/offset.h"
#include "peers/methods.h"
#include "peers/peer.h"

#include <cholmod.h>
#include <omp.h>
#include <string.h>

typedef struct {
    hstar_operator op; /* with its arrays */
    cholmod_common common;
    cholmod_factor *factor;
    cholmod_dense *residual, *correction, *work[2];
    const double *rhs;
    double *u;
    bool is_first;
} cholesky;

static void add_entry(cholmod_triplet *entries, size_t row, size_t column, double value) {
    ((SuiteSparse_long *)entries->i)[entries->nnz] = (SuiteSparse_long)row;
    ((SuiteSparse_long *)entries->j)[entries->nnz] = (SuiteSparse_long)column;
    ((double *)entries->x)[entries->nnz] = value;
    entries->nnz += value != 0;
}

/* One triangle. Nodes that are no unknowns become uncoupled equations. */
static cholmod_sparse *new_matrix(cholesky *state) {
    const hstar_operator *op = &state->op;
    const size_t nodes = op->grid.nodes;
    cholmod_triplet *entries =
        cholmod_l_allocate_triplet(nodes, nodes, 5 * nodes, 1, CHOLMOD_REAL, &state->common);
    for (size_t at = 0; entries && at < nodes; at++) {
        double centre = op->grid.unknown[at] ? op->row_sum[at] : 1;
        for (size_t way = 0; op->grid.unknown[at] && way < (op->corner[0] ? 4U : 2U); way++) {
            const double *couplings = way < 2 ? op->upper[way] : op->corner[way - 2];
            const size_t step = way < 2 ? op->grid.stride[way] : op->grid.nx + 6 - 2 * way;
            centre += couplings[at - step] + couplings[at];
            add_entry(entries, at, at + step, -couplings[at]);
        }
        add_entry(entries, at, at, centre);
    }
    cholmod_sparse *matrix =
        entries ? cholmod_l_triplet_to_sparse(entries, 0, &state->common) : NULL;
    cholmod_l_free_triplet(&entries, &state->common);
    return matrix;
}

static void release(void *context) {
    cholesky *state = context;
    cholmod_dense **vectors[] = {&state->residual, &state->correction, &state->work[0],
                                 &state->work[1]};
    for (size_t index = 0; index < COUNT_OF(vectors); index++)
        cholmod_l_free_dense(vectors[index], &state->common);
    cholmod_l_free_factor(&state->factor, &state->common);
    cholmod_l_finish(&state->common);
    hstar_arena_free(state);
}

typedef struct {
    int levels, threads;
} openmp_settings;

/*
 * CHOLMOD would start threads of its own, whatever was asked for, so parallel regions are turned
 * off. OpenBLAS must be told too: its OpenMP build would wait for the default number of threads for
 * ever.
 */
static openmp_settings begin_serial(void) {
    const openmp_settings callers = {omp_get_max_active_levels(), omp_get_max_threads()};
    omp_set_max_active_levels(0);
    omp_set_num_threads(1);
    return callers;
}

static void end_serial(openmp_settings callers) {
    omp_set_max_active_levels(callers.levels);
    omp_set_num_threads(callers.threads);
}

static bool factorize(cholesky *state) {
    cholmod_sparse *matrix = new_matrix(state);
    state->factor = matrix ? cholmod_l_analyze(matrix, &state->common) : NULL;
    const openmp_settings callers = begin_serial();
    const bool factored =
        state->factor && cholmod_l_factorize(matrix, state->factor, &state->common);
    end_serial(callers);
    cholmod_l_free_sparse(&matrix, &state->common);
    return factored;
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    cholesky *state = hstar_arena_new(sizeof *state);
    const size_t nodes = config->op->grid.nodes;
    hstar_blocks whole;
    if (!state || !hstar_partition(&whole, state, &config->op->grid, NULL, 1) ||
        !hstar_operator_with_arrays(&state->op, state, config->op, &whole) ||
        !(state->u = hstar_arena_alloc(state, nodes, sizeof *state->u)))
        return hstar_arena_abandon(state);
    cholmod_l_start(&state->common);
    state->common.print = 0;
    state->common.nmethods = 1;
    state->common.method[0].ordering =
        config->values.at[CHOLESKY_ORDERING] == CHOLESKY_METIS ? CHOLMOD_METIS : CHOLMOD_AMD;
    /* It is computed by supernodes in any case, and converted at the end. */
    state->common.final_asis = config->values.at[CHOLESKY_FACTOR] == CHOLESKY_SUPERNODAL;
    state->common.final_super = false;
    state->common.final_resymbol = true;
    state->residual = cholmod_l_zeros(nodes, 1, CHOLMOD_REAL, &state->common);
    *report = (hstar_setup_report){.threads = 1};
    if (state->residual && factorize(state))
        return state;
    release(state);
    return NULL;
}

static void set_rhs(void *state, const double *rhs) {
    ((cholesky *)state)->rhs = rhs;
}

static void load(void *context, const double *u) {
    cholesky *state = context;
    memcpy(state->u, u, state->op.grid.nodes * sizeof *u);
    state->is_first = true; /* a direct solve needs no start */
}

static double find_offset(const cholesky *state) {
    offset_fit fit = {0};
    for (size_t at = 0; at < state->op.grid.nodes; at++)
        offset_fit_add(&fit, state->rhs[at], state->op.row_sum[at]);
    return offset_fit_constant(fit);
}

/* The first iteration is the solve, and any further one refines it. */
static void iterate(void *context, size_t count) {
    cholesky *state = context;
    const hstar_grid *grid = &state->op.grid;
    double *residual = state->residual->x;
    for (; count > 0; count--, state->is_first = false) {
        const double offset = state->is_first ? find_offset(state) : 0;
        for (size_t at = 0; at < grid->nodes; at++)
            residual[at] = state->rhs[at] - (state->is_first || !grid->unknown[at]
                                                 ? offset * state->op.row_sum[at]
                                                 : operator_product(&state->op, state->u, at));
        const openmp_settings callers = begin_serial();
        const bool solved =
            cholmod_l_solve2(CHOLMOD_A, state->factor, state->residual, NULL, &state->correction,
                             NULL, &state->work[0], &state->work[1], &state->common);
        end_serial(callers);
        if (!solved)
            return;
        const double *correction = state->correction->x;
        for (size_t at = 0; at < grid->nodes; at++)
            state->u[at] =
                (state->is_first ? offset * grid->unknown[at] : state->u[at]) + correction[at];
    }
}

static void store(void *context, double *u) {
    const cholesky *state = context;
    memcpy(u, state->u, state->op.grid.nodes * sizeof *u);
}

const hstar_kernel hstar_peer_kernel = {
    .note = "one core; ordering and factoring count as set-up",
    .features = HSTAR_MASKED | HSTAR_VARIABLE | HSTAR_MIXED,
    .arrays = 130,
    .borrows_rhs = true,
    .setup = setup,
    .set_rhs = set_rhs,
    .load = load,
    .iterate = iterate,
    .store = store,
    .free = release,
};
