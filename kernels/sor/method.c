#include "sor/method.h"

#include "core/search.h"
#include "core/spectrum.h"
#include "lines/hierarchy.h"

#include <math.h>

static const hstar_parameter parameters[SOR_PARAMETERS] = {
    [SOR_OMEGA] = {"omega", "relaxation factor; 1 is Gauss-Seidel", HSTAR_REAL, 0, 2, NULL},
};

static bool choose(const hstar_system *system, double reduction, hstar_values *values) {
    (void)reduction;
    if (isnan(values->at[SOR_OMEGA]))
        values->at[SOR_OMEGA] =
            young_omega(system->coupling[HSTAR_X] ? hstar_jacobi_gap(system, HSTAR_X, 0)
                                                  : hstar_lowest_eigenvalue(system) / 4);
    return !isnan(values->at[SOR_OMEGA]);
}

/* Young's value is best only in the limit; a finite tolerance prefers a slightly larger one. */
static void tune(const hstar_system *system, const hstar_search *search) {
    (void)system;
    hstar_search_gap(search, SOR_OMEGA, 2, 1.25);
}

static double flops(const hstar_system *system, const hstar_values *values) {
    (void)values;
    return system->coupling[HSTAR_X] ? SOR_FLOPS + 4 : SOR_FLOPS;
}

#define POINT_SOR                                                                                  \
    .parameters = parameters, .parameter_count = SOR_PARAMETERS, .classic_cost = 1,                \
    .flops = flops, .choose = choose, .tune = tune

const hstar_method hstar_sor_method = {
    .name = "sor", .summary = "point SOR in natural order", POINT_SOR};
const hstar_method hstar_rbsor_method = {
    .name = "rbsor", .summary = "point SOR in red-black order", POINT_SOR};
