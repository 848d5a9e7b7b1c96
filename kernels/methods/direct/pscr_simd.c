/*
 * Cyclic reduction with a mode in each lane. The transform feeds the elimination, whose divisions
 * it hides, and back substitution feeds the transform back through tiles transposed in registers.
 */
#include "machine/vec.h"
#include "methods/direct/pscr.h"

enum { VECTORS = PSCR_GROUP / LANES, COLUMNS_AT_ONCE = 2, TILE = 2 * LANES };

typedef struct {
    vec value[VECTORS], ratio[VECTORS];
} eliminated_column;

static void eliminate(const partial_solve *job, size_t mode, eliminated_column *restrict columns) {
    const pscr_line line = *job->line;
    const block_modes *modes = &job->block->modes;
    const size_t inputs = job->inputs;
    vec weights[PSCR_MOST_OWN + PSCR_BORDERS][VECTORS];
    for (size_t row = 0; row < inputs; row++)
        memcpy(weights[row], modes->vectors + row * modes->stride + mode, sizeof *weights);
    vec shift[VECTORS], passed[VECTORS], value[VECTORS] = {0};
    memcpy(shift, modes->values + mode, sizeof shift);
    memcpy(passed, job->block->ground + mode, sizeof passed);
    for (size_t first = 0; first < line.columns; first += COLUMNS_AT_ONCE) {
        vec rhs[COLUMNS_AT_ONCE][VECTORS] = {0};
        for (size_t row = 0; row < inputs; row++) {
            UNROLLED
            for (size_t k = 0; k < COLUMNS_AT_ONCE * VECTORS; k++)
                rhs[k / VECTORS][k % VECTORS] +=
                    weights[row][k % VECTORS] * job->from[row][first + k / VECTORS];
        }
        UNROLLED
        for (size_t k = 0; k < COLUMNS_AT_ONCE * VECTORS; k++) {
            const size_t i = first + k / VECTORS;
            const size_t v = k % VECTORS;
            const vec own = line.row_sum[i] + shift[v];
            const vec lower = vec_splat(line.lower[i]);
            const vec inverse = 1 / vec_fma(lower, passed[v], own + line.upper[i]);
            passed[v] = vec_fma(lower, passed[v], own) * inverse;
            columns[i].ratio[v] = line.upper[i] * inverse;
            columns[i].value[v] = value[v] =
                vec_fma(lower, value[v], rhs[k / VECTORS][v]) * inverse;
        }
    }
}

/* `tile` is by mode, and each of its two vectors runs along x. */
ALWAYS_INLINE void add_to_rows(const partial_solve *job, size_t mode, size_t first_row, size_t rows,
                               size_t column, vec tile[PSCR_GROUP][2]) {
    const size_t stride = job->block->modes.stride;
    const double *weights = job->block->modes.vectors + first_row * stride + mode;
    vec sums[4][2] = {0};
#pragma GCC unroll 2
    for (size_t k = 0; k < PSCR_GROUP; k++) {
        UNROLLED
        for (size_t at = 0; at < 2 * rows; at++)
            sums[at / 2][at % 2] += weights[at / 2 * stride + k] * tile[k][at % 2];
    }
    UNROLLED
    for (size_t at = 0; at < 2 * rows; at++) {
        double *to = job->to[first_row + at / 2] + column + at % 2 * LANES;
        vec_store(to, vec_load(to) + sums[at / 2][at % 2]);
    }
}

static void substitute(const partial_solve *job, size_t mode,
                       const eliminated_column *restrict columns) {
    vec value[VECTORS] = {0};
    for (size_t end = job->line->columns; end > 0; end -= TILE) {
        vec tile[PSCR_GROUP][2];
        UNROLLED
        for (size_t part = 0; part < 2 * VECTORS; part++) {
            const size_t half = 1 - part / VECTORS;
            const size_t v = part % VECTORS;
            const eliminated_column *last = columns + end - TILE + half * LANES + LANES - 1;
            vec square[LANES];
            UNROLLED
            for (size_t back = 0; back < LANES; back++)
                square[LANES - 1 - back] = value[v] =
                    vec_fma((last - back)->ratio[v], value[v], (last - back)->value[v]);
            vec_transpose(square);
            UNROLLED
            for (size_t lane = 0; lane < LANES; lane++)
                tile[v * LANES + lane][half] = square[lane];
        }
        size_t row = job->outputs.first;
        for (; row + 4 <= job->outputs.end; row += 4)
            add_to_rows(job, mode, row, 4, end - TILE, tile);
        if (job->outputs.end - row == 3)
            add_to_rows(job, mode, row, 3, end - TILE, tile);
        else if (job->outputs.end - row == 2)
            add_to_rows(job, mode, row, 2, end - TILE, tile);
        else if (job->outputs.end - row == 1)
            add_to_rows(job, mode, row, 1, end - TILE, tile);
    }
}

