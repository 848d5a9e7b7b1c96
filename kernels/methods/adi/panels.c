/*
 * The set-up of the panels that panels.h describes. It tabulates the shared pivots, divides the
 * work among the threads, and cuts each row into the pieces that the solves along y and z sweep.
 * The panels of rows are set up in row_panels.c.
 */
#include "methods/adi/panels.h"

#include <string.h>

/*
 * A piece with fewer columns than this is not worth a loop of its own. Adjacent short pieces are
 * joined into one, which looks up a pivot for each node.
 */
enum { LEAST_SHARED_COLUMNS = 12 };

/*
 * Tabulates pivot[depth] = 1 / (diagonal - pivot[depth - 1]) for the runs that start at the
 * position `first`. All runs that start beyond position 1 have the same pivots, so 2 stands for
 * them.
 */
static void tabulate_runs(const shared_pivots *pivots, const line_matrix *matrix, size_t first,
                          double *table) {
    const size_t depths = pivots->last;
    double *inner = table + (pivots->has_special_ends && first == 1 ? depths : 0);
    double before = 0;
    for (size_t depth = 0; depth < depths; depth++) {
        const bool is_near_end = first == 1 && depth == 0;
        if (pivots->has_special_ends)
            inner[2 * depths + depth] = 1 / (matrix->shifted_diagonal[FAR_END] - before);
        before = 1 / (matrix->shifted_diagonal[is_near_end ? NEAR_END : BETWEEN_ENDS] - before);
        inner[depth] = before;
    }
}

void hstar_shared_pivots_find(shared_pivots *pivots, adi_system *system, hstar_axis axis) {
    const size_t last = system->op->grid.intervals[axis] - 1;
    const bool has_special_ends = system->has_special_ends[axis];
    const size_t size = (has_special_ends ? 4 : 1) * last;
    double *tables = hstar_arena_alloc(system, system->cycle.m * size, sizeof *tables);
    *pivots = (shared_pivots){last, has_special_ends, size, tables};
    for (size_t turn = 0; tables && turn < system->cycle.m; turn++) {
        const adi_stage stage = hstar_adi_stage(system, turn, axis);
        const line_matrix matrix = hstar_stage_matrix(&stage, 0);
        tabulate_runs(pivots, &matrix, 1, tables + turn * size);
        if (has_special_ends)
            tabulate_runs(pivots, &matrix, 2, tables + turn * size);
    }
}

size_t *hstar_panels_divide(adi_system *system, const size_t *before, size_t items) {
    const size_t threads = (size_t)system->grid.threads;
    size_t *first = hstar_arena_alloc(system, threads + 1, sizeof *first);
    if (!first)
        return NULL;
    size_t item = 0;
    for (size_t thread = 1; thread < threads; thread++) {
        const size_t wanted = before[items] * thread / threads;
        while (item < items && (before[item] + before[item + 1]) / 2 < wanted)
            item++;
        first[thread] = item;
    }
    first[threads] = items;
    return first;
}

/* Divides the groups of columns of all sheets among the threads, by their unknowns. */
static void divide_columns(column_panels *panels, adi_system *system) {
    const size_t items = panels->sheets * panels->groups;
    size_t *before = hstar_arena_alloc(system, items + 1, sizeof *before);
    if (!before)
        return;
    for (size_t sheet = 0; sheet < panels->sheets; sheet++) {
        size_t *unknowns = before + 1 + sheet * panels->groups;
        for (size_t p = 1; p < system->op->grid.intervals[panels->axis]; p++)
            FOR_EACH_RUN (run, &system->grid.rows,
                          sheet * panels->sheet_step + p * panels->row_step)
                for (size_t group = run->first / GROUP_COLUMNS; group * GROUP_COLUMNS < run->end;
                     group++) {
                    const span columns = {group * GROUP_COLUMNS, (group + 1) * GROUP_COLUMNS};
                    const span own = span_overlap(*run, columns);
                    unknowns[group] += own.end - own.first;
                }
    }
    for (size_t item = 0; item < items; item++)
        before[item + 1] += before[item];
    panels->first_of_thread = hstar_panels_divide(system, before, items);
}

/*
 * Returns how many panels a pipeline should have, or 0 if there should be no pipeline. Filling and
 * draining it takes 2 (threads - 1) extra steps, so it is used only with at least that many panels.
 */
