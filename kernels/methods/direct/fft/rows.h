/* A row's right side and its residual, from the form's few arrays and not from the operator's. */
#ifndef HSTAR_METHODS_DIRECT_FFT_ROWS_H
#define HSTAR_METHODS_DIRECT_FFT_ROWS_H

#include "discretize/residual.h"
#include "methods/direct/fft/batch.h"
#include "methods/direct/fft/fft.h"
#include "methods/direct/offset.h"

/* The terms of y and z, for one row. A neighbour that is missing is the row itself. */
typedef struct {
    const double *u, *beside[2][2], *weight[2];
    double coupling[2][2], row_sum[2], of_x;
} row_terms;

ALWAYS_INLINE row_terms terms_of_row(const box_form *form, box_view u, size_t j, size_t l) {
    const size_t index[2] = {j, l};
    row_terms terms = {view_row(u, j, l), .of_x = form->along[HSTAR_Y].weight[HSTAR_X][j] *
                                                  form->along[HSTAR_Z].weight[HSTAR_X][l]};
    for (size_t turn = 0; turn < 2; turn++) {
        const box_axis *along = &form->along[turn + 1];
        const double across = form->along[2 - turn].weight[turn + 1][index[1 - turn]];
        const size_t own = index[turn], before = own == 0 ? along->count - 1 : own - 1,
                     after = own + 1 == along->count ? 0 : own + 1;
        terms.weight[turn] = form->along[HSTAR_X].weight[turn + 1];
        terms.row_sum[turn] = across * along->row_sum[own];
        for (size_t end = 0; end < 2; end++) {
            terms.coupling[turn][end] = across * along->coupling[end ? own : before];
            terms.beside[turn][end] =
                terms.u + (terms.coupling[turn][end] > 0
                               ? ((end ? after : before) - own) * u.stride[turn + 1]
                               : 0);
        }
    }
    return terms;
}

/* The same formula for one value and for a vector of them. */
#define PRODUCT_AT(load, terms, x, i, west, east, west_coupling, axes)                             \
    ((terms).of_x * (load((x)->row_sum + (i)) * load((terms).u + (i)) +                            \
                     (west_coupling) * (load((terms).u + (i)) - (west)) +                          \
                     load((x)->coupling + (i)) * (load((terms).u + (i)) - (east))) +               \
     ACROSS_AT(load, terms, i, 0) +                                                                \
     ((axes) == 3 ? ACROSS_AT(load, terms, i, 1) : 0 * (west_coupling)))
#define ACROSS_AT(load, terms, i, turn)                                                            \
    (load((terms).weight[turn] + (i)) *                                                            \
     ((terms).row_sum[turn] * load((terms).u + (i)) +                                              \
      (terms).coupling[turn][0] * (load((terms).u + (i)) - load((terms).beside[turn][0] + (i))) +  \
      (terms).coupling[turn][1] * (load((terms).u + (i)) - load((terms).beside[turn][1] + (i)))))

/* Between the ends of a transformed x, its couplings and weights are all 1. */
ALWAYS_INLINE lanes uniform_product(const row_terms *terms, size_t i, size_t axes) {
    const lanes own = lanes_load(terms->u + i);
    lanes sum =
        (terms->row_sum[0] + (axes == 3 ? terms->row_sum[1] : 0)) * own +
        terms->of_x * ((own - lanes_load(terms->u + i - 1)) + (own - lanes_load(terms->u + i + 1)));
    UNROLLED
    for (size_t side = 0; side < 2 * (axes - 1); side++)
        sum += terms->coupling[side / 2][side % 2] *
               (own - lanes_load(terms->beside[side / 2][side % 2] + i));
    return sum;
}

ALWAYS_INLINE void residual_over(const box_form *form, row_terms terms, const double *restrict rhs,
                                 double *restrict residual, size_t axes) {
    const box_axis own = form->along[HSTAR_X], *x = &own;
    const size_t count = x->count, step = count >= WIDTH + 2 ? count - 1 : 1;
    const bool is_uniform = form->thomas_axis != HSTAR_X;
    for (size_t next = 1; step > 1 && next + 1 < count; next += WIDTH) {
        const size_t i = min_size(next, count - 1 - WIDTH);
        lanes_store(residual + i,
                    lanes_load(rhs + i) -
                        (is_uniform
                             ? uniform_product(&terms, i, axes)
                             : PRODUCT_AT(lanes_load, terms, x, i, lanes_load(terms.u + i - 1),
                                          lanes_load(terms.u + i + 1),
                                          lanes_load(x->coupling + i - 1), axes)));
    }
    for (size_t i = 0; i < count; i += step) {
        const size_t before = i == 0 ? count - 1 : i - 1;
        residual[i] =
            rhs[i] - PRODUCT_AT(*, terms, x, i, terms.u[before],
                                terms.u[i + 1 == count ? 0 : i + 1], x->coupling[before], axes);
    }
}

