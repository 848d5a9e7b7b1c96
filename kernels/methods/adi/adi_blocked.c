/*
 * ADI and interlacing ADI in plain C, a panel of lines at a time. The lines of a panel share a
 * table of pivots and advance together: along x that overlaps their chains of dependent
 * operations, and along y it walks memory by rows.
 */
#include "methods/adi/half_steps.h"
#include "methods/adi/panels.h"
#include "parallel/team.h"

enum { RAGGED_SLACK = 32 };

typedef struct {
    adi_grid adi;
    size_t line_step;        /* 2 when interlacing */
    panel_list panels[2][2]; /* by axis; then the odd and the even lines, or all and none */
    size_t table_size;
    double *pivots;
} blocked_adi;

/* Works in place in `new`, where the nodes before and after a run hold 0. */
ALWAYS_INLINE void eliminate(const half_step *step, size_t at, double pivot, bool corrected) {
    const double rhs = adi_rhs(step, at) + (corrected ? iadi_correction(step, at) : 0);
    step->new[at] = pivot *(rhs + step->new[at - step->along]);
}

ALWAYS_INLINE void substitute(const half_step *step, size_t at, double pivot) {
    step->new[at] += pivot * step->new[at + step->along];
}

ALWAYS_INLINE void solve_panel(half_step step, const panel *lines, const double *table,
                               size_t line_step, bool corrected) {
    const size_t origin = lines->first_line * step.across;
    const size_t gap = line_step * step.across;
    const size_t before = lines->first - 1;
    for (size_t p = lines->first; p < lines->common_end; p++) {
        const double pivot = table[p - before];
#pragma omp simd if (simd : step.axis == HSTAR_Y)
        for (size_t line = 0; line < lines->lines; line++)
            eliminate(&step, origin + line * gap + p * step.along, pivot, corrected);
    }
    for (size_t line = 0; line < lines->lines; line++) {
        for (size_t p = lines->common_end; p < lines->end[line]; p++)
            eliminate(&step, origin + line * gap + p * step.along, table[p - before], corrected);
        for (size_t p = lines->end[line]; p-- > lines->common_end;)
            substitute(&step, origin + line * gap + p * step.along, table[p - before]);
    }
    for (size_t p = lines->common_end; p-- > lines->first;) {
        const double pivot = table[p - before];
#pragma omp simd if (simd : step.axis == HSTAR_Y)
        for (size_t line = 0; line < lines->lines; line++)
            substitute(&step, origin + line * gap + p * step.along, pivot);
    }
}

/* Restating the unit stride lets the compiler build each case with it known. */
ALWAYS_INLINE void solve_panel_by_axis(half_step step, const panel *lines, const double *table,
                                       size_t line_step, bool corrected) {
    if (step.axis == HSTAR_X) {
        step.along = 1;
        solve_panel(step, lines, table, line_step, corrected);
    } else {
        step.axis = HSTAR_Y;
        step.across = 1;
        solve_panel(step, lines, table, line_step, corrected);
    }
}

static void solve_half_step(adi_grid *adi, const half_step *step) {
    const blocked_adi *state = (const blocked_adi *)adi;
    const double *table = state->pivots + step->shift * state->table_size;
    for (size_t parity = 0; parity < state->line_step; parity++) {
        const panel_list *panels = &state->panels[step->axis][parity];
        PARALLEL_FOR(adi->grid.threads, index, 0, panels->count, 1, {
            if (state->line_step == 1)
                solve_panel_by_axis(*step, &panels->all[index], table, 1, false);
            else if (parity == 0)
                solve_panel_by_axis(*step, &panels->all[index], table, 2, false);
            else
                solve_panel_by_axis(*step, &panels->all[index], table, 2, true);
        });
    }
}

static void iterate(void *state, size_t count) {
    adi_alternate(state, count, solve_half_step);
}

static void *setup(const hstar_config *config, size_t line_step, double bytes,
                   hstar_setup_report *report) {
    const size_t threads =
        hstar_team_size(config->team, config->op->grid.unknowns, GRAIN_ADI_BLOCKED);
    blocked_adi *state = adi_grid_new(config, sizeof *state, threads);
    if (!state)
        return NULL;
    adi_grid *adi = &state->adi;
    state->line_step = line_step;
    const size_t share = divide_up(adi->grid.nx, threads * line_step);
    const size_t columns = divide_up(share, divide_up(share, ADI_PANEL_COLUMNS));
    for (size_t parity = 0; parity < line_step; parity++) {
        hstar_panels_find(&state->panels[HSTAR_X][parity], state, &adi->grid.rows,
                          (panel_rule){1 + parity, line_step, ADI_PANEL_ROWS, RAGGED_SLACK});
        hstar_panels_find(&state->panels[HSTAR_Y][parity], state, &adi->columns,
                          (panel_rule){1 + parity, line_step, columns, RAGGED_SLACK});
    }
    state->table_size = max_size(adi->grid.nx, adi->grid.ny);
    state->pivots = hstar_arena_alloc(state, adi->cycle.m * state->table_size, sizeof(double));
    for (size_t shift = 0; state->pivots && shift < adi->cycle.m; shift++)
        hstar_adi_pivots(adi->cycle.rho[shift], state->table_size - 1,
                         state->pivots + shift * state->table_size);
    return hstar_plain_finish(&adi->grid, bytes, report);
}

/* As the naive kernels, plus 16 for each back substitution along y. */
static void *setup_adi(const hstar_config *config, hstar_setup_report *report) {
    return setup(config, 1, 2 * 32 + 16, report);
}

static void *setup_iadi(const hstar_config *config, hstar_setup_report *report) {
    return setup(config, 2, 44 + 2 * (32 + 16), report);
}

#define BLOCKED_ADI                                                                                \
    .variant = "blocked", .summary = "panels of lines that share their pivots",                    \
    .features = HSTAR_MASKED, .arrays = 3, .iterate = iterate, PLAIN_GRID_FUNCTIONS

const hstar_kernel hstar_adi_blocked = {
    .method = &hstar_adi_method, .setup = setup_adi, BLOCKED_ADI};
const hstar_kernel hstar_iadi_blocked = {
    .method = &hstar_iadi_method, .setup = setup_iadi, BLOCKED_ADI};
