#include "kernel/passes.h"

#include "base/arena.h"
#include "discretize/residual.h"
#include "grid/partition.h"
#include "layouts/plain.h"
#include "parallel/loop.h"

#include <math.h>
#include <string.h>

typedef struct pass pass;

/* `buffer` holds two rows. */
typedef void row_step(const pass *job, size_t row, double *buffer);

struct pass {
    const hstar_passes *on;
    row_step *step;
    row_step *after; /* optional: for a row whose neighbours have had their step */
    double *to;
    const double *from;
    const hstar_operator *op;
};

static const hstar_grid *grid_of(const hstar_passes *passes) {
    return &passes->assembly->op.grid;
}

static size_t buffer_size(const hstar_passes *passes) {
    return plain_stride(grid_of(passes)->nx);
}

hstar_passes *hstar_passes_new(const hstar_assembly *assembly, const hstar_plan *plan,
                               const hstar_config *config) {
    hstar_passes *passes = hstar_arena_new(sizeof *passes);
    if (!passes)
        return NULL;
    *passes = (hstar_passes){.assembly = assembly, .plan = plan, .config = config, .gain = 1};
    const hstar_grid *grid = grid_of(passes);
    /* In the kernel's own layout, each row then stays with the thread that iterates on it. */
    const size_t threads =
        plan->kernel->rows ? plan->threads : (size_t)team_for_pass(config->team, grid->unknowns);
    hstar_partition(&passes->blocks, passes, grid,
                    plan->kernel->sweeps_all_nodes ? NULL : &assembly->runs, threads);
    if (!plan->kernel->rows) {
        passes->rhs = hstar_arena_alloc(passes, grid->nodes, sizeof(double));
        passes->u = plan->kernel->own_u ? plan->kernel->own_u(plan->state)
                    : plan->kernel->borrows_rhs
                        ? hstar_arena_alloc(passes, grid->nodes, sizeof(double))
                        : passes->rhs;
    }
    passes->buffers = hstar_arena_alloc(passes, 2 * threads * buffer_size(passes), sizeof(double));
    for (size_t index = 0; index < COUNT_OF(passes->row_sums); index++)
        passes->row_sums[index] = hstar_arena_alloc(passes, grid->rows, sizeof(double));
    passes->starts_at_zero = hstar_arena_alloc(passes, grid->rows, sizeof(bool));
    passes->balance_room =
        hstar_arena_alloc(passes, forcing_room(assembly, threads), sizeof(double));
    return hstar_arena_failed(passes) ? hstar_arena_abandon(passes) : passes;
}

/* Whether all of a row's neighbours are in its set. */
static bool is_inside(const hstar_grid *grid, row_set rows, size_t row) {
    const size_t across = (row - rows.first) % rows.pitch;
    return row >= rows.first + rows.pitch && row + rows.pitch < rows.end &&
           (grid->axes == 2 || (across > 0 && across + 1 < rows.length)) &&
           !grid_row_wraps(grid, row);
}

/* The second step follows the first while the rows are in cache, except at a block's edges. */
static void run_rows(void *context, const hstar_worker *worker) {
    const pass *job = context;
    const hstar_grid *grid = grid_of(job->on);
    const row_set rows =
        worker_rows(worker, &job->on->blocks, grid->axes == 3 ? WITH_FRAME : INNER_ROWS);
    double *buffer = job->on->buffers + 2 * worker->id * buffer_size(job->on);
    FOR_EACH_ROW (row, rows) {
        job->step(job, row, buffer);
        if (job->after && row >= rows.first + rows.pitch && is_inside(grid, rows, row - rows.pitch))
            job->after(job, row - rows.pitch, buffer);
    }
    if (!job->after)
        return;
    hstar_team_wait(worker);
    FOR_EACH_ROW (row, rows)
        if (!is_inside(grid, rows, row))
            job->after(job, row, buffer);
}

