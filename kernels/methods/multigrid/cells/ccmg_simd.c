/* The vector passes of ccmg in single precision, and the kernel. */
#define REAL_IS_DOUBLE 0
#include "base/arena.h"
#include "methods/multigrid/cells/step.h"
#include "methods/multigrid/cells/whole_rows.h"

const whole_block_passes FOR_THIS_ISA(hstar_whole_blocks_in_floats) = {sum_whole_row,
                                                                       couple_whole_row};
extern const ccmg_variant FOR_THIS_ISA(hstar_ccmg_in_doubles);

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    static const ccmg_variant in_floats = {run_level_pass, step_row, true,
                                           &FOR_THIS_ISA(hstar_whole_blocks_in_floats)};
    return hstar_ccmg_new(
        config, (const ccmg_variant *[]){&in_floats, &FOR_THIS_ISA(hstar_ccmg_in_doubles)}, report);
}

const hstar_kernel FOR_THIS_ISA(hstar_ccmg_simd) = {
    .variant = "simd",
    .summary = "colours stored apart, with one wavefront down each level and one up",
    .isa = ISA_NAME,
    .setup = setup,
    CCMG_FUNCTIONS};
