/* The vector passes of ccmg in double precision. */
#define REAL_IS_DOUBLE 1
#include "methods/multigrid/cells/step.h"

const ccmg_variant FOR_THIS_ISA(hstar_ccmg_in_doubles) = {run_level_pass, step_row, true};
