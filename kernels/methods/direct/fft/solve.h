/* The passes of a solve, which a team runs. */
#ifndef HSTAR_METHODS_DIRECT_FFT_SOLVE_H
#define HSTAR_METHODS_DIRECT_FFT_SOLVE_H

#include "base/phase.h"
#include "methods/direct/fft/line_transform.h"
#include "methods/direct/fft/mode_solve.h"
#include "methods/direct/fft/rows.h"

typedef struct {
    const fft_job *job;
    const fft_state *state;
    const hstar_worker *worker;
    double *columns, *rows; /* a batch of rows as columns; two for tests, and one of zeros */
    void *room;
    fetcher *ahead;
    size_t outer; /* the axis by which the first and the last pass are shared */
    size_t slice; /* of its lines that go together */
} solver_thread;

/* Moves a batch of rows into columns, or back. Those beyond `valid` are zeros. */
static void turn_rows(const solver_thread *own, double *first, size_t stride, size_t valid,
                      bool back) {
    double *spare = own->rows + 2 * own->state->pitch;
    for (size_t half = 0; half < 2; half++) {
        double *rows[WIDTH];
        for (size_t row = 0; row < WIDTH; row++)
            rows[row] = half * WIDTH + row < valid ? first + (half * WIDTH + row) * stride : spare;
        double *columns = own->columns + half * WIDTH;
        for (size_t i = 0; i < own->state->form.along[HSTAR_X].count;
             i += WIDTH, columns += (size_t)WIDTH * BATCH) {
            fetch_more(own->ahead);
            lanes tile[WIDTH];
            UNROLLED
            for (size_t row = 0; row < WIDTH; row++)
                tile[row] = lanes_load(back ? columns + row * BATCH : rows[row] + i);
            lanes_transpose(tile);
            UNROLLED
            for (size_t row = 0; row < WIDTH; row++)
                lanes_store(back ? rows[row] + i : columns + row * BATCH, tile[row]);
        }
    }
    if (back && valid < BATCH) /* rounding leaks from each line into its partner */
        memset(spare, 0, own->state->pitch * sizeof *spare);
}

static void transform_columns(const solver_thread *own, size_t axis, double *first, span batches,
                              bool back) {
    for (size_t index = batches.first; index < batches.end; index++)
        transform_lines(
            &own->state->plans[axis],
            (batch_line){first + index * BATCH, (ptrdiff_t)own->state->modes.stride[axis]}, back,
            own->room, own->ahead);
}

static span all_batches(const fft_state *state) {
    return (span){0, divide_up(state->form.along[HSTAR_X].count, BATCH)};
}

static size_t slices_of(const solver_thread *own) {
    return divide_up(own->state->form.along[own->outer].count, own->slice);
}

/* A slice is a plane, or in 2-D a batch of rows. */
typedef struct {
    size_t first[HSTAR_AXES], axis, rows;
} slice_rows;

static slice_rows rows_of_slice(const solver_thread *own, size_t slice) {
    const box_form *form = &own->state->form;
    slice_rows rows = {.axis = form->axes == 2 ? HSTAR_Y : HSTAR_Y + HSTAR_Z - own->outer};
    rows.first[own->outer] = slice * own->slice;
    rows.rows = form->axes == 2 ? min_size(BATCH, form->along[HSTAR_Y].count - slice * BATCH)
                                : form->along[rows.axis].count;
    return rows;
}

#define ROW_OF(rows, turn)                                                                         \
    (rows).first[HSTAR_Y] + ((rows).axis == HSTAR_Y ? (size_t)(turn) : 0),                         \
        (rows).first[HSTAR_Z] + ((rows).axis == HSTAR_Z ? (size_t)(turn) : 0)

/* On the way there, the next slice's right side. On the way back, this one's u and what its test
 * will read. */
