/*
 * The Thomas solves along x of the blocked ADI kernels, and their set-up. See panels.h for terms.
 *
 * Along a run, forward elimination and back substitution are the recurrences
 *     pivot[i] = 1 / (diagonal[i] + rho D[i] - lower[i - 1] ratio[i - 1]),
 *     ratio[i] = pivot[i] upper[i],
 *     x[i]     = pivot[i] (x[i] + lower[i - 1] x[i - 1])    for rising i, and then
 *     x[i]    += ratio[i] x[i + 1]                          for falling i.
 * Each node must wait for its neighbour. So a batch of runs advances together, which lets the
 * processor overlap them, and each run's latest values stay in registers.
 *
 * A periodic row is solved without its last node, for two right sides. The true one gives x with
 * x[last] = 0, and the couplings to the last node give the response to x[last] = 1. The last node's
 * own equation then yields x[last], and x[last] times the response is added to x.
 */
#include "methods/adi/panels.h"

#include <stdlib.h>

/* These are the most runs in a batch whose values still fit in 16 registers. */
enum { TABLE_BATCH = 8, ARRAY_BATCH = 4 };

/*
 * With variable coefficients each thread has scratch for a panel. Panels taller than the default
 * are cut to give a thread this many, so that the scratch stays a small part of a mesh-sized array.
 */
enum { LEAST_PANELS_A_THREAD = 16 };

typedef struct panel_run {
    size_t row;
    /* This is the index of the row within its panel. */
    size_t place;
    size_t first, length;
    /* This is the index of the run's first pivot in the table of shared pivots. */
    size_t first_pivot;
} panel_run;

typedef struct {
    const row_panels *all;
    const adi_stage *stage;
    const double *table;
    double *ratio, *response; /* Each has a row for each of the panel's rows. */
} row_panel;

/* This is the state of one run during its solve. The arrays start at its first node. */
typedef struct {
    double *x, *ratio, *response;
    size_t node;
    /*
     * In elimination, these hold the previous node's values times the coupling to that node. In
     * back substitution, they hold the next node's values.
     */
    double carried_x, carried_ratio, carried_response;
} run_solve;

ALWAYS_INLINE run_solve begin_run(const row_panel *panel, const panel_run *run,
                                  coefficient_source source) {
    const adi_system *system = panel->stage->system;
    const size_t row_node = run->row * (system->grid.nx + 1);
    const size_t in_scratch = run->place * system->grid.stride + run->first;
    run_solve solve = {.x = panel->stage->new + run->row * system->grid.stride + run->first,
                       .node = row_node + run->first};
    if (source != FROM_TABLE)
        solve.ratio = panel->ratio + in_scratch;
    if (source == FROM_CYCLIC_ARRAYS) {
        solve.response = panel->response + in_scratch;
        if (run->first == 1)
            solve.carried_response = system->op->lower[HSTAR_X][row_node + system->grid.nx - 1];
    }
    return solve;
}

/*
 * This is a local copy of the shift and of the pointers to the coefficients along x. The compiler
 * can keep it in registers, since no store to x can change it.
 */
typedef struct {
    double rho;
    const double *lower, *upper, *diagonal, *mass;
} row_arrays;

/* Eliminates the node at `depth` in a run. The argument `pivot` is used only with FROM_TABLE. */
ALWAYS_INLINE void eliminate(run_solve *run, const row_arrays *arrays, size_t depth, double pivot,
                             coefficient_source source) {
    if (source == FROM_TABLE) {
        run->carried_x = pivot * (run->x[depth] + run->carried_x);
        run->x[depth] = run->carried_x;
        return;
    }
    const size_t node = run->node + depth;
    const double lower = arrays->lower[node];
    pivot = 1 / (arrays->diagonal[node] + arrays->rho * arrays->mass[node] - run->carried_ratio);
    const double ratio = pivot * arrays->upper[node];
    const double eliminated = pivot * (run->x[depth] + run->carried_x);
    run->x[depth] = eliminated;
    run->ratio[depth] = ratio;
    run->carried_x = lower * eliminated;
    run->carried_ratio = lower * ratio;
    if (source == FROM_CYCLIC_ARRAYS) {
        const double response = pivot * run->carried_response + least_response;
        run->response[depth] = response;
        run->carried_response = lower * response;
    }
}

