/* Cyclic reduction with one mode at a time: transform, Thomas solve, and transform back. */
#include "methods/direct/pscr.h"

static void solve_mode(const partial_solve *job, size_t mode) {
    const pscr_line *line = job->line;
    const block_modes *modes = &job->block->modes;
    double *restrict x = job->room;
    double *restrict ratio = x + line->columns;
    /* A pivot is built from its row's sum, without a subtraction. */
    double passed = job->block->ground[mode];
    for (size_t i = 0; i < line->columns; i++) {
        double rhs = 0;
        for (size_t row = 0; row < job->inputs; row++)
            rhs += modes->vectors[row * modes->stride + mode] * job->from[row][i];
        const double excess = line->row_sum[i] + modes->values[mode] + line->lower[i] * passed;
        const double inverse = 1 / (excess + line->upper[i]);
        passed = excess * inverse;
        ratio[i] = line->upper[i] * inverse;
        x[i] = (rhs + (i > 0 ? line->lower[i] * x[i - 1] : 0)) * inverse;
    }
    for (size_t i = line->columns - 1; i > 0; i--)
        x[i - 1] += ratio[i - 1] * x[i];
    for (size_t row = job->outputs.first; row < job->outputs.end; row++)
        for (size_t i = 0; i < line->columns; i++)
            job->to[row][i] += modes->vectors[row * modes->stride + mode] * x[i];
}

static void solve(const partial_solve *job) {
    const size_t count = job->block->rows.end - job->block->rows.first;
    for (size_t mode = job->modes.first; mode < min_size(job->modes.end, count); mode++)
        solve_mode(job, mode);
}

/* In differences, so that a large constant costs no digits. */
static void residual_row(const pscr_state *state, size_t j, double *restrict residual) {
    const axis_factor x = state->factors[HSTAR_X];
    const axis_factor y = state->factors[HSTAR_Y];
    const size_t stride = state->grid.stride;
    const double *u = state->grid.u + j * stride, *below = u - stride, *above = u + stride;
    for (size_t i = 1; i < state->grid.nx; i++) {
        const double along =
            x.coupling[i - 1] * (u[i] - u[i - 1]) + x.coupling[i] * (u[i] - u[i + 1]);
        const double across = y.coupling[j - 1] * (u[i] - below[i]) +
                              y.coupling[j] * (u[i] - above[i]) +
                              y.mass[j] * (x.row_sum[i] + y.row_sum[j]) * u[i];
        residual[i - 1] = state->inverse_mass[i] * (state->grid.rhs[j * stride + i] -
                                                    (y.mass[j] * along + x.mass[i] * across));
    }
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    static const pscr_variant variant = {solve, residual_row};
    return hstar_pscr_new(config, &variant, report);
}

const hstar_kernel hstar_pscr_naive = {.variant = "naive",
                                       .summary = "one Thomas solve for each mode of a block",
                                       .setup = setup,
                                       PSCR_FUNCTIONS};
