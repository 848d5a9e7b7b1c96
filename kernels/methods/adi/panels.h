/*
 * The line solves of the blocked ADI kernels. The lines of a panel advance together. Along x that
 * overlaps their chains of dependent operations, and along y and z it walks memory by rows.
 */
#ifndef HSTAR_ADI_PANELS_H
#define HSTAR_ADI_PANELS_H

#include "methods/adi/stages.h"

#include <stdint.h>

/* Where the coefficients of the lines come from. */
typedef enum { FROM_TABLE, FROM_ARRAYS, FROM_CYCLIC_ARRAYS } coefficient_source;

/*
 * With constant coefficients, a pivot depends only on the node's depth in its run, and on whether
 * the run starts, or the node lies, at a special end of the line. The reciprocals are tabulated.
 */
typedef struct {
    size_t last;
    bool has_special_ends;
    size_t size; /* of the table for one shift */
    double *tables;
} shared_pivots;

/* Here and below, arrays belong to the system's arena, which remembers if memory ran out. */
void hstar_shared_pivots_find(shared_pivots *pivots, adi_system *system, hstar_axis axis);

/* Returns the index in a table for the node at `position` of a run that starts at `first`. */
static inline size_t pivot_index(const shared_pivots *pivots, size_t first, size_t position) {
    const size_t depth = position - first;
    if (!pivots->has_special_ends)
        return depth;
    const size_t starts_at_end = first == 1;
    const size_t lies_at_end = line_part_of(position, pivots->last) == FAR_END;
    return depth + (starts_at_end + 2 * lies_at_end) * pivots->last;
}

static inline const double *pivots_of_stage(const shared_pivots *pivots, const adi_stage *stage) {
    return pivots->tables + stage->turn * pivots->size;
}

/*
 * Divides items among threads by their unknowns. `before` holds those before each item, and then
 * their total. Returns each thread's first item and then the count, or NULL if memory ran out.
 */
size_t *hstar_panels_divide(adi_system *system, const size_t *before, size_t items);

/* The lines along x. */
typedef struct {
    size_t row_step;
    size_t panel_rows; /* the most in a panel */
    size_t *rows;      /* those that have unknowns */
    size_t *first_of_thread;
    struct panel_run *runs; /* row by row, but sorted by their length within each panel */
    size_t *first_run;      /* for each entry of `rows`, and one past the last */
    const shared_pivots *pivots;
    double *scratch;
} row_panels;

/* Takes the rows whose index is `first_row` plus a multiple of `row_step`. */
void hstar_row_panels_find(row_panels *panels, adi_system *system, const shared_pivots *pivots,
                           size_t first_row, size_t row_step, size_t panel_rows);

/* What a stage does to each row of a panel around its solves. Any of them may be NULL. */
typedef struct {
    row_work *prepare[2];
    row_work *finish;
} row_hooks;

static inline void prepare_rows(const row_hooks *hooks, const adi_stage *stage, row_range rows,
                                span columns) {
    for (size_t hook = 0; hook < COUNT_OF(hooks->prepare); hook++)
        if (hooks->prepare[hook])
            hooks->prepare[hook](stage, rows, columns);
}

/* Solves one thread's rows in place in the stage's `new`. */
void hstar_row_panels_solve(const row_panels *panels, const adi_stage *stage,
                            const row_hooks *hooks, size_t thread);

/*
 * The lines along y or z. A sheet is the rows that one such line crosses.
 *
 * If the threads divided the columns among them, most of the mesh would move to another core's
 * cache in every stage. Between distant cores that takes longer than the solves. So where it can,
 * each thread keeps its strip of rows, and the panels pass through the strips as a pipeline: up in
 * elimination, and down again in substitution.
 */
typedef struct {
    hstar_axis axis;
    size_t sheets;
    size_t sheet_step, row_step; /* in rows */
    size_t groups;               /* in a sheet. A group is the columns of one cache line. */
    size_t panel_groups;         /* the most in a panel */
    size_t piped_panels;         /* 0 if the threads divide the columns instead */
    size_t steps;                /* of a pass, with a barrier after each */
    size_t *first_of_thread;     /* a row in a pipeline, or else one of the groups of all sheets */
    struct pivot_piece *pieces;  /* row by row */
    size_t *first_piece;         /* for each row, and one past the last */
    /* For each row, this is the range of neighbouring rows that can be swept together with it. */
    span *alike;
    const shared_pivots *pivots;
    uint32_t *pivot_of_node; /* its index in their table; only on a masked region */
    size_t open_panels;      /* the most that are between elimination and substitution at once */
    /* With variable coefficients, each open panel has its own scratch arrays. */
    struct column_scratch *scratch;
} column_panels;

void hstar_column_panels_find(column_panels *panels, adi_system *system,
                              const shared_pivots *pivots, hstar_axis axis, size_t panel_columns);

/* Forgets what earlier solves left in the scratch, which may be NaN after a divergence. */
void hstar_column_panels_clear(const column_panels *panels, const adi_system *system);

typedef enum { ALL_COLUMNS, ODD_COLUMNS, EVEN_COLUMNS } column_set;

/* Takes one thread's part of a step. All steps solve the lines in place in the stage's `new`. */
void hstar_column_panels_solve(const column_panels *panels, const adi_stage *stage,
                               const row_hooks *hooks, column_set set, size_t thread, size_t step);

/* A group is this many columns. Threads that shared one would pass its cache line to and fro. */
enum { GROUP_COLUMNS = 64 / sizeof(double) };

/* Unknowns of one row that are next to each other. */
typedef struct pivot_piece {
    span columns;
    size_t pivot; /* the index of the pivot that they share, or MIXED_PIVOTS */
} pivot_piece;

#define MIXED_PIVOTS SIZE_MAX

/* Each array has a row of `width` for each position along the lines. */
typedef struct column_scratch {
    size_t width;
    double *ratio;
    double *response; /* to a unit value at the last node; only on a periodic axis */
} column_scratch;

#endif
