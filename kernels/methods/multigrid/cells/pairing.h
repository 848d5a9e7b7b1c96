/*
 * Which lines of a level are joined along each axis. A point smoother leaves an error smooth only
 * along strong couplings. So two lines are joined only where they are about as close as any on the
 * level, which evens out a stretched mesh and halves only the strong axes of an anisotropy.
 */
#ifndef HSTAR_METHODS_MULTIGRID_CELLS_PAIRING_H
#define HSTAR_METHODS_MULTIGRID_CELLS_PAIRING_H

#include "methods/multigrid/cells/level.h"

typedef struct {
    double
        *of[HSTAR_AXES]; /* by line: the width that would give its couplings if D were isotropic */
    double finest;       /* the width that the level stands for */
} line_widths;

/* From the couplings alone. Arrays belong to the arena. False if memory ran out. */
bool hstar_line_widths_find(line_widths *widths, void *arena, const block_level *finest);

/* Sets the level's blocks and the next level's counts, and makes the widths that level's. */
bool hstar_pair_lines(block_level *level, void *arena, line_widths *widths);

/* Once the next level is laid out. False if memory ran out. */
bool hstar_map_columns(block_level *level, void *arena);

#endif