static size_t count_piped_panels(const column_panels *panels, const adi_system *system) {
    const hstar_grid *grid = &system->op->grid;
    const size_t threads = (size_t)system->grid.threads;
    if (threads == 1 || grid->axes == 3 || grid->mesh[panels->axis].periodic)
        return 0;
    const size_t wide_enough = max_size(2, grid->nx / ADI_LEAST_PIPED_COLUMNS);
    const size_t wanted = min_size(wide_enough, ADI_PIPED_PANELS_A_THREAD * threads);
    const size_t count = max_size(wanted, divide_up(panels->groups, panels->panel_groups));
    return count >= 2 * (threads - 1) ? count : 0;
}

static void divide_work(column_panels *panels, adi_system *system) {
    const size_t threads = (size_t)system->grid.threads;
    panels->piped_panels = count_piped_panels(panels, system);
    if (panels->piped_panels == 0) {
        panels->steps = 1;
        panels->open_panels = threads;
        divide_columns(panels, system);
        return;
    }
    const hstar_runs *rows = &system->grid.rows;
    const size_t round_trip = 2 * (threads - 1);
    panels->steps = panels->piped_panels + round_trip;
    panels->open_panels = min_size(round_trip + 1, panels->piped_panels);
    panels->panel_groups = divide_up(panels->groups, panels->piped_panels);
    panels->first_of_thread = hstar_panels_divide(system, rows->before, rows->lines);
}

/* Fills in `pivot_of_node`. On a masked region, each column's runs may start in other rows. */
static void index_pivots(column_panels *panels, adi_system *system) {
    const hstar_grid *grid = &system->op->grid;
    const size_t width = grid->nx + 1;
    const size_t step = grid->stride[panels->axis];
    uint32_t *index = hstar_arena_alloc(system, grid->nodes, sizeof *index);
    size_t *run_start = hstar_arena_alloc(system, width, sizeof *run_start);
    if (!index || !run_start)
        return;
    for (size_t sheet = 0; sheet < panels->sheets; sheet++)
        for (size_t p = 1; p < grid->intervals[panels->axis]; p++) {
            const size_t row = sheet * panels->sheet_step + p * panels->row_step;
            FOR_EACH_RUN (run, &system->grid.rows, row)
                for (size_t i = run->first; i < run->end; i++) {
                    const size_t node = row * width + i;
                    if (!grid->unknown[node - step])
                        run_start[i] = p;
                    index[node] = (uint32_t)pivot_index(panels->pivots, run_start[i], p);
                }
        }
    panels->pivot_of_node = index;
}

/* Returns the leading columns of `rest` that have the same pivot as its first column. */
static span columns_alike(const uint32_t *index, span rest) {
    size_t end = rest.first + 1;
    while (end < rest.end && index[end] == index[rest.first])
        end++;
    return (span){rest.first, end};
}

/* Returns the first piece of `rest`, which is the part of a run that is not yet in any piece. */
static pivot_piece next_piece(const column_panels *panels, const hstar_grid *grid, size_t row,
                              span rest) {
    if (!panels->pivots)
        return (pivot_piece){rest, MIXED_PIVOTS};
    if (!panels->pivot_of_node) {
        const size_t position = row / panels->row_step % (grid->intervals[panels->axis] + 1);
        return (pivot_piece){rest, pivot_index(panels->pivots, 1, position)};
    }
    const uint32_t *index = panels->pivot_of_node + row * (grid->nx + 1);
    pivot_piece piece = {columns_alike(index, rest), index[rest.first]};
    if (piece.columns.end - piece.columns.first >= LEAST_SHARED_COLUMNS)
        return piece;
    while (piece.columns.end < rest.end) {
        const span next = columns_alike(index, (span){piece.columns.end, rest.end});
        if (next.end - next.first >= LEAST_SHARED_COLUMNS)
            break;
        piece.columns.end = next.end;
        piece.pivot = MIXED_PIVOTS;
    }
    return piece;
}

/*
 * Returns the number of pieces and fills in `first_piece`. If `pieces` is already allocated, it
 * fills that in too.
 */
static size_t list_pieces(const column_panels *panels, const adi_system *system) {
    const hstar_grid *grid = &system->op->grid;
    size_t count = 0;
    for (size_t row = 0; row < grid->rows; row++) {
        FOR_EACH_RUN (run, &system->grid.rows, row)
            for (span rest = *run; rest.first < rest.end; count++) {
                const pivot_piece piece = next_piece(panels, grid, row, rest);
                if (panels->pieces)
                    panels->pieces[count] = piece;
                rest.first = piece.columns.end;
            }
        panels->first_piece[row + 1] = count;
    }
    return count;
}

/*
 * Returns whether the next row along the lines has pieces with the same columns as this row's, and
 * with the pivots that follow theirs in the table.
 */