static void solve(const partial_solve *job) {
    for (size_t mode = job->modes.first; mode < job->modes.end; mode += PSCR_GROUP) {
        eliminate(job, mode, (eliminated_column *)job->room);
        substitute(job, mode, (const eliminated_column *)job->room);
    }
}

static void put(void *state, size_t j, const double *rhs, const double *u) {
    plain_grid *grid = state;
    if (j == 1) /* One thread records that a new solve begins. */
        grid->done = 0;
    memcpy(grid->rhs + j * grid->stride, rhs, (grid->nx + 1) * sizeof *rhs);
    memcpy(grid->u + j * grid->stride, u, (grid->nx + 1) * sizeof *u);
}

static void get(const void *state, size_t j, double *u) {
    const plain_grid *grid = state;
    memcpy(u, grid->u + j * grid->stride, (grid->nx + 1) * sizeof *u);
}

typedef struct {
    axis_factor x;
    double south, north, mass, row_sum;
    const double *u, *below, *above, *rhs;
} row_terms;

ALWAYS_INLINE row_terms terms_of(const pscr_state *state, size_t j) {
    const axis_factor y = state->factors[HSTAR_Y];
    const size_t stride = state->grid.stride;
    const double *u = state->grid.u + j * stride;
    return (row_terms){state->factors[HSTAR_X],
                       y.coupling[j - 1],
                       y.coupling[j],
                       y.mass[j],
                       y.row_sum[j],
                       u,
                       u - stride,
                       u + stride,
                       state->grid.rhs + j * stride};
}

/* Of `count` nodes from i on, and 0 in the other lanes. */
ALWAYS_INLINE vec residual_at(const row_terms *row, size_t i, size_t count) {
    const vec u = vec_read_row(row->u + i, count, 0);
    const vec along =
        vec_read_row(row->x.coupling + i - 1, count, 0) *
            (u - vec_read_row(row->u + i - 1, count, 0)) +
        vec_read_row(row->x.coupling + i, count, 0) * (u - vec_read_row(row->u + i + 1, count, 0));
    const vec across = row->south * (u - vec_read_row(row->below + i, count, 0)) +
                       row->north * (u - vec_read_row(row->above + i, count, 0)) +
                       row->mass * (vec_read_row(row->x.row_sum + i, count, 0) + row->row_sum) * u;
    return vec_read_row(row->rhs + i, count, 0) -
           (row->mass * along + vec_read_row(row->x.mass + i, count, 0) * across);
}

static void residual_row(const pscr_state *state, size_t j, double *residual) {
    const row_terms row = terms_of(state, j);
    const double *inverse_mass = state->inverse_mass; /* it is padded */
    const size_t nx = state->grid.nx;
    size_t i = 1;
    for (; i + LANES <= nx; i += LANES)
        vec_store(residual + i - 1, vec_load(inverse_mass + i) * residual_at(&row, i, LANES));
    vec_write_row(residual + i - 1, nx - i, 0,
                  vec_load(inverse_mass + i) * residual_at(&row, i, nx - i));
}

static double residual_squares(const void *context, size_t j) {
    const pscr_state *state = context;
    const row_terms row = terms_of(state, j);
    vec squares = vec_zero();
    size_t i = 1;
    for (; i + LANES <= state->grid.nx; i += LANES) {
        const vec residual = residual_at(&row, i, LANES);
        squares += residual * residual;
    }
    const vec last = residual_at(&row, i, state->grid.nx - i);
    return vec_sum(squares + last * last);
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    static const pscr_variant variant = {solve, residual_row};
    return hstar_pscr_new(config, &variant, report);
}

const hstar_kernel FOR_THIS_ISA(hstar_pscr_simd) = {
    .variant = "simd",
    .summary = "a mode in each lane, with the transforms fused into the Thomas solves",
    .isa = ISA_NAME,
    .setup = setup,
    .rows = &(const hstar_row_access){put, get, residual_squares},
    PSCR_FUNCTIONS};