static void residual_row(const box_form *form, box_view u, size_t j, size_t l, const double *rhs,
                         double *residual) {
    if (form->axes == 2)
        residual_over(form, terms_of_row(form, u, j, l), rhs, residual, 2);
    else
        residual_over(form, terms_of_row(form, u, j, l), rhs, residual, 3);
}

/* As hstar_rhs_row, but from the first unknown. */
static void form_rhs(const fft_job *job, size_t j, size_t l, double mean, double *restrict rhs) {
    const hstar_assembly *assembly = job->call->assembly;
    const size_t row = box_grid_row(&assembly->op.grid, j, l),
                 count = job->state->form.along[HSTAR_X].count;
    const double section = assembly->source_scale * assembly_row_section(assembly, row);
    const double *restrict width = assembly->width[HSTAR_X] + 1;
    const double *restrict source = job->call->source ? view_row(job->source, j, l) : NULL;
    const bool has_vectors = source && count >= WIDTH;
    const char *terms = (const char *)(assembly->terms + assembly->first_term[row + 1]);
    __builtin_prefetch(terms + 256); /* those of later rows, at two a row */
    __builtin_prefetch(terms + 320);
    for (size_t next = 0; has_vectors && next < count; next += WIDTH) {
        const size_t i = min_size(next, count - WIDTH);
        lanes_store(rhs + i, (lanes_load(source + i) - mean) * (section * lanes_load(width + i)));
    }
    for (size_t i = 0; !has_vectors && i < count; i++)
        rhs[i] = ((source ? source[i] : 0) - mean) * (section * width[i]);
    rhs_add_boundary(assembly, job->call->u, row, rhs - 1);
}

/* Returns the sum of the matrix's entries in the equation of unknown i of a row. */
ALWAYS_INLINE double row_sum_at(const box_form *form, const row_terms *terms, size_t i) {
    double sum = terms->of_x * form->along[HSTAR_X].row_sum[i];
    for (size_t turn = 0; turn + 1 < form->axes; turn++)
        sum += terms->weight[turn][i] * terms->row_sum[turn];
    return sum;
}

/* Turns a row of the right side for u into that for u less the job's offset. */
static void subtract_offset(const fft_job *job, size_t j, size_t l, double *restrict rhs) {
    if (job->offset == 0)
        return;
    const box_form *form = &job->state->form;
    const row_terms terms = terms_of_row(form, job->state->modes, j, l);
    const size_t count = form->along[HSTAR_X].count;
    /* Along a transformed axis, the row sums vanish between the two ends. */
    const bool only_ends =
        form->thomas_axis != HSTAR_X && terms.row_sum[0] == 0 && terms.row_sum[1] == 0;
    const size_t step = only_ends ? max_size(1, count - 1) : 1;
    for (size_t i = 0; i < count; i += step)
        rhs[i] -= job->offset * row_sum_at(form, &terms, i);
}

/* Copies a row of the right side, from the caller's arrays or else from the kernel's own. */
static void copy_rhs(const fft_job *job, size_t j, size_t l, double *restrict rhs) {
    const fft_state *state = job->state;
    if (job->call)
        form_rhs(job, j, l, 0, rhs);
    else
        memcpy(rhs, state->rhs + (view_row(state->own, j, l) - state->u),
               state->form.along[HSTAR_X].count * sizeof *rhs);
}

/* Whether an iteration on the kernel's own arrays replaces the iterate, instead of correcting it.
 */
static bool solves_afresh(const fft_job *job) {
    const fft_state *state = job->state;
    return job->offset != 0 || (fft_ignores_start(state) && !state->op->singular);
}

/* Adds the equations of one row to the fit of the offset. `rhs` is scratch for that row. */
static void fit_offset_to_row(const fft_job *job, size_t j, size_t l, double *rhs,
                              offset_fit *fit) {
    const box_form *form = &job->state->form;
    const row_terms terms = terms_of_row(form, job->state->modes, j, l);
    copy_rhs(job, j, l, rhs);
    for (size_t i = 0; i < form->along[HSTAR_X].count; i++)
        offset_fit_add(fit, rhs[i], row_sum_at(form, &terms, i));
}

