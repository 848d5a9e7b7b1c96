/*
 * The Thomas solves along y or z of the blocked ADI kernels. All the lines of a panel advance one
 * row at a time, so every inner loop runs along x. panels.h defines the terms and shows how the
 * threads share the panels.
 *
 * With p for the position along a line, forward elimination and back substitution are
 *     pivot[p] = 1 / (diagonal[p] + rho D[p] - lower[p - 1] ratio[p - 1]),
 *     ratio[p] = pivot[p] upper[p],
 *     x[p]     = pivot[p] (x[p] + lower[p - 1] x[p - 1])    for rising p, and then
 *     x[p]    += ratio[p] x[p + 1]                          for falling p.
 *
 * A periodic line is solved without its last node, for two right sides. The true one gives x with
 * x[last] = 0, and the couplings to the last node give the response to x[last] = 1. The last node's
 * own equation then yields x[last], and x[last] times the response is added to x.
 */
#include "methods/adi/panels.h"

/*
 * A panel is swept in bands of rows with about this many unknowns, so that a band's right sides are
 * still in the L1 cache when they are eliminated.
 */
enum { UNKNOWNS_A_BAND = 512 };

/* With shared pivots, one inner loop sweeps this many rows and carries x in a register. */
enum { ROWS_AT_ONCE = 4 };

typedef struct {
    const column_panels *all;
    const adi_stage *stage;
    const row_hooks *hooks;
    /* This is the grid's row at position 0 along the lines. */
    size_t first_row;
    span columns;
    /* These are the positions along the lines to eliminate and to substitute in this call. */
    span eliminated, substituted;
    /* If only every other column is solved, this is 1 for the odd ones and 0 for the even. */
    size_t parity;
    column_scratch scratch;
} column_panel;

/* These options are passed as constants, so the compiler specializes the sweeps for each kind. */
typedef struct {
    coefficient_source source;
    /* This is 1 to solve every column, or 2 to solve every other one. */
    size_t step;
    /* If this is set, the right side is first multiplied by rho D. */
    bool scales;
} sweep_kind;

ALWAYS_INLINE size_t row_at(const column_panel *panel, size_t position) {
    return panel->first_row + position * panel->all->row_step;
}

/* Returns the first piece of the row at a position along the lines. */
ALWAYS_INLINE const pivot_piece *pieces_at(const column_panel *panel, size_t position) {
    return panel->all->pieces + panel->all->first_piece[row_at(panel, position)];
}

ALWAYS_INLINE const pivot_piece *pieces_end(const column_panel *panel, size_t position) {
    return panel->all->pieces + panel->all->first_piece[row_at(panel, position) + 1];
}

ALWAYS_INLINE double *values_at(const column_panel *panel, size_t position) {
    return panel->stage->new + row_at(panel, position) * panel->stage->system->grid.stride;
}

/* Returns the index in the operator's arrays of node 0 of the row at a position. */
ALWAYS_INLINE size_t node_at(const column_panel *panel, size_t position) {
    return row_at(panel, position) * (panel->stage->system->grid.nx + 1);
}

/*
 * Returns the columns of a piece that lie in the panel. If `step` is 2, the range starts at a
 * column of the panel's parity.
 */
ALWAYS_INLINE span solved_columns(const column_panel *panel, const pivot_piece *piece,
                                  size_t step) {
    span own = span_overlap(piece->columns, panel->columns);
    if (step == 2)
        own.first += (own.first + panel->parity) % 2;
    return own;
}

/*
 * Returns a node's new value in a matrix that has -1 beside its diagonal. Elimination gives pivot
 * (x[p] + x[p - 1]), and back substitution gives x[p] + pivot x[p + 1].
 */
ALWAYS_INLINE double table_step(double own, double neighbour, double pivot, bool eliminates) {
    return eliminates ? pivot * (own + neighbour) : own + pivot * neighbour;
}

/*
 * Sweeps `count` rows that have one pivot each. It starts with the row at `x`, whose pivot is at
 * `pivot`, and moves up in elimination or down in back substitution.
 */
