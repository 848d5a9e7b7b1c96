#include "methods/relax/sor.h"

static const hstar_parameter parameters[SOR_PARAMETERS] = {
    [SOR_OMEGA] = {"omega", "relaxation factor; 1 is Gauss-Seidel", HSTAR_REAL, 0, 2, NULL},
};

const hstar_parameter hstar_rbsor_depth = {"depth", "sweeps in a wavefront", HSTAR_INTEGER,
                                           1,       WAVEFRONT_MOST_STAGES,   NULL};

static double flops(const hstar_operator *op, const hstar_values *values) {
    (void)values;
    return SOR_FLOPS + (operator_is_constant(op) ? 0 : 2 * (double)op->grid.axes) +
           (op->corner[0] ? 4 : 0) + (op->grid.nz > 0 ? 2 : 0);
}

#define POINT_SOR .parameters = parameters, .classic_cost = 1, .flops = flops

const hstar_method hstar_sor_method = {.name = "sor",
                                       .summary = "point SOR in natural order",
                                       .parameter_count = SOR_PARAMETERS,
                                       POINT_SOR};
const hstar_method hstar_rbsor_method = {.name = "rbsor",
                                         .has_two_colours = true,
                                         .summary = "point SOR in red-black order",
                                         .parameter_count = SOR_PARAMETERS,
                                         POINT_SOR};
