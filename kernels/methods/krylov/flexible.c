/*
 * Krylov steps that allow a preconditioner which is not symmetric, changes from step to step, or
 * would diverge on its own. Flexible conjugate gradients (Notay 2000) lower the energy of the
 * error, and GCR lowers the residual.
 */
#include "methods/krylov/flexible.h"

#include "base/arena.h"
#include "discretize/residual.h"
#include "kernel/gcr.h"
#include "kernel/plan.h"
#include "layouts/unpadded.h"
#include "methods/krylov/krylov.h"
#include "parallel/loop.h"

#include <string.h>

enum { OWN_ARRAYS = 8, GCR_ARRAYS = 2 * GCR_DIRECTIONS + 6 };

typedef struct {
    const hstar_operator *op;
    hstar_plan inner;
    size_t period, width;
    int threads;
    const double *rhs;
    double *u, *r, *z, *minus_az, *p, *q, *zeros;
    step_products *row_products;
    krylov_state krylov;

    gcr_driver gcr;
} flexible_state;

static void copy_field(const flexible_state *state, double *to, const double *from) {
    const size_t width = state->width;
    PARALLEL_FOR(state->threads, row, 0, state->op->grid.rows, 1,
                 memcpy(to + row * width, from + row * width, width * sizeof *to));
}

static double row_sum(const flexible_state *state, const double *field, size_t row) {
    double sum = 0;
    for (size_t at = row * state->width; at < (row + 1) * state->width; at++)
        sum += field[at];
    return sum;
}

/* A singular operator needs that of r, and would magnify the rounding of a large constant in z. */
static void remove_mean(const flexible_state *state, double *field) {
    const hstar_grid *grid = &state->op->grid;
    PARALLEL_FOR(state->threads, row, 0, grid->rows, 1,
                 state->row_products[row].z_r = row_sum(state, field, row));
    const double mean = products_of_rows(state->threads, state->row_products, grid->rows).z_r /
                        (double)grid->unknowns;
    PARALLEL_FOR(state->threads, at, 0, grid->nodes, 1, field[at] -= grid->unknown[at] * mean);
}

static bool refresh_residual(krylov_run run) {
    const flexible_state *state = run.vectors;
    const size_t width = state->width;
    PARALLEL_FOR(state->threads, row, 0, state->op->grid.rows, 1,
                 hstar_residual_row(state->op, state->rhs + row * width, state->u, row,
                                    state->r + row * width));
    return false;
}

static void precondition(const flexible_state *state) {
    if (state->op->singular)
        remove_mean(state, state->r);
    if (!state->inner.state) {
        copy_field(state, state->z, state->r);
        return;
    }
    hstar_plan_set_rhs(&state->inner, state->r);
    hstar_plan_load(&state->inner, state->zeros);
    hstar_plan_iterate(&state->inner, state->period);
    hstar_plan_store(&state->inner, state->z);
    if (state->op->singular)
        remove_mean(state, state->z);
}

static step_products multiply_row(const flexible_state *state, size_t row) {
    const size_t start = row * state->width;
    hstar_residual_row(state->op, state->zeros, state->z, row, state->minus_az + start);
    double z_az = 0;
    double z_r = 0;
    double z_q = 0;
#pragma omp simd reduction(+ : z_az, z_r, z_q)
    for (size_t at = start; at < start + state->width; at++) {
        z_az -= state->z[at] * state->minus_az[at];
        z_r += state->z[at] * state->r[at];
        z_q += state->z[at] * state->q[at];
    }
    return (step_products){z_az, z_r, z_q};
}

static void step_row(const flexible_state *state, size_t row, step_lengths lengths) {
    const size_t start = row * state->width;
    if (lengths.beta == 0) { /* which forgets even a NaN */
        memset(state->p + start, 0, state->width * sizeof(double));
        memset(state->q + start, 0, state->width * sizeof(double));
    }
#pragma omp simd
    for (size_t at = start; at < start + state->width; at++) {
        state->p[at] = state->z[at] - lengths.beta * state->p[at];
        state->q[at] = -state->minus_az[at] - lengths.beta * state->q[at];
        state->u[at] += lengths.alpha * state->p[at];
        state->r[at] -= lengths.alpha * state->q[at];
    }
}

static step_products find_products(krylov_run run) {
    const flexible_state *state = run.vectors;
    const size_t rows = state->op->grid.rows;
    precondition(state);
    PARALLEL_FOR(state->threads, row, 0, rows, 1,
                 state->row_products[row] = multiply_row(state, row));
    return products_of_rows(state->threads, state->row_products, rows);
}

static step_summary take_step(krylov_run run, step_lengths lengths) {
    const flexible_state *state = run.vectors;
    PARALLEL_FOR(state->threads, row, 0, state->op->grid.rows, 1, step_row(state, row, lengths));
    return (step_summary){0};
}

static void iterate(void *context, size_t count) {
    flexible_state *state = context;
    const krylov_passes passes = {refresh_residual, find_products, .step = take_step,
                                  REFRESH_IN_DOUBLE,
                                  .has_two_colours = state->inner.kernel->method->has_two_colours};
    hstar_krylov_run(&passes, state, &state->krylov, count, 1);
}

static void refresh_for_gcr(void *state) {
    refresh_residual((krylov_run){.vectors = state});
}

static void precondition_for_gcr(void *context, double *z) {
    flexible_state *state = context;
    state->z = z;
    precondition(state);
}

static void iterate_gcr(void *context, size_t count) {
    flexible_state *state = context;
    hstar_gcr_run(&state->gcr, &state->krylov, count);
}