ALWAYS_INLINE void sweep_shared_rows(double *x, ptrdiff_t next_row, const double *pivot,
                                     size_t count, span columns, size_t step, bool eliminates) {
    double pivots[ROWS_AT_ONCE];
    double *rows[ROWS_AT_ONCE];
    UNROLLED
    for (size_t row = 0; row < count; row++) {
        pivots[row] = eliminates ? pivot[row] : *(pivot - row);
        rows[row] = x + (ptrdiff_t)row * next_row;
    }
    const double *neighbour = x - next_row;
#pragma omp simd
    for (size_t i = columns.first; i < columns.end; i += step) {
        double value = neighbour[i];
        UNROLLED
        for (size_t row = 0; row < ROWS_AT_ONCE; row++) {
            if (row >= count)
                break;
            value = table_step(rows[row][i], value, pivots[row], eliminates);
            rows[row][i] = value;
        }
    }
}

/*
 * Sweeps one piece through a range of positions, with tabulated pivots. `first_pivot` is the table
 * index for the lowest position, or MIXED_PIVOTS if each node must look up its own.
 */
ALWAYS_INLINE void sweep_by_table(const column_panel *panel, span positions, span columns,
                                  size_t first_pivot, size_t step, bool eliminates) {
    const double *table = pivots_of_stage(panel->all->pivots, panel->stage);
    const ptrdiff_t upwards = (ptrdiff_t)panel->stage->system->stride[panel->stage->axis];
    const ptrdiff_t next_row = eliminates ? upwards : -upwards;
    double *first_row = values_at(panel, positions.first);
    const size_t count = positions.end - positions.first;
    for (size_t done = 0; done < count;) {
        const size_t row = eliminates ? done : count - 1 - done;
        double *x = first_row + (ptrdiff_t)row * upwards;
        if (first_pivot == MIXED_PIVOTS) {
            const uint32_t *index =
                panel->all->pivot_of_node + node_at(panel, positions.first + row);
            const double *neighbour = x - next_row;
            for (size_t i = columns.first; i < columns.end; i += step)
                x[i] = table_step(x[i], neighbour[i], table[index[i]], eliminates);
            done++;
        } else if (done + ROWS_AT_ONCE <= count) {
            sweep_shared_rows(x, next_row, table + first_pivot + row, ROWS_AT_ONCE, columns, step,
                              eliminates);
            done += ROWS_AT_ONCE;
        } else {
            sweep_shared_rows(x, next_row, table + first_pivot + row, 1, columns, step, eliminates);
            done++;
        }
    }
}

/*
 * Eliminates the row at position p with variable coefficients. Off the region the scratch holds
 * stale values, but they are multiplied by couplings of 0. On a periodic line the last node
 * precedes the first. Position 0 stands for it, with 0 in x and 1 in the response.
 */
ALWAYS_INLINE void eliminate_row(const column_panel *panel, size_t p, span columns, size_t step,
                                 bool scales, bool is_cyclic) {
    const adi_stage *stage = panel->stage;
    const hstar_operator *op = stage->system->op;
    const size_t last = op->grid.intervals[stage->axis] - 1;
    const double rho = stage->rho;
    const double *lower =
        op->lower[stage->axis] + node_at(panel, is_cyclic && p == 1 ? last : p - 1);
    const double *upper = op->upper[stage->axis] + node_at(panel, p);
    const double *diagonal = op->diagonal[stage->axis] + node_at(panel, p);
    const double *mass = stage->system->mass + node_at(panel, p);
    double *x = values_at(panel, p);
    const double *x_before = values_at(panel, p - 1);
    const column_scratch scratch = panel->scratch;
    const size_t offset = p * scratch.width - panel->columns.first;
#pragma omp simd
    for (size_t i = columns.first; i < columns.end; i += step) {
        const size_t here = offset + i;
        const size_t before = here - scratch.width;
        const double shift = rho * mass[i];
        const double coupling = lower[i];
        const double pivot = 1 / (diagonal[i] + shift - coupling * scratch.ratio[before]);
        x[i] = pivot * ((scales ? shift * x[i] : x[i]) + coupling * x_before[i]);
        scratch.ratio[here] = pivot * upper[i];
        if (is_cyclic)
            scratch.response[here] = pivot * coupling * scratch.response[before] + least_response;
    }
}

/*
 * Substitutes back in the row at position p with variable coefficients. The last node of a periodic
 * line must count as 0 in x, so the zeros at position 0 are read in its place.
 */