ALWAYS_INLINE void substitute(run_solve *run, size_t depth, double pivot,
                              coefficient_source source) {
    const double ratio = source == FROM_TABLE ? pivot : run->ratio[depth];
    run->carried_x = run->x[depth] + ratio * run->carried_x;
    run->x[depth] = run->carried_x;
    if (source == FROM_CYCLIC_ARRAYS) {
        run->carried_response = run->response[depth] + ratio * run->carried_response;
        run->response[depth] = run->carried_response;
    }
}

/*
 * Solves the part of a run that is longer than the rest of its batch: it eliminates from the depth
 * `common` to the run's end, and substitutes back to that depth.
 */
ALWAYS_INLINE void solve_tail(run_solve *solve, const row_panel *panel, const row_arrays *arrays,
                              const panel_run *run, size_t common, coefficient_source source) {
    const bool has_table = source == FROM_TABLE;
    for (size_t depth = common; depth < run->length; depth++) {
        const size_t index =
            has_table ? pivot_index(panel->all->pivots, run->first, run->first + depth) : 0;
        eliminate(solve, arrays, depth, has_table ? panel->table[index] : 0, source);
    }
    /*
     * Only the last node of a periodic line can be coupled to the end of a run. It counts as 0 in x
     * and as 1 in the response.
     */
    solve->carried_x = 0;
    solve->carried_response = 1;
    for (size_t depth = run->length; depth-- > common;)
        substitute(solve, depth, has_table ? panel->table[run->first_pivot + depth] : 0, source);
}

/*
 * Solves `count` runs together as far as the first one reaches, and their tails one by one. The
 * first run must be the shortest, and all must have the same first pivot.
 */
ALWAYS_INLINE void solve_batch(const row_panel *panel, const panel_run *runs, size_t count,
                               coefficient_source source) {
    const adi_system *system = panel->stage->system;
    const hstar_operator *op = system->op;
    const row_arrays arrays = {panel->stage->rho, op->lower[HSTAR_X], op->upper[HSTAR_X],
                               op->diagonal[HSTAR_X], system->mass};
    const bool has_table = source == FROM_TABLE;
    const double *pivots = has_table ? panel->table + runs->first_pivot : NULL;
    /* A node at a special end has a pivot of its own, and so is left to the tail. */
    const size_t common = runs->length - (has_table && system->has_special_ends[HSTAR_X] ? 1 : 0);
    run_solve solves[TABLE_BATCH];
    UNROLLED
    for (size_t run = 0; run < count; run++)
        solves[run] = begin_run(panel, &runs[run], source);

    for (size_t depth = 0; depth < common; depth++) {
        const double pivot = has_table ? pivots[depth] : 0;
        UNROLLED
        for (size_t run = 0; run < count; run++)
            eliminate(&solves[run], &arrays, depth, pivot, source);
    }
    UNROLLED
    for (size_t run = 0; run < count; run++)
        solve_tail(&solves[run], panel, &arrays, &runs[run], common, source);
    for (size_t depth = common; depth-- > 0;) {
        const double pivot = has_table ? pivots[depth] : 0;
        UNROLLED
        for (size_t run = 0; run < count; run++)
            substitute(&solves[run], depth, pivot, source);
    }
}

/* Each batch size is passed as a constant, so that the compiler unrolls the loops over runs. */
#define SOLVE_BATCH_OF(size)                                                                       \
    if ((size) <= most && (size) == count)                                                         \
    solve_batch(panel, runs, size, source)

