/*
 * Conjugate gradients in two passes. The first forms the direction, and its energy a row behind.
 * The second steps u and r. Laplace's product is formed in both, which is cheaper than storing it.
 */
#include "base/arena.h"
#include "discretize/residual.h"
#include "grid/partition.h"
#include "kernel/krylov.h"
#include "machine/vec.h"
#include "methods/krylov/krylov.h"
#include "methods/krylov/precondition.h"
#include "parallel/block_wavefront.h"

typedef struct {
    unpadded_grid grid;
    hstar_runs runs;
    double *r, *p, *q;          /* q only for variable coefficients */
    double *energies, *squares; /* by row */
    krylov_state krylov;
} fused_cg;

ALWAYS_INLINE double product_at(const hstar_operator *op, const double *v, size_t at, size_t axes,
                                bool variable) {
    double sum = (variable ? op->row_sum[at] : 2 * (double)axes) * v[at];
    UNROLLED
    for (size_t axis = 0; axis < axes; axis++) {
        const size_t step = axis == HSTAR_X ? 1 : op->grid.stride[axis];
        sum += variable ? op->upper[axis][at - step] * (v[at] - v[at - step]) +
                              op->upper[axis][at] * (v[at] - v[at + step])
                        : -(v[at - step] + v[at + step]);
    }
    return sum;
}

ALWAYS_INLINE double energy_of_run(const fused_cg *cg, span places, size_t axes, bool variable) {
    const hstar_operator op = *cg->grid.op;
    const double *p = cg->p;
    double *q = cg->q;
    double energy = 0;
#pragma omp simd reduction(+ : energy) simdlen(2 * LANES)
    for (size_t at = places.first; at < places.end; at++) {
        const double product = product_at(&op, p, at, axes, variable);
        if (variable)
            q[at] = product;
        energy += p[at] * product;
    }
    return energy;
}

ALWAYS_INLINE double step_run(const fused_cg *cg, span places, double alpha, size_t axes,
                              bool variable) {
    const hstar_operator op = *cg->grid.op;
    const double *p = cg->p, *q = cg->q;
    double *u = cg->grid.u, *r = cg->r;
    double squares = 0;
#pragma omp simd reduction(+ : squares) simdlen(2 * LANES)
    for (size_t at = places.first; at < places.end; at++) {
        const double residual =
            r[at] - alpha * (variable ? q[at] : product_at(&op, p, at, axes, false));
        u[at] += alpha * p[at];
        r[at] = residual;
        squares += residual * residual;
    }
    return squares;
}

static span places_of(const fused_cg *cg, size_t row, const span *run) {
    return (span){row * cg->grid.width + run->first, row * cg->grid.width + run->end};
}

static double energy_of_row(const fused_cg *cg, size_t row) {
    double energy = 0;
    FOR_EACH_RUN (run, &cg->runs, row) {
        const span places = places_of(cg, row, run);
        if (cg->q)
            energy += cg->grid.axes == 2 ? energy_of_run(cg, places, 2, true)
                                         : energy_of_run(cg, places, 3, true);
        else
            energy += cg->grid.axes == 2 ? energy_of_run(cg, places, 2, false)
                                         : energy_of_run(cg, places, 3, false);
    }
    return energy;
}

static double step_row(const fused_cg *cg, size_t row, double alpha) {
    double squares = 0;
    FOR_EACH_RUN (run, &cg->runs, row) {
        const span places = places_of(cg, row, run);
        squares += cg->q                ? step_run(cg, places, alpha, 0, true)
                   : cg->grid.axes == 2 ? step_run(cg, places, alpha, 2, false)
                                        : step_run(cg, places, alpha, 3, false);
    }
    return squares;
}

static double start_row(const fused_cg *cg, size_t row) {
    double squares = 0;
    FOR_EACH_RUN (run, &cg->runs, row) {
        const span places = places_of(cg, row, run);
        hstar_residual_run(cg->grid.op, cg->grid.rhs + places.first, cg->grid.u, places,
                           cg->r + places.first);
        squares += hstar_sum_of_squares(cg->r + places.first, places.end - places.first);
    }
    return squares;
}

typedef struct {
    const fused_cg *cg;
    double beta;
} direction_pass;

static void turn_run(const fused_cg *cg, span places, double beta) {
    double *restrict p = cg->p;
    const double *restrict r = cg->r;
    if (beta == 0) /* which forgets even a NaN */
        memcpy(p + places.first, r + places.first, (places.end - places.first) * sizeof *p);
    for (size_t at = places.first; beta != 0 && at < places.end; at++)
        p[at] = r[at] + beta * p[at];
}

static void find_direction(const void *context, size_t stage, size_t layer, size_t across) {
    const direction_pass *pass = context;
    const fused_cg *cg = pass->cg;
    const size_t row = blocks_row(&cg->grid.blocks, layer, across);
    const span columns = hstar_runs_extent(&cg->runs, row);
    if (stage == 0)
        turn_run(cg, places_of(cg, row, &columns), pass->beta);
    else
        cg->energies[row] = energy_of_row(cg, row);
}

