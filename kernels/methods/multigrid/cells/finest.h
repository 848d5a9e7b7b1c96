/* The finest level of blocks: the operator in that layout, in the precision that it needs. */
#ifndef HSTAR_METHODS_MULTIGRID_CELLS_FINEST_H
#define HSTAR_METHODS_MULTIGRID_CELLS_FINEST_H

#include "methods/multigrid/cells/ccmg.h"
#include "methods/multigrid/cells/level.h"

/* Its couplings are the operator's times `scale`, a power of 2. False if memory ran out. */
bool hstar_blocks_take_operator(block_level *level, double *scale, void *arena,
                                const hstar_config *config);

#endif