ALWAYS_INLINE void solve_runs(const row_panel *panel, const panel_run *runs, size_t left,
                              coefficient_source source) {
    const size_t most = source == FROM_TABLE ? TABLE_BATCH : ARRAY_BATCH;
    while (left > 0) {
        size_t count = min_size(left, most);
        while (runs[count - 1].first_pivot != runs->first_pivot)
            count--;
        SOLVE_BATCH_OF(1);
        SOLVE_BATCH_OF(2);
        SOLVE_BATCH_OF(3);
        SOLVE_BATCH_OF(4);
        SOLVE_BATCH_OF(5);
        SOLVE_BATCH_OF(6);
        SOLVE_BATCH_OF(7);
        SOLVE_BATCH_OF(8);
        runs += count;
        left -= count;
    }
}

/*
 * Finishes a periodic row: solves the last node's own equation, and adds that value times the
 * response to the other nodes.
 */
static void close_cycle(const row_panel *panel, size_t row, size_t place) {
    const adi_system *system = panel->stage->system;
    const hstar_operator *op = system->op;
    const size_t last = op->grid.nx - 1;
    const size_t node = row * (op->grid.nx + 1) + last;
    if (!op->grid.unknown[node])
        return;
    double *x = panel->stage->new + row * system->grid.stride;
    const double *response = panel->response + place * system->grid.stride;
    const double to_first = op->upper[HSTAR_X][node];
    const double to_before = op->lower[HSTAR_X][node - 1];
    double pivot = op->diagonal[HSTAR_X][node] + panel->stage->rho * system->mass[node];
    /* A neighbour off the region has a stale response, which may be NaN and must not be read. */
    if (to_first != 0)
        pivot -= to_first * response[1];
    if (to_before != 0)
        pivot -= to_before * response[last - 1];
    const double last_value = (x[last] + to_first * x[1] + to_before * x[last - 1]) / pivot;
    x[last] = last_value;
    FOR_EACH_RUN (run, &system->grid.rows, row) {
        const span own = span_overlap(*run, (span){1, last});
#pragma omp simd
        for (size_t i = own.first; i < own.end; i++)
            x[i] += response[i] * last_value;
    }
}

/* Solves the panel whose rows are the given range of entries in the list `rows`. */
static void solve_panel(const row_panel *panel, span entries) {
    const row_panels *all = panel->all;
    const adi_system *system = panel->stage->system;
    const panel_run *runs = all->runs + all->first_run[entries.first];
    const size_t count = all->first_run[entries.end] - all->first_run[entries.first];
    if (system->is_constant) {
        solve_runs(panel, runs, count, FROM_TABLE);
    } else if (!system->has_special_ends[HSTAR_X]) {
        solve_runs(panel, runs, count, FROM_ARRAYS);
    } else {
        solve_runs(panel, runs, count, FROM_CYCLIC_ARRAYS);
        for (size_t entry = entries.first; entry < entries.end; entry++)
            close_cycle(panel, all->rows[entry], entry - entries.first);
    }
}

/* Returns the range of entries in `rows` for the thread's panel that starts at entry `first`. */
static span panel_from(const row_panels *panels, size_t thread, size_t first) {
    return (span){first, min_size(first + panels->panel_rows, panels->first_of_thread[thread + 1])};
}

/* Returns the size of one thread's ratios, which is also that of its responses. */
static size_t scratch_size(const row_panels *panels, const adi_system *system) {
    return panels->panel_rows * system->grid.stride;
}