static void look_ahead(const solver_thread *own, size_t slice, bool back) {
    const fft_state *state = own->state;
    const direct_call *call = own->job->call;
    const size_t next = min_size(slice + 1, slices_of(own) - 1),
                 count = state->form.along[HSTAR_X].count;
    const slice_rows rows = rows_of_slice(own, back ? slice : next);
    const box_view view = call ? own->job->given : state->own;
    const double *u = view_row(view, ROW_OF(rows, 0));
    const box_view source = call && call->source ? own->job->source : view;
    const double *rhs = call ? view_row(source, ROW_OF(rows, 0)) : state->rhs + (u - state->u);
    const bool tests = back && call && call->accepts && slice > 0;
    *own->ahead =
        (fetcher){{back || !call ? u : rhs, tests  ? rhs - own->slice * source.stride[own->outer]
                                            : back ? u
                                                   : rhs},
                  view_row(state->modes, ROW_OF(rows_of_slice(own, next), 0)),
                  0,
                  count + 8,
                  view.stride[rows.axis],
                  count + 8,
                  rows.rows * view.stride[rows.axis]};
}

static void transform_slice(const solver_thread *own, size_t slice, bool back) {
    const fft_state *state = own->state;
    const slice_rows rows = rows_of_slice(own, slice);
    const size_t stride = state->modes.stride[rows.axis];
    double *first = view_row(state->modes, ROW_OF(rows, 0));
    look_ahead(own, slice, back);
    if (back && state->form.axes == 3)
        transform_columns(own, rows.axis, first, all_batches(state), true);
    for (size_t done = 0; done < rows.rows; done += BATCH) {
        const size_t valid = min_size(BATCH, rows.rows - done);
        for (size_t turn = done; !back && turn < done + valid; turn++) {
            if (own->job->call) { /* the fixed values at the ends of a later row */
                const double *later = view_row(own->job->given, ROW_OF(rows, turn + BATCH));
                __builtin_prefetch(later - 1);
                __builtin_prefetch(later + state->form.along[HSTAR_X].count);
            }
            take_row(own->job, ROW_OF(rows, turn), own->rows);
        }
        if (state->form.thomas_axis != HSTAR_X) {
            turn_rows(own, first + done * stride, stride, valid, false);
            transform_lines(&state->plans[HSTAR_X], (batch_line){own->columns, BATCH}, back,
                            own->room, own->ahead);
            turn_rows(own, first + done * stride, stride, valid, true);
        }
        for (size_t turn = done; back && turn < done + valid; turn++)
            give_row(own->job, ROW_OF(rows, turn));
    }
    if (!back && state->form.axes == 3)
        transform_columns(own, rows.axis, first, all_batches(state), false);
}

static void test_slice(const solver_thread *own, size_t slice) {
    const slice_rows rows = rows_of_slice(own, slice);
    for (size_t turn = 0; turn < rows.rows; turn++) {
        double squares[2];
        test_row(own->job, own->state->modes, ROW_OF(rows, turn), own->rows, squares);
        row_report *report = report_of(own->state, ROW_OF(rows, turn));
        report->rhs_squares = squares[0];
        report->residual_squares = squares[1];
    }
}

static row_report reports_join(row_report one, row_report other) {
    return (row_report){one.net + other.net,
                        one.gross + other.gross,
                        one.rhs_squares + other.rhs_squares,
                        one.residual_squares + other.residual_squares,
                        one.start_squares + other.start_squares,
                        extent_join(one.u, other.u),
                        false};
}

/* Between barriers. The parts do not depend on the threads, and so no sum does. */
static row_report total_report(const solver_thread *own) {
    const fft_state *state = own->state;
    const size_t rows = state->form.along[HSTAR_Y].count * state->form.along[HSTAR_Z].count,
                 parts = parts_for(rows);
    const span share = worker_share(own->worker, parts);
    row_report all = {.u = extent_empty()};
    for (size_t part = share.first; part < share.end; part++) {
        row_report sum = all;
        for (span left = even_part(rows, part, parts); left.first < left.end; left.first++)
            sum = reports_join(sum, state->rows[left.first]);
        state->totals[part] = sum;
    }
    hstar_team_wait(own->worker);
    for (size_t part = 0; part < parts; part++)
        all = reports_join(all, state->totals[part]);
    return all;
}

