/* One solve for the residual: a reduction to ever fewer rows, and back substitution. */
#include "base/phase.h"
#include "methods/direct/offset.h"
#include "methods/direct/pscr.h"

#include <string.h>

static double *row_of(const pscr_state *state, double *rows, size_t index) {
    return rows + index * state->grid.stride;
}

static double *separator(const pscr_state *state, double *rows, size_t j) {
    return row_of(state, rows, state->slot[j]);
}

static size_t border_of(const pscr_block *block, size_t side) {
    return side == 0 ? block->rows.first - 1 : block->rows.end;
}

static void add_columns(double *restrict to, const double *restrict from, span columns) {
    for (size_t i = columns.first; i < columns.end; i++)
        to[i] += from[i];
}

static span outputs_of(const pscr_block *block, bool reduces) {
    return reduces ? (span){block->own, block->own + PSCR_BORDERS} : (span){0, block->own};
}

/* The first of a task's rows of responses. */
static size_t response_of(const pscr_level *level, size_t task, bool reduces) {
    size_t most = PSCR_BORDERS;
    for (size_t index = 0; !reduces && index < level->count; index++)
        most = max_size(most, level->blocks[index].own);
    return task * most;
}

static void run_task(const pscr_state *state, size_t depth, size_t task, bool reduces,
                     double *room) {
    const pscr_level *level = &state->level[depth];
    const pscr_block *block = &level->blocks[task / level->parts];
    const span groups = worker_share(&(hstar_worker){.id = task % level->parts, level->parts},
                                     block->modes.stride / PSCR_GROUP);
    partial_solve job = {&state->line,
                         block,
                         {groups.first * PSCR_GROUP, groups.end * PSCR_GROUP},
                         block->own,
                         outputs_of(block, reduces),
                         .room = row_of(state, room, PSCR_MOST_OWN)};
    for (size_t row = 0; row < block->own; row++) {
        if (depth == 0)
            state->variant->residual(state, block->kept[row], row_of(state, room, row));
        job.from[row] = depth == 0 ? row_of(state, room, row)
                                   : separator(state, state->reduced_rhs, block->kept[row]);
    }
    /* A slab's residual has seen the new separators already. */
    for (size_t side = 0; !reduces && depth > 0 && depth + 1 < state->levels && side < PSCR_BORDERS;
         side++)
        job.from[job.inputs++] = separator(state, state->correction, border_of(block, side));
    const bool is_final = depth == 0 && !reduces;
    size_t response = is_final ? 0 : response_of(level, task, reduces);
    for (size_t row = job.outputs.first; row < job.outputs.end; row++)
        job.to[row] = is_final ? row_of(state, state->grid.u, block->kept[row]) + 1
                               : memset(row_of(state, state->responses, response++), 0,
                                        state->line.columns * sizeof(double));
    state->variant->solve(&job);
    if (depth == 0 && reduces && block->rows.end < state->grid.ny)
        state->variant->residual(state, block->rows.end,
                                 separator(state, state->reduced_rhs, block->rows.end));
}

/* By columns, since two blocks share each border. */
static void gather(const pscr_state *state, const pscr_level *level, bool reduces, span columns) {
    const size_t rows_of_task = response_of(level, 1, reduces);
    for (size_t task = 0; task < level->count * level->parts; task++) {
        const pscr_block *block = &level->blocks[task / level->parts];
        for (size_t row = 0; row < (reduces ? PSCR_BORDERS : block->own); row++) {
            const size_t j = reduces ? border_of(block, row) : block->kept[row];
            double *sum = separator(state, reduces ? state->reduced_rhs : state->correction, j);
            if (!reduces && task % level->parts == 0)
                memset(sum + columns.first, 0, (columns.end - columns.first) * sizeof *sum);
            if (state->slot[j] > 0)
                add_columns(sum, row_of(state, state->responses, task * rows_of_task + row),
                            columns);
            if (!reduces && (task + 1) % level->parts == 0)
                add_columns(row_of(state, state->grid.u, j) + 1, sum, columns);
        }
    }
}

static void run_level(const pscr_state *state, size_t depth, bool reduces,
                      const hstar_worker *worker) {
    const pscr_level *level = &state->level[depth];
    phase_begin(reduces ? "reduction" : "substitution", depth);
    const span tasks = worker_share(worker, level->count * level->parts);
    for (size_t task = tasks.first; task < tasks.end; task++)
        run_task(state, depth, task, reduces,
                 row_of(state, state->room, worker->id * PSCR_ROOM_ROWS));
    hstar_team_wait(worker);
    if (depth == 0 && !reduces)
        return;
    gather(state, level, reduces, worker_share(worker, state->grid.nx - 1));
    hstar_team_wait(worker);
}

static void solve(void *context, const hstar_worker *worker) {
    const pscr_state *state = context;
    for (size_t done = 0; done < state->count; done++) {
        for (size_t depth = 0; depth + 1 < state->levels; depth++)
            run_level(state, depth, true, worker);
        for (size_t depth = state->levels; depth-- > 0;)
            run_level(state, depth, false, worker);
    }
}

static double find_offset(const pscr_state *state) {
    const axis_factor x = state->factors[HSTAR_X];
    const axis_factor y = state->factors[HSTAR_Y];
    offset_fit fit = {0};
    for (size_t sample = 0; sample < OFFSET_SAMPLES; sample++) {
        const size_t j = 1 + offset_sampled_line(sample, state->grid.ny - 1);
        const double *rhs = row_of(state, state->grid.rhs, j);
        for (size_t i = 1; i < state->grid.nx; i++)
            offset_fit_add(&fit, rhs[i], x.mass[i] * y.mass[j] * (x.row_sum[i] + y.row_sum[j]));
    }
    return offset_fit_constant(fit);
}

/* A solve corrects its start, so a constant start makes it solve for u less that constant. */
static void start_from_offset(const pscr_state *state) {
    const double offset = find_offset(state);
    if (offset == 0)
        return;
    PARALLEL_FOR(state->grid.threads, j, 1, state->grid.ny, 1, {
        double *u = row_of(state, state->grid.u, j);
        for (size_t i = 1; i < state->grid.nx; i++)
            u[i] = offset;
    });
}

void hstar_pscr_iterate(void *context, size_t count) {
    pscr_state *state = context;
    if (state->grid.done == 0 && count > 0)
        start_from_offset(state);
    state->grid.done += count;
    state->count = count;
    hstar_team_run((size_t)state->grid.threads, solve, state);
}