ALWAYS_INLINE void substitute_row(const column_panel *panel, size_t p, span columns, size_t step,
                                  bool is_cyclic) {
    const size_t last = panel->stage->system->op->grid.intervals[panel->stage->axis] - 1;
    double *x = values_at(panel, p);
    const double *x_after = values_at(panel, is_cyclic && p + 1 == last ? 0 : p + 1);
    const column_scratch scratch = panel->scratch;
    const size_t offset = p * scratch.width - panel->columns.first;
#pragma omp simd
    for (size_t i = columns.first; i < columns.end; i += step) {
        const size_t here = offset + i;
        const double ratio = scratch.ratio[here];
        x[i] += ratio * x_after[i];
        if (is_cyclic)
            scratch.response[here] += ratio * scratch.response[here + scratch.width];
    }
}

ALWAYS_INLINE row_range rows_at(const column_panel *panel, span positions) {
    return (row_range){row_at(panel, positions.first), row_at(panel, positions.end - 1) + 1,
                       panel->all->row_step};
}

static void finish_rows(const column_panel *panel, span positions) {
    if (panel->hooks->finish)
        panel->hooks->finish(panel->stage, rows_at(panel, positions), panel->columns);
}

/*
 * Finishes periodic lines: solves the last node's own equation, and adds that value times the
 * response to the other nodes of its line.
 */
static void close_cycles(const column_panel *panel, size_t last) {
    const adi_stage *stage = panel->stage;
    const hstar_operator *op = stage->system->op;
    const size_t node = node_at(panel, last);
    const double *to_first = op->upper[stage->axis] + node;
    const double *to_before = op->lower[stage->axis] + node_at(panel, last - 1);
    const double *x_first = values_at(panel, 1);
    const double *x_before = values_at(panel, last - 1);
    double *x_last = values_at(panel, last);
    const size_t width = panel->scratch.width;
    const size_t origin = panel->columns.first;
    const double *response = panel->scratch.response;
    for (const pivot_piece *piece = pieces_at(panel, last); piece < pieces_end(panel, last);
         piece++) {
        const span own = solved_columns(panel, piece, 1);
        for (size_t i = own.first; i < own.end; i++) {
            const double shift = stage->rho * stage->system->mass[node + i];
            const double pivot = op->diagonal[stage->axis][node + i] + shift -
                                 to_first[i] * response[width + i - origin] -
                                 to_before[i] * response[(last - 1) * width + i - origin];
            x_last[i] =
                (shift * x_last[i] + to_first[i] * x_first[i] + to_before[i] * x_before[i]) / pivot;
        }
    }
    for (size_t p = 1; p < last; p++) {
        double *x = values_at(panel, p);
        for (const pivot_piece *piece = pieces_at(panel, p); piece < pieces_end(panel, p);
             piece++) {
            const span own = solved_columns(panel, piece, 1);
#pragma omp simd
            for (size_t i = own.first; i < own.end; i++)
                x[i] += response[p * width + i - origin] * x_last[i];
        }
        finish_rows(panel, (span){p, p + 1});
    }
    finish_rows(panel, (span){last, last + 1});
}

/* Eliminates or substitutes at some positions, which must lie within one range of `alike`. */
ALWAYS_INLINE void sweep_alike_rows(const column_panel *panel, span positions, sweep_kind kind,
                                    bool eliminates) {
    const bool is_cyclic = kind.source == FROM_CYCLIC_ARRAYS;
    const pivot_piece *end = pieces_end(panel, positions.first);
    for (const pivot_piece *piece = pieces_at(panel, positions.first); piece < end; piece++) {
        const span columns = solved_columns(panel, piece, kind.step);
        if (columns.first >= columns.end)
            continue;
        if (kind.source == FROM_TABLE)
            sweep_by_table(panel, positions, columns, piece->pivot, kind.step, eliminates);
        else if (eliminates)
            for (size_t p = positions.first; p < positions.end; p++)
                eliminate_row(panel, p, columns, kind.step, kind.scales, is_cyclic);
        else
            for (size_t p = positions.end; p-- > positions.first;)
                substitute_row(panel, p, columns, kind.step, is_cyclic);
    }
}

