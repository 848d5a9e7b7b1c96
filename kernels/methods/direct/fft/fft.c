#include "methods/direct/fft/fft.h"

#include "base/arena.h"
#include "discretize/residual.h"

#include <float.h>
#include <string.h>

/* Real transforms there and back at the customary 2.5 n log2 n, a Thomas solve, and the residual.
 */
static double flops(const hstar_operator *op, const hstar_values *values) {
    (void)values;
    const double axes = (double)op->grid.axes;
    return 5 * log2((double)op->grid.unknowns) * (axes - 1) / axes + 12 + 6 * axes;
}

fft_fit hstar_fft_fit(const hstar_operator *op, hstar_team team) {
    fft_fit fit = {INFINITY, COST_FFT_BESIDE_TRANSFORMS};
    if (hstar_operator_traits(op) & (HSTAR_MASKED | HSTAR_MIXED | HSTAR_NONSYMMETRIC))
        return fit;
    box_form *form = hstar_arena_new(sizeof *form);
    if (form && hstar_box_form_find(form, form, op, hstar_line_cost)) {
        fit.departure = hstar_box_form_departure(form, op, team, FFT_MOST_DEPARTURE);
        for (size_t axis = 0; axis < form->axes; axis++)
            if (axis != form->thomas_axis)
                fit.cost += hstar_line_cost(&form->along[axis]) / FFT_PASSES_A_NANOSECOND;
        if (form->thomas_axis == HSTAR_X)
            fit.cost += COST_FFT_BESIDE_TRANSFORMS;
    }
    hstar_arena_free(form);
    return fit;
}

static const char *refuses(const hstar_operator *op) {
    return hstar_fft_fit(op, ONE_THREAD).departure <= FFT_MOST_DEPARTURE
               ? NULL
               : "a problem that varies, is stretched or has Robin ends along two axes";
}

const hstar_method hstar_fft_method = {
    .name = "fft",
    .summary = "direct solve on a box by transforms and Thomas solves; more iterations refine it",
    .refuses_operator = refuses,
    .preconditions_any = true,
    .flops = flops,
};

/* A lower bound on the least eigenvalue of the Thomas axis, from the response to a right side of
 * ones. */
static double least_on_line(const box_axis *along, bool is_pinned, double *room) {
    const size_t count = along->count - is_pinned;
    double *share = room, *value = room + count, passed = 0, carried = 0, largest = 0;
    for (size_t at = 0; at < count; at++) {
        const double next = at + 1 < along->count ? along->coupling[at] : 0,
                     sum = along->row_sum[at] + passed;
        if (!(sum + next > 0))
            return 0;
        value[at] = (1 + carried) / (sum + next);
        share[at] = next / (sum + next);
        passed = share[at] * sum;
        carried = next * value[at];
    }
    for (size_t at = count; at-- > 0;)
        largest = fmax(largest, value[at] += at + 1 < count ? share[at] * value[at + 1] : 0);
    return largest > 0 ? 1 / largest : INFINITY;
}

/* A row of the inverse has the 2-norm of its modes, each of which the least eigenvalue of its line
 * bounds. */
static double bound_error(const fft_state *state) {
    const size_t own = state->form.thomas_axis,
                 axes[2] = {(own + 1) % HSTAR_AXES, (own + 2) % HSTAR_AXES};
    const box_axis *thomas = &state->form.along[own];
    double least_weight[2] = {INFINITY, INFINITY}, squares = 0;
    for (size_t turn = 0; turn < 2 * thomas->count; turn++)
        least_weight[turn % 2] =
            fmin(least_weight[turn % 2], thomas->weight[axes[turn % 2]][turn / 2]);
    const double free = least_on_line(thomas, false, state->rooms),
                 pinned = least_on_line(thomas, true, state->rooms);
    const line_plan *one = &state->plans[axes[0]], *other = &state->plans[axes[1]];
    for (size_t first = 0; first < state->form.along[axes[0]].count; first++)
        for (size_t second = 0; second < state->form.along[axes[1]].count; second++) {
            const double sum = free + least_weight[0] * one->eigenvalue[first] +
                               least_weight[1] * other->eigenvalue[second];
            const double ratio = sum > 0 ? 1 / sum : 1 / pinned;
            squares += one->inverse_norm[first] * other->inverse_norm[second] * ratio * ratio;
        }
    return 2 * sqrt(squares); /* an end's half mass may double either axis's share */
}