/* Of values that zeros follow, up to whole batches. */
ALWAYS_INLINE double padded_squares(const double *values, size_t count) {
    lanes sums[2] = {0};
    for (size_t i = 0; i < count; i += BATCH) {
        sums[0] += lanes_load(values + i) * lanes_load(values + i);
        sums[1] += lanes_load(values + i + WIDTH) * lanes_load(values + i + WIDTH);
    }
    return lanes_sum(sums[0] + sums[1]);
}

/* Sets the squares of the right side and of the residual. `room` has two rows that end in zeros. */
static void test_row(const fft_job *job, box_view u, size_t j, size_t l, double *room,
                     double squares[2]) {
    const size_t count = job->state->form.along[HSTAR_X].count;
    double *residual = room + job->state->pitch;
    form_rhs(job, j, l, job->call->mean, room);
    squares[0] = padded_squares(room, count);
    subtract_offset(job, j, l, room);
    residual_row(&job->state->form, u, j, l, room, residual);
    squares[1] = padded_squares(residual, count);
}

static row_report *report_of(const fft_state *state, size_t j, size_t l) {
    return &state->rows[l * state->form.along[HSTAR_Y].count + j];
}

/* The residual of the operator itself. `scratch` holds a row of the grid. */
static void operator_residual_row(const fft_state *state, size_t j, size_t l, double *scratch,
                                  double *residual) {
    const hstar_grid *grid = &state->op->grid;
    const size_t row = box_grid_row(grid, j, l);
    hstar_residual_row(state->op, state->rhs + row * (grid->nx + 1), state->u, row, scratch);
    memcpy(residual, scratch + 1, state->form.along[HSTAR_X].count * sizeof *residual);
}

/* Fills a row of the modes with what is to be solved for. Its padding is 0, and stays so. */
static void take_row(const fft_job *job, size_t j, size_t l, double *scratch) {
    const fft_state *state = job->state;
    const size_t count = state->form.along[HSTAR_X].count;
    double *row = view_row(state->modes, j, l);
    memset(row + count, 0, (state->pitch - count) * sizeof *row);
    if (job->call || solves_afresh(job)) {
        copy_rhs(job, j, l, row);
        subtract_offset(job, j, l, row);
    } else if (state->is_inexact) {
        operator_residual_row(state, j, l, scratch, row);
    } else {
        const double *rhs = state->rhs + (view_row(state->own, j, l) - state->u);
        residual_row(&state->form, state->own, j, l, rhs, row);
    }
    lanes net = {0}, gross = {0};
    for (size_t i = 0; (state->op->singular || (job->call && !job->call->accepts)) && i < count;
         i += WIDTH) {
        net += lanes_load(row + i);
        gross += lanes_max(lanes_load(row + i), -lanes_load(row + i));
    }
    *report_of(state, j, l) = (row_report){lanes_sum(net), .gross = lanes_sum(gross)};
}

/* Hands a row of the solution over. The caller's start is put aside, in case the answer fails its
 * test. */
static void give_row(const fft_job *job, size_t j, size_t l) {
    const fft_state *state = job->state;
    const size_t count = state->form.along[HSTAR_X].count;
    const double *restrict row = view_row(state->modes, j, l);
    double *restrict own = view_row(state->own, j, l);
    const double offset = job->offset;
    if (!job->call) {
        const bool replaces = solves_afresh(job);
        for (size_t i = 0; i < count; i++)
            own[i] = (replaces ? offset : own[i]) + row[i];
        return;
    }
    double *restrict given = view_row(job->given, j, l);
    row_report *report = report_of(state, j, l);
    if ((report->has_start = !hstar_is_all_zero(given, count)))
        report->start_squares =
            hstar_sum_of_squares(memcpy(own, given, count * sizeof *own), count);
    lanes highs = lanes_of(*row + offset), minus_lows = -highs;
    for (size_t next = 0; count >= WIDTH && next < count; next += WIDTH) {
        const lanes values = lanes_load(row + min_size(next, count - WIDTH)) + offset;
        lanes_store(given + min_size(next, count - WIDTH), values);
        highs = lanes_max(highs, values);
        minus_lows = lanes_max(minus_lows, -values);
    }
    report->u = (extent){-lanes_largest(minus_lows), lanes_largest(highs)};
    for (size_t i = 0; count < WIDTH && i < count; i++)
        report->u = extent_with(report->u, given[i] = row[i] + offset);
}

#endif
