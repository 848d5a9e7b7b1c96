/*
 * The line solves of the blocked ADI kernels in adi_blocked.c. A panel is a set of neighbouring
 * lines that go through the Thomas algorithm together. Along x, that lets the processor overlap
 * their recurrences (row_panels.c). Along y and z, it lets the inner loops run along the rows in
 * memory (column_panels.c). Most of the set-up is in panels.c.
 *
 * A run is a stretch of consecutive unknowns on a line. Only a mask gives a line several runs. What
 * the code calls a pivot is the reciprocal of the textbook's pivot.
 *
 * Every array that these functions allocate belongs to the system's arena. The caller asks the
 * arena afterwards whether memory ran out.
 */
#ifndef HSTAR_ADI_PANELS_H
#define HSTAR_ADI_PANELS_H

#include "methods/adi/stages.h"

#include <stdint.h>

/*
 * A solve reads a table of shared pivots if the coefficients are constant. Otherwise it reads the
 * operator's arrays, and its lines are cyclic if the axis is periodic.
 */
typedef enum { FROM_TABLE, FROM_ARRAYS, FROM_CYCLIC_ARRAYS } coefficient_source;

/*
 * With constant coefficients, a pivot depends only on the node's depth, which is its distance from
 * the start of its run, and on the special ends of the line. So the pivots are tabulated for each
 * shift. A table has `last` entries, indexed by depth. With special ends it has four such sections:
 *
 *     section   the run starts at the near end   the node lies at the far end
 *        0                   no                              no
 *        1                   yes                             no
 *        2                   no                              yes
 *        3                   yes                             yes
 */
typedef struct {
    /* This is the position of a line's last inner node. */
    size_t last;
    bool has_special_ends;
    /* This is the number of entries in the table for one shift. */
    size_t size;
    double *tables;
} shared_pivots;

/* Tabulates the pivots of the lines along an axis, for every shift of the cycle. */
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
 * Divides items among the threads so that each gets about as many unknowns. before[k] counts the
 * unknowns in the items before item k, for k = 0 ... items. Returns an array in which thread t has
 * the items from entry t up to entry t + 1, or NULL if memory ran out.
 */
size_t *hstar_panels_divide(adi_system *system, const size_t *before, size_t items);

/* This describes the panels of lines along x, and their division among the threads. */
typedef struct {
    size_t row_step;
    /* No panel has more rows than this. */
    size_t panel_rows;
    /* This lists the rows that have unknowns, and `first_of_thread` divides the list. */
    size_t *rows;
    size_t *first_of_thread;
    /* The runs are stored panel by panel, and sorted within each by first pivot and by length. */
    struct panel_run *runs;
    /* Entry k counts the runs in the rows before rows[k]. A last entry counts them all. */
    size_t *first_run;
    const shared_pivots *pivots;
    double *scratch;
} row_panels;

/*
 * Sets up the panels for the rows first_row, first_row + row_step, and so on. `pivots` is NULL if
 * the coefficients are variable.
 */
void hstar_row_panels_find(row_panels *panels, adi_system *system, const shared_pivots *pivots,
                           size_t first_row, size_t row_step, size_t panel_rows);

/*
 * These functions are applied to a panel's rows while those are in cache: `prepare` before the
 * elimination, and `finish` after the back substitution. Any of them may be NULL. Only the panels
 * of columns call `finish`.
 */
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
 * This describes the panels of lines along y or z. A sheet is a plane of the grid that contains
 * such lines and the x axis, so a 2-D grid is one sheet. A panel is a range of a sheet's columns.
 *
 * If the threads divided the columns among them, most of the mesh would move to another core's
 * cache in every stage. Between distant cores that takes longer than the solves. So where it can,
 * each thread keeps its strip of rows, and the panels pass through the strips as a pipeline.
 * Elimination (E) moves up and back substitution (S) moves down. With three threads and four
 * panels, the schedule is:
 *
 *     step       0     1     2       3       4       5       6     7
 *     thread 2               E0 S0   E1 S1   E2 S2   E3 S3
 *     thread 1         E0    E1      E2 S0   E3 S1   S2      S3
 *     thread 0   E0    E1    E2      E3      S0      S1      S2    S3
 */
typedef struct {
    hstar_axis axis;
    size_t sheets;
    /* Position p along the lines of sheet s is the row s * sheet_step + p * row_step. */
    size_t sheet_step, row_step;
    /* A sheet has this many groups, each of GROUP_COLUMNS columns. */
    size_t groups;
    /* No panel has more groups than this. */
    size_t panel_groups;
    /* The pipeline has this many panels. It is 0 if the threads divide the columns instead. */
    size_t piped_panels;
    /* A pass over all the lines takes this many steps, with a barrier after each. */
    size_t steps;
    /*
     * In a pipeline this gives each thread's first row. Otherwise it gives its first group, where
     * the groups are numbered through all the sheets.
     */
    size_t *first_of_thread;
    /* Row r has the pieces from first_piece[r] up to first_piece[r + 1]. */
    struct pivot_piece *pieces;
    size_t *first_piece;
    /*
     * For each row, this is the range of positions along the lines whose rows can be swept together
     * with it, because they have the same pieces with consecutive pivots.
     */
    span *alike;
    const shared_pivots *pivots;
    /* On a masked region, this gives each node's index in the table of shared pivots. */
    uint32_t *pivot_of_node;
    /*
     * A panel is open from its elimination to its substitution. This is the most that are open at
     * the same time.
     */
    size_t open_panels;
    /* With variable coefficients, each open panel has its own scratch arrays. */
    struct column_scratch *scratch;
} column_panels;

/* Sets up the panels along y or z. `pivots` is NULL if the coefficients are variable. */
void hstar_column_panels_find(column_panels *panels, adi_system *system,
                              const shared_pivots *pivots, hstar_axis axis, size_t panel_columns);

/*
 * Clears the scratch on a masked region. The solves multiply its stale entries by 0, which would
 * not remove a NaN that a divergence left there.
 */
void hstar_column_panels_clear(const column_panels *panels, const adi_system *system);

typedef enum { ALL_COLUMNS, ODD_COLUMNS, EVEN_COLUMNS } column_set;

/*
 * Takes one thread's part of one step. Once all the steps are taken, the solution has replaced the
 * right side in the stage's `new`.
 */
void hstar_column_panels_solve(const column_panels *panels, const adi_stage *stage,
                               const row_hooks *hooks, column_set set, size_t thread, size_t step);

/* A group of columns fills one cache line, so that no two threads write to the same line. */
enum { GROUP_COLUMNS = 64 / sizeof(double) };

/* A piece is a stretch of consecutive unknowns in one row, which one inner loop sweeps. */
typedef struct pivot_piece {
    span columns;
    /* This is the table index of the pivot that they all share, or else MIXED_PIVOTS. */
    size_t pivot;
} pivot_piece;

#define MIXED_PIVOTS SIZE_MAX

/*
 * This is the scratch of one open panel. Each array has a row of `width` values for each position
 * along the lines. column_panels.c defines the ratio and the response.
 */
typedef struct column_scratch {
    size_t width;
    double *ratio;
    /* This is NULL unless the axis is periodic. */
    double *response;
} column_scratch;

#endif