/* An odd number of cache lines keeps the rows of a column in different sets. */
static size_t padded(size_t doubles) {
    return divide_up(doubles, WIDEST_BATCH) * WIDEST_BATCH + 8;
}

static bool plan_axes(fft_state *state) {
    size_t longest = 0, dft_room = 0;
    for (size_t axis = 0; axis < HSTAR_AXES; axis++) {
        longest = max_size(longest, padded(state->form.along[axis].count));
        if (axis != state->form.thomas_axis &&
            !hstar_line_plan(&state->plans[axis], state, &state->form.along[axis],
                             state->variant->planner))
            return false;
        dft_room = max_size(dft_room, state->plans[axis].room);
    }
    /* A batch of rows as columns, some rows, and then a DFT's buffer or the shares of Thomas
     * solves. */
    const size_t pitch = state->pitch;
    state->line_room = (WIDEST_BATCH + FFT_SPARE_ROWS) * pitch;
    state->room_size = state->line_room + max_size(WIDEST_BATCH * dft_room,
                                                   FFT_THOMAS_VECTORS * WIDEST_BATCH / 2 * longest);
    return true;
}

void *hstar_fft_new(const hstar_config *config, const fft_variant *variant,
                    hstar_setup_report *report) {
    fft_state *state = hstar_arena_new(sizeof *state);
    if (!state || !hstar_box_form_find(&state->form, state, config->op, hstar_line_cost))
        return hstar_arena_abandon(state);
    const hstar_grid *grid = &(state->op = config->op)->grid;
    const box_axis *along = state->form.along;
    const size_t pitch = padded(along[HSTAR_X].count),
                 inner = state->form.axes == 3 && state->form.thomas_axis == HSTAR_Y ? HSTAR_Z
                                                                                     : HSTAR_Y;
    const size_t outer = HSTAR_Y + HSTAR_Z - inner, plane = padded(pitch * along[inner].count);
    state->variant = variant;
    state->threads = hstar_team_size(config->team, grid->unknowns, GRAIN_FFT);
    state->modes =
        (box_view){hstar_arena_alloc(state, plane * along[outer].count, sizeof(double)), {1}};
    state->pitch = state->modes.stride[inner] = pitch;
    state->modes.stride[outer] = plane;
    state->u = hstar_arena_alloc(state, grid->nodes, sizeof(double));
    state->rows =
        hstar_arena_alloc(state, along[HSTAR_Y].count * along[HSTAR_Z].count, sizeof *state->rows);
    state->totals = hstar_arena_alloc(state, MOST_PARTS, sizeof *state->totals);
    if (!plan_axes(state) || !(state->rooms = hstar_arena_alloc(
                                   state, state->threads * state->room_size, sizeof(double))))
        return hstar_arena_abandon(state);
    state->own = (box_view){state->u + 1 + grid->stride[HSTAR_Y] +
                                (grid->axes == 3 ? grid->stride[HSTAR_Z] : 0),
                            {1, grid->stride[HSTAR_Y], grid->stride[HSTAR_Z]}};
    state->error_per_residual = bound_error(state);
    /* An operator near the box form is solved by corrections. One that is far from it comes only
     * to a preconditioner, which then solves the box form in its place. */
    const double departure =
        hstar_box_form_departure(&state->form, config->op, config->team, FFT_MOST_DEPARTURE);
    state->is_inexact = departure > 0 && departure <= FFT_MOST_DEPARTURE;
    /* The two inverses differ by about that share, so a factor of two leaves a wide margin. */
    if (state->is_inexact)
        state->error_per_residual *= 2;
    memset(state->rooms, 0, state->line_room * sizeof(double));
    /* It reads the right side and u, goes through the modes three times, and writes u. */
    *report = (hstar_setup_report){state->threads, 2 * 8 + 3 * 16 + 16};
    return state;
}

void hstar_fft_set_rhs(void *state, const double *rhs) {
    ((fft_state *)state)->rhs = rhs;
}

double *hstar_fft_own_u(void *state) {
    return ((fft_state *)state)->u;
}

