/* The vector passes of ccmg in double precision. */
#define REAL_IS_DOUBLE 1
#include "methods/multigrid/cells/step.h"
#include "methods/multigrid/cells/whole_rows.h"

const whole_block_passes FOR_THIS_ISA(hstar_whole_blocks_in_doubles) = {sum_whole_row,
                                                                        couple_whole_row};
const ccmg_variant FOR_THIS_ISA(hstar_ccmg_in_doubles) = {
    run_level_pass, step_row, true, &FOR_THIS_ISA(hstar_whole_blocks_in_doubles)};
