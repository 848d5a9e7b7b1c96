/* The runs of consecutive unknowns along each row, or each column in 2-D. */
#ifndef HSTAR_GRID_RUNS_H
#define HSTAR_GRID_RUNS_H

#include "base/common.h"
#include "grid/grid.h"
#include "parallel/blocks.h"

typedef struct {
    size_t lines, length;
    size_t *before; /* the unknowns on earlier lines, for each line and one past the last */
    size_t *start;  /* of each line's runs in `all`, and one past the last */
    span *all;
} hstar_runs;

/* Arrays belong to the arena. False if memory ran out. */
bool hstar_runs_find(hstar_runs *runs, void *arena, const hstar_grid *grid, hstar_axis along,
                     hstar_team team);

/* Lines past the mesh have no runs, so padding needs no test. */
static inline const span *runs_begin(const hstar_runs *runs, size_t line) {
    return runs->all + runs->start[min_size(line, runs->lines)];
}

static inline const span *runs_end(const hstar_runs *runs, size_t line) {
    return runs_begin(runs, line + 1);
}

#define FOR_EACH_RUN(run, runs, line)                                                              \
    for (const span *(run) = runs_begin(runs, line); (run) < runs_end(runs, line); (run)++)

/* From a line's first unknown to its last; empty if it has none. */
span hstar_runs_extent(const hstar_runs *runs, size_t line);

/* Whether a 2-D region has no hole, no gap, and no dent deeper than its staircase. */
bool hstar_runs_are_convex(const hstar_runs *runs);

#endif