static void copy_u(const fft_state *state, double *to, const double *from) {
    const size_t width = state->op->grid.nx + 1;
    PARALLEL_FOR((int)state->threads, row, 0, to == from ? 0 : state->op->grid.rows, 1,
                 memcpy(to + row * width, from + row * width, width * sizeof *to));
}

void hstar_fft_load(void *context, const double *u) {
    fft_state *state = context;
    state->answer_is_in_modes = false;
    state->has_iterated = false;
    copy_u(state, state->u, u);
}

void hstar_fft_iterate(void *context, size_t count) {
    fft_state *state = context;
    for (size_t done = 0; done < count; done++) {
        fft_job job = {.state = state};
        if (!state->has_iterated || fft_ignores_start(state))
            job.offset = state->variant->find_offset(&job);
        hstar_team_run(state->threads, state->variant->solve, &job);
        state->has_iterated = true;
    }
}

void hstar_fft_store(void *context, double *u) {
    fft_state *state = context;
    const box_axis *along = state->form.along;
    const size_t rows = along[HSTAR_Y].count;
    for (size_t row = 0; state->answer_is_in_modes && row < rows * along[HSTAR_Z].count; row++) {
        const double *answer = view_row(state->modes, row % rows, row / rows);
        double *own = view_row(state->own, row % rows, row / rows);
        for (size_t i = 0; i < along[HSTAR_X].count; i++)
            own[i] = answer[i] + state->offset_of_call;
    }
    state->answer_is_in_modes = false;
    copy_u(state, u, state->u);
}

double hstar_fft_error_per_residual(const void *state) {
    return ((const fft_state *)state)->error_per_residual;
}

/* A start that may be right already must be left as it is. One row tells that it is not. */
static bool start_is_wrong(const fft_job *job) {
    const box_axis *along = job->state->form.along;
    double squares[2];
    job->state->variant->try_row(job, along[HSTAR_Y].count / 2, along[HSTAR_Z].count / 2, squares);
    const double *middle = view_row(job->given, along[HSTAR_Y].count / 2, along[HSTAR_Z].count / 2);
    const double rows = (double)(along[HSTAR_Y].count * along[HSTAR_Z].count),
                 allowed = 10 * job->call->tolerance;
    return squares[1] > fmin(1e-6, allowed * allowed * rows) * squares[0] ||
           hstar_is_all_zero(middle, along[HSTAR_X].count);
}

static void restore_start(const fft_job *job) {
    const fft_state *state = job->state;
    const box_axis *along = state->form.along;
    const size_t rows = along[HSTAR_Y].count, bytes = along[HSTAR_X].count * sizeof(double);
    for (size_t row = 0; row < rows * along[HSTAR_Z].count; row++) {
        double *given = memset(view_row(job->given, row % rows, row / rows), 0, bytes);
        if (state->rows[row].has_start)
            memcpy(given, view_row(state->own, row % rows, row / rows), bytes);
    }
}

bool hstar_fft_call(void *context, direct_call *call) {
    fft_state *state = context;
    const hstar_grid *grid = &state->op->grid;
    const hstar_node first = grid_node(grid, box_grid_row(grid, 0, 0), 1);
    fft_job job = {
        state,
        call,
        {call->u + mesh_place(grid->mesh, first),
         {1, mesh_stride(grid->mesh, HSTAR_Y), mesh_stride(grid->mesh, HSTAR_Z)}},
        {call->source ? (double *)call->source + mesh_source_place(grid->mesh, first) : NULL,
         {1, mesh_source_stride(grid->mesh, HSTAR_Y), mesh_source_stride(grid->mesh, HSTAR_Z)}},
        .offset = 0};
    if (state->is_inexact || call->assembly->floating.count > 0 || call->assembly->has_cut_boxes ||
        (call->accepts && !start_is_wrong(&job)))
        return false;
    job.offset = state->variant->find_offset(&job);
    state->offset_of_call = job.offset;
    hstar_team_run(state->threads, state->variant->solve, &job);
    const double rounding_of_offset = DBL_EPSILON * fabs(job.offset);
    call->error = call->residual_norm * state->error_per_residual + rounding_of_offset;
    state->answer_is_in_modes =
        isfinite(call->rhs_norm + call->start_norm) && (!call->accepts || call->accepts(call));
    if (state->answer_is_in_modes)
        hstar_repeat_periodic(grid, call->u);
    else
        restore_start(&job);
    return state->answer_is_in_modes;
}