static bool pieces_continue(const column_panels *panels, size_t row) {
    const size_t *first = panels->first_piece;
    const size_t next = row + panels->row_step;
    const size_t count = first[row + 1] - first[row];
    if (count != first[next + 1] - first[next])
        return false;
    for (size_t index = 0; index < count; index++) {
        const pivot_piece a = panels->pieces[first[row] + index];
        const pivot_piece b = panels->pieces[first[next] + index];
        const size_t next_pivot = a.pivot == MIXED_PIVOTS ? MIXED_PIVOTS : a.pivot + 1;
        if (a.columns.first != b.columns.first || a.columns.end != b.columns.end ||
            b.pivot != next_pivot)
            return false;
    }
    return true;
}

static void find_alike_rows(const column_panels *panels, const hstar_grid *grid) {
    const size_t end = grid->intervals[panels->axis];
    for (size_t sheet = 0; sheet < panels->sheets; sheet++) {
        const size_t origin = sheet * panels->sheet_step;
        for (span alike = {1, 2}; alike.first < end; alike = (span){alike.end, alike.end + 1}) {
            while (alike.end < end &&
                   pieces_continue(panels, origin + (alike.end - 1) * panels->row_step))
                alike.end++;
            for (size_t p = alike.first; p < alike.end; p++)
                panels->alike[origin + p * panels->row_step] = alike;
        }
    }
}

static size_t scratch_rows(const column_panels *panels, const adi_system *system) {
    return system->op->grid.intervals[panels->axis];
}

static void allocate_scratch(column_panels *panels, adi_system *system) {
    const size_t rows = scratch_rows(panels, system);
    panels->scratch = hstar_arena_alloc(system, panels->open_panels, sizeof *panels->scratch);
    for (size_t index = 0; !hstar_arena_failed(system) && index < panels->open_panels; index++) {
        size_t groups = min_size(panels->panel_groups, panels->groups);
        if (panels->piped_panels == 0)
            groups = min_size(groups,
                              panels->first_of_thread[index + 1] - panels->first_of_thread[index]);
        column_scratch *scratch = &panels->scratch[index];
        scratch->width = GROUP_COLUMNS * groups;
        scratch->ratio = hstar_arena_alloc(system, rows * scratch->width, sizeof(double));
        if (!system->has_special_ends[panels->axis])
            continue;
        /*
         * On a periodic line, position 0 is an image of the last node. The response of that node to
         * itself is 1, so both rows hold 1.
         */
        scratch->response = hstar_arena_alloc(system, rows * scratch->width, sizeof(double));
        for (size_t i = 0; scratch->response && i < scratch->width; i++) {
            scratch->response[i] = 1;
            scratch->response[(rows - 1) * scratch->width + i] = 1;
        }
    }
}

void hstar_column_panels_find(column_panels *panels, adi_system *system,
                              const shared_pivots *pivots, hstar_axis axis, size_t panel_columns) {
    const hstar_grid *grid = &system->op->grid;
    const size_t plane_rows = grid->ny + 1;
    *panels = (column_panels){.axis = axis,
                              .panel_groups = divide_up(panel_columns, GROUP_COLUMNS),
                              .sheets = axis == HSTAR_Y ? grid->nz + 1 : plane_rows,
                              .sheet_step = axis == HSTAR_Y ? plane_rows : 1,
                              .row_step = axis == HSTAR_Y ? 1 : plane_rows,
                              .groups = divide_up(grid->nx, GROUP_COLUMNS),
                              .pivots = pivots};
    divide_work(panels, system);
    if (!pivots)
        allocate_scratch(panels, system);
    else if (hstar_grid_is_masked(grid))
        index_pivots(panels, system);
    panels->first_piece = hstar_arena_alloc(system, grid->rows + 1, sizeof *panels->first_piece);
    if (hstar_arena_failed(system))
        return;
    const size_t count = list_pieces(panels, system);
    panels->pieces = hstar_arena_alloc(system, count, sizeof *panels->pieces);
    panels->alike = hstar_arena_alloc(system, grid->rows, sizeof *panels->alike);
    if (hstar_arena_failed(system))
        return;
    list_pieces(panels, system);
    find_alike_rows(panels, grid);
}

void hstar_column_panels_clear(const column_panels *panels, const adi_system *system) {
    if (!panels->scratch || !hstar_grid_is_masked(&system->op->grid))
        return;
    const size_t rows = scratch_rows(panels, system);
    PARALLEL_FOR(system->grid.threads, index, 0, panels->open_panels, 1, {
        const column_scratch *own = &panels->scratch[index];
        memset(own->ratio, 0, rows * own->width * sizeof(double));
        if (own->response)
            memset(own->response + own->width, 0, (rows - 2) * own->width * sizeof(double));
    });
}
