/* From one level of blocks to the next, which follows it in memory. */
#ifndef HSTAR_METHODS_MULTIGRID_CELLS_COARSEN_H
#define HSTAR_METHODS_MULTIGRID_CELLS_COARSEN_H

#include "methods/multigrid/cells/pairing.h"
#include "methods/multigrid/cells/whole_blocks.h"

/* False if memory ran out. Sets whether a place of the new level is too crowded for a further one.
 */
bool hstar_coarsen_blocks(block_level *fine, void *arena, line_widths *widths,
                          const whole_block_passes *passes, hstar_team team, bool *is_crowded);

#endif
