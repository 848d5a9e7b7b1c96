/* Coarsening as if every block stayed whole, which takes only a few sums. */
#ifndef HSTAR_METHODS_MULTIGRID_CELLS_WHOLE_BLOCKS_H
#define HSTAR_METHODS_MULTIGRID_CELLS_WHOLE_BLOCKS_H

#include "methods/multigrid/cells/level.h"

/* The level after `fine`, while it is made. The arrays are by its places. */
typedef struct {
    const block_level *fine;
    void *inner[HSTAR_AXES]; /* half the resistance inside a block */
    bool *is_uneven;         /* the sums do not hold for this block */
} block_sums;

/* Each takes a row of the coarse level. No product meets a sum, so all vectors give the same bits.
 */
typedef struct {
    /* Sets the row sums, the groups of the members, and the couplings as sums over a face. */
    void (*sum_row)(const block_sums *sums, size_t j, size_t l);
    /* Puts those couplings in series with the resistances on either side. */
    void (*couple_row)(const block_sums *sums, size_t j, size_t l);
} whole_block_passes;

extern const whole_block_passes hstar_whole_blocks_in_floats_generic,
    hstar_whole_blocks_in_doubles_generic;

#endif