ALWAYS_INLINE void sweep_panel(const column_panel *panel, sweep_kind kind) {
    const bool is_cyclic = kind.source == FROM_CYCLIC_ARRAYS;
    const size_t last = panel->stage->system->op->grid.intervals[panel->stage->axis] - 1;
    const span solved = {1, is_cyclic ? last : last + 1};
    const span *alike = panel->all->alike;
    const size_t width = max_size(1, panel->columns.end - panel->columns.first);
    const size_t most_rows = ROWS_AT_ONCE * divide_up(UNKNOWNS_A_BAND / ROWS_AT_ONCE, width);

    for (span left = span_overlap(panel->eliminated, solved); left.first < left.end;) {
        const size_t end = min_size(left.end, left.first + most_rows);
        const span band = span_overlap((span){left.first, end}, alike[row_at(panel, left.first)]);
        prepare_rows(panel->hooks, panel->stage, rows_at(panel, band), panel->columns);
        sweep_alike_rows(panel, band, kind, true);
        left.first = band.end;
    }
    for (span left = span_overlap(panel->substituted, solved); left.first < left.end;) {
        const size_t first = left.end - min_size(left.end - left.first, most_rows);
        const span band = span_overlap((span){first, left.end}, alike[row_at(panel, left.end - 1)]);
        sweep_alike_rows(panel, band, kind, false);
        if (!is_cyclic)
            finish_rows(panel, band);
        left.end = band.first;
    }
    if (is_cyclic)
        close_cycles(panel, last);
}

/*
 * Chooses the specialized sweep. Periodic lines occur only in corrections and interlacing only in
 * half steps, so no sweep needs to combine the two.
 */
static void solve_panel(const column_panel *panel, column_set set) {
    const adi_system *system = panel->stage->system;
    if (system->is_constant && set == ALL_COLUMNS)
        sweep_panel(panel, (sweep_kind){FROM_TABLE, .step = 1});
    else if (system->is_constant)
        sweep_panel(panel, (sweep_kind){FROM_TABLE, .step = 2});
    else if (panel->scratch.response)
        sweep_panel(panel, (sweep_kind){FROM_CYCLIC_ARRAYS, .step = 1, .scales = true});
    else if (stage_scales(panel->stage))
        sweep_panel(panel, (sweep_kind){FROM_ARRAYS, .step = 1, .scales = true});
    else if (set == ALL_COLUMNS)
        sweep_panel(panel, (sweep_kind){FROM_ARRAYS, .step = 1});
    else
        sweep_panel(panel, (sweep_kind){FROM_ARRAYS, .step = 2});
}

static span columns_of(span groups) {
    return (span){groups.first * GROUP_COLUMNS, groups.end * GROUP_COLUMNS};
}

/* Solves the thread's own columns from end to end, when there is no pipeline. */
static void solve_own_columns(column_panel panel, column_set set, size_t thread) {
    const column_panels *all = panel.all;
    const span own = {all->first_of_thread[thread], all->first_of_thread[thread + 1]};
    panel.eliminated = (span){0, panel.stage->system->op->grid.intervals[all->axis]};
    panel.substituted = panel.eliminated;
    if (all->scratch)
        panel.scratch = all->scratch[thread];
    for (size_t item = own.first; item < own.end;) {
        const size_t group = item % all->groups;
        const size_t left_in_sheet = min_size(own.end - item, all->groups - group);
        const size_t groups = divide_up(left_in_sheet, divide_up(left_in_sheet, all->panel_groups));
        panel.first_row = item / all->groups * all->sheet_step;
        panel.columns = columns_of((span){group, group + groups});
        solve_panel(&panel, set);
        item += groups;
    }
}

/*
 * Sweeps the panel, if any, that reaches this thread in this step of the pipeline. Panel k arrives
 * in step delay + k.
 */
static void solve_piped_panel(column_panel panel, column_set set, size_t step, size_t delay) {
    const column_panels *all = panel.all;
    if (step < delay || step - delay >= all->piped_panels)
        return;
    const size_t index = step - delay;
    panel.columns = columns_of(even_part(all->groups, index, all->piped_panels));
    if (all->scratch)
        panel.scratch = all->scratch[index % all->open_panels];
    solve_panel(&panel, set);
}

void hstar_column_panels_solve(const column_panels *panels, const adi_stage *stage,
                               const row_hooks *hooks, column_set set, size_t thread, size_t step) {
    const column_panel panel = {panels, stage, hooks, .parity = set == ODD_COLUMNS};
    if (panels->piped_panels == 0) {
        solve_own_columns(panel, set, thread);
        return;
    }
    const span strip = {panels->first_of_thread[thread], panels->first_of_thread[thread + 1]};
    const size_t round_trip = panels->steps - panels->piped_panels;
    column_panel on_way_up = panel;
    on_way_up.eliminated = strip;
    solve_piped_panel(on_way_up, set, step, thread);
    column_panel on_way_down = panel;
    on_way_down.substituted = strip;
    solve_piped_panel(on_way_down, set, step, round_trip - thread);
}