/* A singular system's mean lies in one line of modes, the first. What is left of it is rounding. */
static void remove_mean(const solver_thread *own, batch_line constants, double net) {
    const hstar_assembly *assembly = own->job->call ? own->job->call->assembly : NULL;
    const size_t axis = own->state->form.thomas_axis, count = own->state->form.along[axis].count;
    const double *width = assembly ? assembly->width[axis] + 1 : NULL,
                 whole = width ? sum_in_order(width, count) : (double)count;
    for (size_t at = 0; at < count; at++)
        constants.first[(ptrdiff_t)at * constants.step] -= net * (width ? width[at] : 1) / whole;
}

/* The lanes run along `across`, from its mode `first`. The third axis is at its mode `other`. */
static void solve_lines(const solver_thread *own, batch_line lines, size_t across, span modes,
                        size_t other, double net) {
    const fft_state *state = own->state;
    const size_t axis = state->form.thomas_axis,
                 third = HSTAR_X + HSTAR_Y + HSTAR_Z - axis - across;
    const box_axis *along = &state->form.along[axis];
    if (state->op->singular && modes.first + other == 0)
        remove_mean(own, lines, net);
    solve_modes((mode_job){along, lines, state->plans[across].eigenvalue + modes.first,
                           state->plans[across].inverse_norm + modes.first, along->weight[across],
                           state->plans[third].eigenvalue[other],
                           state->plans[third].inverse_norm[other], along->weight[third],
                           own->room},
                modes.end - modes.first);
}

static void solve_across_x(const solver_thread *own, double net) {
    const fft_state *state = own->state;
    const size_t axis = state->form.thomas_axis, third = HSTAR_Y + HSTAR_Z - axis,
                 width = (size_t)FFT_THOMAS_VECTORS * WIDTH;
    const size_t modes = all_batches(state).end * BATCH, chunks = divide_up(modes, width);
    for (span tasks = worker_share(own->worker, chunks * state->form.along[third].count);
         tasks.first < tasks.end; tasks.first++) {
        const size_t first = tasks.first % chunks * width, other = tasks.first / chunks;
        solve_lines(own,
                    (batch_line){state->modes.first + other * state->modes.stride[third] + first,
                                 (ptrdiff_t)state->modes.stride[axis]},
                    HSTAR_X, (span){first, min_size(first + width, modes)}, other, net);
    }
}

static void solve_rows(const solver_thread *own, size_t other, span batches, double net) {
    const fft_state *state = own->state;
    const size_t last = state->form.axes - 1, stride = state->modes.stride[last];
    for (size_t first = batches.first * BATCH; first < batches.end * BATCH; first += BATCH) {
        double *rows = view_row(state->modes, other, 0) + first * stride;
        const size_t valid = min_size(BATCH, state->form.along[last].count - first);
        turn_rows(own, rows, stride, valid, false);
        solve_lines(own, (batch_line){own->columns, BATCH}, last, (span){first, first + BATCH},
                    other, net);
        turn_rows(own, rows, stride, valid, true);
    }
}

/* The last axis is still to be transformed. In 3-D a plane has all three steps while it is in the
 * cache. */
static void solve_along_x(const solver_thread *own, double net) {
    const fft_state *state = own->state;
    const size_t last = state->form.axes - 1,
                 batches = divide_up(state->form.along[last].count, BATCH);
    const bool is_3d = state->form.axes == 3;
    const span columns =
        is_3d ? all_batches(state) : worker_share(own->worker, all_batches(state).end);
    for (span planes = is_3d ? worker_share(own->worker, state->form.along[HSTAR_Y].count)
                             : (span){0, 1};
         planes.first < planes.end; planes.first++) {
        transform_columns(own, last, view_row(state->modes, planes.first, 0), columns, false);
        if (!is_3d)
            hstar_team_wait(own->worker);
        solve_rows(own, planes.first,
                   is_3d ? (span){0, batches} : worker_share(own->worker, batches), net);
        if (!is_3d)
            hstar_team_wait(own->worker);
        transform_columns(own, last, view_row(state->modes, planes.first, 0), columns, true);
    }
}

