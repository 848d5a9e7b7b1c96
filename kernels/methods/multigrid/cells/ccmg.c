#include "methods/multigrid/cells/ccmg.h"

#include "methods/multigrid/amg/amg.h"

static const char *const precisions[] = {"needed", "single", "double", NULL};

static const hstar_parameter parameters[CCMG_PARAMETERS] = {
    [CCMG_SWEEPS] = {"sweeps", "before the coarse correction, and as many after it", HSTAR_INTEGER,
                     1, MULTIGRID_MOST_SWEEPS, NULL},
    [CCMG_LEVELS] = {"levels", "of blocks, as if each halved every axis", HSTAR_INTEGER, 1,
                     CCMG_MOST_LEVELS, NULL},
    [CCMG_STEPS] = {"steps", "of amg, below those levels", HSTAR_INTEGER, 1, 16, NULL},
    [CCMG_PRECISION] = {"precision", "of the cycle", HSTAR_CHOICE, 0, 2, precisions},
};

static double flops(const hstar_operator *op, const hstar_values *values) {
    const double neighbours = 2 * (double)op->grid.axes;
    const double shrinks_by = exp2(-(double)op->grid.axes);
    const double last_share = pow(shrinks_by, values->at[CCMG_LEVELS]);
    const double product = 3 * neighbours + 1;
    const double level = 2 * values->at[CCMG_SWEEPS] * (2 * neighbours + 1) + product / 2 + 2;
    const hstar_values amg = hstar_amg_defaults();
    return level * (1 - last_share) / (1 - shrinks_by) + product + 6 + 10 +
           last_share * values->at[CCMG_STEPS] * hstar_amg_method.flops(op, &amg);
}

const hstar_method hstar_ccmg_method = {
    .name = "ccmg",
    .summary =
        "cell-centred multigrid on blocks that split, in single precision, inside flexible CG",
    .parameters = parameters,
    .parameter_count = CCMG_PARAMETERS,
    .uses_floats = true,
    .flops = flops,
};