void hstar_row_panels_solve(const row_panels *panels, const adi_stage *stage,
                            const row_hooks *hooks, size_t thread) {
    const adi_system *system = stage->system;
    row_panel panel = {.all = panels, .stage = stage};
    if (system->is_constant) {
        panel.table = pivots_of_stage(panels->pivots, stage);
    } else {
        panel.ratio = panels->scratch + 2 * thread * scratch_size(panels, system);
        panel.response = panel.ratio + scratch_size(panels, system);
    }
    for (span entries = panel_from(panels, thread, panels->first_of_thread[thread]);
         entries.first < entries.end; entries = panel_from(panels, thread, entries.end)) {
        const row_range rows = {panels->rows[entries.first], panels->rows[entries.end - 1] + 1,
                                panels->row_step};
        prepare_rows(hooks, stage, rows, all_columns(system));
        solve_panel(&panel, entries);
    }
}

static int by_pivot_and_length(const void *left, const void *right) {
    const panel_run *a = left;
    const panel_run *b = right;
    if (a->first_pivot != b->first_pivot)
        return a->first_pivot < b->first_pivot ? -1 : 1;
    if (a->length != b->length)
        return a->length < b->length ? -1 : 1;
    return (a->row > b->row) - (a->row < b->row);
}

/*
 * Lists and sorts the runs of one panel. The last node of a periodic row is left out of its run,
 * since close_cycle solves for it.
 */
static void list_runs(const row_panels *panels, const adi_system *system, span entries) {
    const bool is_cyclic = system->op->grid.mesh[HSTAR_X].periodic;
    const size_t end = is_cyclic ? system->grid.nx - 1 : system->grid.nx;
    size_t count = panels->first_run[entries.first];
    for (size_t entry = entries.first; entry < entries.end; entry++) {
        const size_t row = panels->rows[entry];
        FOR_EACH_RUN (run, &system->grid.rows, row) {
            const size_t first_pivot =
                panels->pivots && run->first == 1 ? pivot_index(panels->pivots, 1, 1) : 0;
            panels->runs[count++] = (panel_run){row, entry - entries.first, run->first,
                                                min_size(run->end, end) - run->first, first_pivot};
        }
        panels->first_run[entry + 1] = count;
    }
    const size_t first = panels->first_run[entries.first];
    qsort(panels->runs + first, count - first, sizeof *panels->runs, by_pivot_and_length);
}

void hstar_row_panels_find(row_panels *panels, adi_system *system, const shared_pivots *pivots,
                           size_t first_row, size_t row_step, size_t panel_rows) {
    const hstar_runs *all = &system->grid.rows;
    const size_t threads = (size_t)system->grid.threads;
    if (!pivots) {
        const size_t affordable = all->lines / (LEAST_PANELS_A_THREAD * threads);
        panel_rows = min_size(panel_rows, max_size(affordable, ADI_PANEL_ROWS));
    }
    *panels = (row_panels){.row_step = row_step, .panel_rows = panel_rows, .pivots = pivots};
    panels->rows = hstar_arena_alloc(system, all->lines, sizeof *panels->rows);
    size_t *before = hstar_arena_alloc(system, all->lines + 1, sizeof *before);
    if (hstar_arena_failed(system))
        return;
    size_t rows = 0;
    size_t runs = 0;
    for (size_t row = first_row; row < all->lines; row += row_step)
        if (runs_begin(all, row) < runs_end(all, row)) {
            panels->rows[rows] = row;
            before[rows + 1] = before[rows] + all->before[row + 1] - all->before[row];
            runs += all->start[row + 1] - all->start[row];
            rows++;
        }

    panels->first_of_thread = hstar_panels_divide(system, before, rows);
    panels->first_run = hstar_arena_alloc(system, rows + 1, sizeof *panels->first_run);
    panels->runs = hstar_arena_alloc(system, runs, sizeof *panels->runs);
    if (!pivots)
        panels->scratch =
            hstar_arena_alloc(system, 2 * threads * scratch_size(panels, system), sizeof(double));
    for (size_t thread = 0; !hstar_arena_failed(system) && thread < threads; thread++)
        for (span entries = panel_from(panels, thread, panels->first_of_thread[thread]);
             entries.first < entries.end; entries = panel_from(panels, thread, entries.end))
            list_runs(panels, system, entries);
}
