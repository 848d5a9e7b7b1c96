/*
 * Aggregation multigrid as the preconditioner of flexible CG, or with convection of GCR. The
 * finest level keeps the operator's own arrays, and the variants differ only there.
 */
#ifndef HSTAR_AMG_AMG_H
#define HSTAR_AMG_AMG_H

#include "kernel/gcr.h"
#include "methods/multigrid/amg/graphs.h"

enum { AMG_SWEEPS, AMG_WEIGHT, AMG_PARAMETERS };

extern const hstar_method hstar_amg_method;
extern const hstar_kernel hstar_amg_naive;

hstar_values hstar_amg_defaults(void);

typedef struct amg_state amg_state;

/* What a variant does on the finest level. A team calls each, and it ends with a barrier. */
typedef struct {
    /* Smooths A z = r from 0, and leaves the residual in az. */
    void (*smooth_down)(const amg_state *state, const hstar_worker *worker);
    /* Adds the correction, smooths in the opposite order, sets az, and sums each row's products. */
    void (*smooth_up)(const amg_state *state, const hstar_worker *worker);
    /* Steps one row of p, q, u and r. */
    step_summary (*step_row)(const amg_state *state, size_t row, step_lengths lengths);
} amg_variant;

struct amg_state {
    /*
     * Always with its arrays. Beyond a periodic side, its couplings and z repeat those of the other
     * side, so that a sweep needs no test. The faces across that side are relaxed as by Jacobi.
     */
    hstar_operator op;
    const amg_variant *variant;
    size_t sweeps, colours;

    hstar_blocks blocks;
    span *places; /* by row: from an odd column, and round all its unknowns */

    const double *rhs;
    double *u, *r, *z, *az, *p, *q;
    double *inverse; /* of the diagonal; 0 off the region */
    double total_row_sum, total_diagonal;
    step_products *row_products, *part_products;
    step_summary *summaries; /* by worker; no iterate depends on their sums */
    krylov_state krylov;
    gcr_driver gcr;
    double *direction; /* where GCR wants z */

    grouping groups;
    graph_hierarchy graphs;
    node_order downwind;
};

#define FOR_OWN_ROWS(row, state, worker)                                                           \
    for (row_set own_rows = worker_rows(worker, &(state)->blocks, INNER_ROWS); own_rows.pitch > 0; \
         own_rows.pitch = 0)                                                                       \
        FOR_EACH_ROW (row, own_rows)

// NOLINTBEGIN(bugprone-macro-parentheses): `at` is a name to declare
#define FOR_OWN_PLACES(at, state, worker)                                                          \
    FOR_OWN_ROWS (own_row, state, worker)                                                          \
        for (size_t at = (state)->places[own_row].first; at < (state)->places[own_row].end; at++)
// NOLINTEND(bugprone-macro-parentheses)

/* The first column of a row that has this colour, or 0 if none has. Every second one follows. */
static inline size_t amg_first_column(const amg_state *state, size_t row, size_t colour) {
    const size_t j = row % (state->op.grid.ny + 1);
    /* A mixed derivative joins nodes of one of two colours, and so needs four. */
    return state->colours == 2 || j % 2 == colour / 2
               ? 2 - (j + row / (state->op.grid.ny + 1) + colour) % 2
               : 0;
}

/* Gauss-Seidel at one node. */
ALWAYS_INLINE void amg_relax_node(const amg_state *state, size_t at) {
    const hstar_operator *op = &state->op;
    const double *z = state->z;
    double sum = state->r[at];
    for (size_t axis = 0; axis < op->grid.axes; axis++) {
        const size_t step = op->grid.stride[axis];
        sum += op->lower[axis][at - step] * z[at - step] + op->upper[axis][at] * z[at + step];
    }
    for (size_t way = 0; op->corner[0] && way < 2; way++) {
        const size_t step = op->grid.nx + 2 - 2 * way;
        sum += op->corner[way][at - step] * z[at - step] + op->corner[way][at] * z[at + step];
    }
    state->z[at] = state->inverse[at] * sum;
}

static inline void amg_correct_row(const amg_state *state, size_t row) {
    const node_index *restrict group = state->groups.group;
    const double *restrict correction = state->graphs.levels->correction;
    double *restrict z = state->z;
    const double weight = state->graphs.weight;
    for (size_t at = state->places[row].first, end = state->places[row].end; at < end; at++)
        if (group[at] != NO_NODE)
            z[at] += weight * correction[group[at]];
}

/* A beta of 0 forgets even a NaN. */
ALWAYS_INLINE void amg_step_node(const amg_state *state, size_t at, step_lengths lengths,
                                 step_summary *summary) {
    const double p = state->p[at] =
        state->z[at] - (lengths.beta == 0 ? 0 : lengths.beta * state->p[at]);
    const double q = state->q[at] =
        state->az[at] - (lengths.beta == 0 ? 0 : lengths.beta * state->q[at]);
    state->u[at] += lengths.alpha * p;
    state->r[at] -= lengths.alpha * q;
    if (state->op.grid.unknown[at])
        *summary = summaries_join(
            *summary,
            (step_summary){fabs(p), state->r[at] * state->r[at], {state->u[at], state->u[at]}});
}

/* Fills z beyond the periodic sides. A team calls it between barriers, and it ends with one. */
void hstar_amg_repeat_z(const amg_state *state, const hstar_worker *worker);

/* Sets az at an unknown, and adds to the products. */
ALWAYS_INLINE void amg_multiply_node(const amg_state *state, size_t at, step_products *sums) {
    const double az = state->az[at] = operator_product(&state->op, state->z, at);
    products_add(sums, state->z[at], az, state->r[at], state->q[at]);
}

/* NULL if memory ran out.  */
void *hstar_amg_new(const hstar_config *config, const amg_variant *variant, size_t threads,
                    hstar_setup_report *report);
bool hstar_amg_init_gcr(amg_state *state);

/*
 * With convection, a step that lowers the residual hardly corrects a mode that the flow traps, so
 * that a source which feeds one can stall the solve. This makes the cycle a W-cycle, which does.
 */
void hstar_amg_take_whole_steps(amg_state *state);

void hstar_amg_set_rhs(void *state, const double *rhs);
void hstar_amg_load(void *state, const double *u);
void hstar_amg_iterate(void *state, size_t count);
void hstar_amg_store(void *state, double *u);
hstar_progress hstar_amg_progress(const void *state);

#define AMG_FUNCTIONS                                                                              \
    .features = HSTAR_MASKED | HSTAR_VARIABLE | HSTAR_MIXED | HSTAR_SINGULAR | GENERAL_TRAITS,     \
    .arrays = 25, .borrows_rhs = true, .set_rhs = hstar_amg_set_rhs, .load = hstar_amg_load,       \
    .iterate = hstar_amg_iterate, .store = hstar_amg_store, .progress = hstar_amg_progress,        \
    .free = hstar_arena_free

/* The naive variant's. They alone can sweep downwind, and so serve both where a flow is strong. */
extern const amg_variant hstar_amg_plain_loops;

#endif