static void allocate_gcr(flexible_state *state) {
    const hstar_operator *op = state->op;
    double *weights = state->p;
    state->gcr = (gcr_driver){op,
                              state->threads,
                              state->u,
                              state->r,
                              weights,
                              state,
                              refresh_for_gcr,
                              .precondition = precondition_for_gcr,
                              .skips_progress = true};
    hstar_gcr_init(&state->gcr, state);
    for (size_t at = 0; weights && at < op->grid.nodes; at++)
        weights[at] = op->grid.unknown[at] ? 1 / operator_diagonal_entry(op, at) : 0;
}

static void release(void *context) {
    hstar_plan_free(&((flexible_state *)context)->inner);
    hstar_arena_free(context);
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    flexible_state *state = hstar_arena_new(sizeof *state);
    if (!state)
        return NULL;
    const hstar_grid *grid = &config->op->grid;
    hstar_config inner = *config;
    inner.kernel = config->kernel->method->inner;
    *state = (flexible_state){
        config->op,
        .period = inner.kernel ? hstar_method_period(inner.kernel->method, &config->values) : 1,
        .width = grid->nx + 1};
    double **vectors[] = {&state->u, &state->r, &state->z,    &state->minus_az,
                          &state->p, &state->q, &state->zeros};
    for (size_t index = 0; index < COUNT_OF(vectors); index++)
        *vectors[index] = hstar_arena_alloc(state, grid->nodes, sizeof(double));
    state->row_products = hstar_arena_alloc(state, grid->rows, sizeof(step_products));
    state->threads = (int)hstar_team_size(config->team, grid->unknowns, GRAIN_VECTOR_LOOPS);
    if (config->kernel->iterate == iterate_gcr)
        allocate_gcr(state);
    if (hstar_arena_failed(state) || (inner.kernel && !hstar_plan_init(&state->inner, &inner)))
        return hstar_arena_abandon(state);

    *report =
        (hstar_setup_report){.threads = max_size((size_t)state->threads, state->inner.threads)};
    return state;
}

static void set_rhs(void *state, const double *rhs) {
    ((flexible_state *)state)->rhs = rhs;
}

static void load(void *context, const double *u) {
    flexible_state *state = context;
    copy_field(state, state->u, u);
    state->krylov = KRYLOV_START;
}

static void store(void *context, double *u) {
    const flexible_state *state = context;
    copy_field(state, u, state->u);
}

static double peek(const void *context, size_t i, size_t j) {
    const flexible_state *state = context;
    return state->u[j * state->width + i];
}

static bool audit(const void *context, failure *why) {
    const hstar_plan *inner = &((const flexible_state *)context)->inner;
    return !inner->state || !inner->kernel->audit || inner->kernel->audit(inner->state, why);
}

/* One product in differences, three dot products, and four updates. */
static double own_flops(const hstar_operator *op, const hstar_values *values) {
    (void)values;
    const double neighbours = 2 * (double)op->grid.axes + (op->corner[0] ? 4 : 0);
    return (operator_is_variable(op) ? 3 : 1) * neighbours + 1 + 6 + 8;
}

static const char *refuses_version_1(const hstar_values *values) {
    (void)values;
    return "a preconditioner gets a new right side in each step, which needs version 2 of the "
           "plug-in interface";
}

#define FLEXIBLE_FUNCTIONS                                                                         \
    .setup = setup, .set_rhs = set_rhs, .load = load, .store = store, .peek = peek,                \
    .audit = audit, .free = release

const hstar_kernel hstar_gcr_naive = {.method = &hstar_gcr_method,
                                      .variant = "naive",
                                      .summary = "one loop for each operation on vectors",
                                      .features = ANY_SYSTEM,
                                      .arrays = GCR_ARRAYS,
                                      .borrows_rhs = true,
                                      .iterate = iterate_gcr,
                                      FLEXIBLE_FUNCTIONS};

const hstar_kernel *hstar_kernel_pair_init(hstar_kernel_pair *pair, const hstar_kernel *outer,
                                           const hstar_kernel *inner) {
    pair->method = (hstar_method){
        .name = outer->method->name,
        .summary = outer->method->summary,
        .parameters = inner->method->parameters,
        .parameter_count = inner->method->parameter_count,
        .inner = inner,
        .lowers_residual = outer->method->lowers_residual,
        .uses_floats = inner->method->uses_floats,
        .refuses_operator =
            inner->method->preconditions_any ? NULL : inner->method->refuses_operator,
        .flops = outer->iterate == iterate_gcr ? outer->method->flops : own_flops,
        .refuses_values = inner->method->refuses_values,
        .conflict = inner->method->conflict};
    pair->kernel = (hstar_kernel){
        .method = &pair->method,
        .variant = hstar_gcr_naive.variant, /* the steps have only these loops */
        .summary = hstar_gcr_naive.summary,
        .own = inner->own,
        .isa = inner->isa,
        .note = inner->note,
        .features =
            inner->features &
            (outer->iterate == iterate_gcr ? ANY_SYSTEM : ANY_REGULAR_SYSTEM | HSTAR_SINGULAR),
        .arrays = (outer->iterate == iterate_gcr ? GCR_ARRAYS : OWN_ARRAYS) + inner->arrays,
        .borrows_rhs = true,
        .is_foreign = inner->is_foreign,
        .is_asynchronous = inner->is_asynchronous,
        .depends_on_threads = inner->depends_on_threads,
        .refuses = inner->sets_up_for_each_rhs ? refuses_version_1 : inner->refuses,
        .iterate = outer->iterate == iterate_gcr ? iterate_gcr : iterate,
        FLEXIBLE_FUNCTIONS};
    return &pair->kernel;
}