/* A slice is tested as soon as the next is there. Those at the ends of a thread's share wait for
 * all. */
static void go_back(const solver_thread *own, span slices) {
    direct_call *call = own->job->call;
    const bool tests = call && call->accepts;
    for (size_t slice = slices.first; slice < slices.end; slice++) {
        transform_slice(own, slice, true);
        if (tests && slice >= slices.first + 2)
            test_slice(own, slice - 1);
    }
    if (!call)
        return;
    hstar_team_wait(own->worker);
    for (size_t slice = slices.first; tests && slice < slices.end;
         slice += max_size(1, slices.end - 1 - slices.first))
        test_slice(own, slice);
    hstar_team_wait(own->worker);
    const row_report all = total_report(own);
    if (own->worker->id > 0)
        return;
    call->rhs_norm = tests ? sqrt(all.rhs_squares) : all.gross;
    call->residual_norm = sqrt(all.residual_squares);
    call->start_norm = sqrt(all.start_squares);
    call->solution = all.u;
    call->removed_mean = is_beyond_rounding(all.net, all.gross) ? call->mean : 0;
}

static solver_thread thread_of(const fft_job *job, const hstar_worker *worker, fetcher *ahead) {
    const fft_state *state = job->state;
    double *room = state->rooms + worker->id * state->room_size;
    const bool is_3d = state->form.axes == 3;
    return (solver_thread){job,
                           state,
                           worker,
                           room,
                           room + WIDEST_BATCH * state->pitch,
                           room + state->line_room,
                           ahead,
                           is_3d && state->form.thomas_axis != HSTAR_Y ? HSTAR_Z : HSTAR_Y,
                           is_3d ? 1 : BATCH};
}

static void solve(void *context, const hstar_worker *worker) {
    const fft_job *job = context;
    const solver_thread own = thread_of(job, worker, &(fetcher){0});
    const span slices = worker_share(worker, slices_of(&own));
    phase_begin("forward_transforms", 0);
    for (size_t slice = slices.first; slice < slices.end; slice++)
        transform_slice(&own, slice, false);
    hstar_team_wait(worker);
    const double net = own.state->op->singular ? total_report(&own).net : 0;
    if (job->call && worker->id == 0 && own.state->op->singular)
        job->call->mean = net / job->call->assembly->volume;
    phase_begin("thomas", 0);
    if (own.state->form.thomas_axis == HSTAR_X)
        solve_along_x(&own, net);
    else
        solve_across_x(&own, net);
    hstar_team_wait(worker);
    phase_begin("back_transforms", 0);
    go_back(&own, slices);
}

static void try_row(const fft_job *job, size_t j, size_t l, double squares[2]) {
    test_row(job, job->given, j, l, thread_of(job, &(hstar_worker){.size = 1}, NULL).rows, squares);
}

static double find_offset(const fft_job *job) {
    const box_form *form = &job->state->form;
    if (job->state->op->singular)
        return 0;
    double *scratch = thread_of(job, &(hstar_worker){.size = 1}, NULL).rows;
    const size_t sampled_planes = form->axes == 3 ? OFFSET_SAMPLES : 1;
    offset_fit fit = {0};
    for (size_t plane = 0; plane < sampled_planes; plane++)
        for (size_t row = 0; row < OFFSET_SAMPLES; row++)
            fit_offset_to_row(job, offset_sampled_line(row, form->along[HSTAR_Y].count),
                              offset_sampled_line(plane, form->along[HSTAR_Z].count), scratch,
                              &fit);
    return offset_fit_constant(fit);
}

#endif