static void run(pass job) {
    hstar_team_run(blocks_count(&job.on->blocks), run_rows, &job);
}

/* Rows are added in order, so that the norm does not depend on the threads. */
static double norm_of(const hstar_passes *passes, size_t which) {
    return sqrt(sum_in_order(passes->row_sums[which], grid_of(passes)->rows));
}

static void magnify(double *values, size_t count, double gain) {
    for (size_t at = 0; gain != 1 && at < count; at++)
        values[at] *= gain;
}

void hstar_passes_rhs_row(const hstar_passes *passes, size_t row, double *rhs) {
    hstar_rhs_row(passes->assembly, &passes->forcing, row, rhs);
    magnify(rhs, grid_of(passes)->nx + 1, passes->gain);
}

static void take_rhs(const pass *job, size_t row, double *buffer) {
    const hstar_passes *on = job->on;
    const size_t width = grid_of(on)->nx + 1;
    double *rhs = on->rhs ? on->rhs + row * width : buffer;
    hstar_passes_rhs_row(on, row, rhs);
    on->row_sums[0][row] = hstar_sum_of_squares(rhs, width);
    on->row_sums[2][row] = 0;
    if (on->row_sums[0][row] < TINY_NORM * TINY_NORM && !hstar_is_all_zero(rhs, width))
        for (size_t at = 0; at < width; at++)
            on->row_sums[2][row] += fabs(rhs[at]);
}

static void take_start(const pass *job, size_t row, double *buffer) {
    const hstar_passes *on = job->on;
    const size_t width = grid_of(on)->nx + 1;
    double *u = on->u ? on->u + row * width : buffer;
    hstar_gather_row(on->assembly, on->forcing.values, row, u);
    magnify(u, width, on->start_gain);
    on->starts_at_zero[row] = hstar_is_all_zero(u, width);
    if (!job->after)
        on->row_sums[1][row] = hstar_sum_of_squares(u, width);
}

static void take_both(const pass *job, size_t row, double *buffer) {
    double *u = buffer + buffer_size(job->on);
    take_rhs(job, row, buffer);
    take_start(job, row, u);
    job->on->plan->kernel->rows->put(job->on->plan->state, row, buffer, u);
}

static void sum_residual(const pass *job, size_t row, double *buffer) {
    const hstar_passes *on = job->on;
    if (!on->u) {
        on->row_sums[1][row] = on->plan->kernel->rows->residual_squares(on->plan->state, row);
        return;
    }
    hstar_passes_rhs_row(on, row, buffer);
    on->row_sums[1][row] =
        hstar_residual_squares(on->assembly, buffer, on->u, row, buffer + buffer_size(on));
}

/* Amid zeros it is the right side, which spares a trip through the operator. */
static void sum_first_residual(const pass *job, size_t row, double *buffer) {
    const hstar_grid *grid = grid_of(job->on);
    const bool *is_zero = job->on->starts_at_zero + row;
    bool amid_zeros = *is_zero && !grid_is_periodic(grid) && grid_is_inner_row(grid, row);
    for (size_t axis = HSTAR_Y, step = 1; amid_zeros && axis < grid->axes;
         axis++, step = grid->ny + 1)
        amid_zeros = is_zero[step] && *(is_zero - step);
    if (amid_zeros)
        job->on->row_sums[1][row] = job->on->row_sums[0][row];
    else
        sum_residual(job, row, buffer);
}

static taken_norms take(hstar_passes *passes, bool finds_residual) {
    passes->u_is_stale = false;
    if (passes->u) {
        run((pass){passes, .step = take_rhs});
        hstar_plan_set_rhs(passes->plan, passes->rhs);
    }
    run((pass){passes, passes->u ? take_start : take_both,
               .after = finds_residual ? sum_first_residual : NULL});
    if (passes->u)
        hstar_plan_load(passes->plan, passes->u);
    return (taken_norms){norm_of(passes, 0), norm_of(passes, 1)};
}