static double total(const fused_cg *cg, const double *by_row) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t row = 0; row < cg->grid.rows; row++)
        sum += by_row[row];
    return sum;
}

/* Rounding would otherwise give the residual a part that no step can remove. */
static void remove_mean(const fused_cg *cg, row_set rows, const hstar_worker *worker) {
    FOR_EACH_ROW (row, rows) {
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (size_t at = row * cg->grid.width; at < (row + 1) * cg->grid.width; at++)
            sum += cg->r[at];
        cg->grid.row_sums[row] = sum;
    }
    hstar_team_wait(worker);
    const double mean = total(cg, cg->grid.row_sums) / (double)cg->grid.op->grid.unknowns;
    FOR_EACH_ROW (row, rows) {
        double *r = cg->r + row * cg->grid.width;
        FOR_EACH_RUN (run, &cg->runs, row)
            for (size_t i = run->first; i < run->end; i++)
                r[i] -= mean;
        cg->squares[row] = hstar_sum_of_squares(r, cg->grid.width);
    }
}

static row_set own_rows(krylov_run run) {
    return worker_rows(run.worker, &((const fused_cg *)run.vectors)->grid.blocks, INNER_ROWS);
}

static bool refresh(krylov_run run) {
    const fused_cg *cg = run.vectors;
    const row_set rows = own_rows(run);
    FOR_EACH_ROW (row, rows)
        cg->squares[row] = start_row(cg, row);
    return false;
}

/* z is r, whose squares the last pass has summed by rows. */
static step_products total_squares(krylov_run run) {
    const fused_cg *cg = run.vectors;
    if (cg->grid.op->singular)
        remove_mean(cg, own_rows(run), run.worker);
    hstar_team_wait(run.worker);
    return (step_products){.z_r = total(cg, cg->squares)};
}

static double turn(krylov_run run, double beta) {
    const fused_cg *cg = run.vectors;
    const hstar_blocks *blocks = &cg->grid.blocks;
    const block_pass pass = {{0, 2}, cg->grid.rows, &(direction_pass){cg, -beta}};
    block_wavefront_run(run.worker, blocks, blocks_are_3d(blocks), pass, find_direction);
    hstar_team_wait(run.worker);
    return total(cg, cg->energies);
}

static step_summary step(krylov_run run, step_lengths lengths) {
    const fused_cg *cg = run.vectors;
    const row_set rows = lengths.alpha != 0 ? own_rows(run) : (row_set){0};
    FOR_EACH_ROW (row, rows)
        cg->squares[row] = step_row(cg, row, lengths.alpha);
    return (step_summary){0};
}

static void iterate(void *state, size_t count) {
    static const krylov_passes passes = {refresh, total_squares, turn, .step = step};
    fused_cg *cg = state;
    if (cg->grid.done == 0)
        cg->krylov = KRYLOV_START;
    hstar_krylov_run(&passes, cg, &cg->krylov, count, blocks_count(&cg->grid.blocks));
    cg->grid.done += count;
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    const hstar_operator *op = config->op;
    const size_t threads = hstar_team_size(config->team, op->grid.unknowns, GRAIN_CG);
    fused_cg *cg = hstar_unpadded_new(op, sizeof *cg, threads);
    if (!cg || !hstar_runs_find(&cg->runs, cg, &op->grid, HSTAR_X, config->team) ||
        !hstar_partition(&cg->grid.blocks, cg, &op->grid, &cg->runs, threads))
        return hstar_arena_abandon(cg);
    cg->r = hstar_unpadded_array(&cg->grid);
    cg->p = hstar_unpadded_array(&cg->grid);
    cg->q = operator_is_variable(op) ? hstar_unpadded_array(&cg->grid) : NULL;
    cg->energies = hstar_arena_alloc(cg, op->grid.rows, sizeof(double));
    cg->squares = hstar_arena_alloc(cg, op->grid.rows, sizeof(double));
    const double turning = 24 * block_trips(&cg->grid.blocks, 2);
    *report = (hstar_setup_report){blocks_count(&cg->grid.blocks),
                                   turning + 40 + (cg->q ? 32 + 8 * (double)op->grid.axes : 0)};
    return hstar_arena_failed(cg) ? hstar_arena_abandon(cg) : cg;
}

static const char *refuses_preconditioner(const hstar_values *values) {
    return values->at[GRADIENT_PRECOND] > PRECOND_NONE
               ? "takes only precond=none; cg/naive takes the others"
               : NULL;
}

const hstar_kernel FOR_THIS_ISA(hstar_cg_simd) = {
    .method = &hstar_cg_method,
    .variant = "simd",
    .summary = "two fused passes a step, without a preconditioner",
    .isa = ISA_NAME,
    .features = ANY_2D_SYSTEM | HSTAR_THREE_D,
    .arrays = 4,
    .refuses = refuses_preconditioner,
    .setup = setup,
    .iterate = iterate,
    UNPADDED_GRID_FUNCTIONS};