taken_norms hstar_passes_take(hstar_passes *passes, const hstar_forcing *forcing,
                              bool finds_residual) {
    passes->forcing = *forcing;
    passes->gain = passes->start_gain = 1;
    const taken_norms taken = take(passes, finds_residual);
    if (!finds_residual || !(taken.rhs < TINY_NORM && isfinite(taken.start)))
        return taken;
    const double size = sum_in_order(passes->row_sums[2], grid_of(passes)->rows);
    if (size == 0)
        return taken;
    passes->gain = ldexp(1, -ilogb(fmax(size, 0x1p-1000)));
    /* A start that is far greater than the solution is worse than none. */
    passes->start_gain = taken.start * passes->gain < 1e8 ? passes->gain : 0;
    const taken_norms again = take(passes, true);
    if (again.start < 1e8 * again.rhs)
        return again;
    passes->start_gain = 0;
    return take(passes, true);
}

void hstar_passes_iterate(hstar_passes *passes, size_t count) {
    if (count == 0)
        return;
    hstar_plan_iterate(passes->plan, count);
    passes->u_is_stale = true;
}

static void refresh_u(hstar_passes *passes) {
    if (passes->u && passes->u_is_stale)
        hstar_plan_store(passes->plan, passes->u);
    passes->u_is_stale = false;
}

double hstar_passes_residual(hstar_passes *passes) {
    refresh_u(passes);
    run((pass){passes, .step = sum_residual});
    return norm_of(passes, 1);
}

static const double *row_of_u(const hstar_passes *passes, size_t row, double *buffer) {
    if (passes->u)
        return passes->u + row * (grid_of(passes)->nx + 1);
    passes->plan->kernel->rows->get(passes->plan->state, row, buffer);
    return buffer;
}

const double *hstar_passes_row(hstar_passes *passes, size_t row) {
    refresh_u(passes);
    return row_of_u(passes, row, passes->buffers);
}

static void write_residual(const pass *job, size_t row, double *buffer) {
    const hstar_passes *on = job->on;
    hstar_passes_rhs_row(on, row, buffer);
    hstar_residual_row(job->op, buffer, job->from, row, job->to + row * (grid_of(on)->nx + 1));
}

void hstar_passes_fields(hstar_passes *passes, const hstar_operator *op, double *u,
                         double *residual) {
    hstar_plan_store(passes->plan, u);
    run((pass){passes, write_residual, .to = residual, .from = u, .op = op});
}

void hstar_passes_add(hstar_passes *passes, const double *correction, double *scratch) {
    hstar_plan_store(passes->plan, scratch);
    PARALLEL_FOR((int)blocks_count(&passes->blocks), at, 0, grid_of(passes)->nodes, 1,
                 scratch[at] += correction[at]);
    hstar_plan_load(passes->plan, scratch);
    passes->u_is_stale = true;
}

static void sum_diagonal(const pass *job, size_t row, double *buffer) {
    job->on->row_sums[1][row] =
        hstar_diagonal_squares(&job->on->assembly->op, row_of_u(job->on, row, buffer), row);
}

double hstar_passes_diagonal(hstar_passes *passes) {
    refresh_u(passes);
    run((pass){passes, .step = sum_diagonal});
    return norm_of(passes, 1);
}

static void give_row(const pass *job, size_t row, double *buffer) {
    const double *u = row_of_u(job->on, row, buffer);
    const size_t width = grid_of(job->on)->nx + 1;
    if (job->on->gain != 1) {
        u = memmove(buffer, u, width * sizeof *u);
        magnify(buffer, width, 1 / job->on->gain);
    }
    hstar_scatter_row(job->on->assembly, u, row, job->to);
}

void hstar_passes_give(hstar_passes *passes, double *u) {
    refresh_u(passes);
    run((pass){passes, give_row, .to = u});
    hstar_repeat_periodic(grid_of(passes), u);
}
