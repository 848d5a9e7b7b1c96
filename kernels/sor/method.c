#include "sor/method.h"

#include "core/search.h"
#include "core/spectrum.h"

#include <math.h>

static const hstar_parameter parameters[SOR_PARAMETERS] = {
    [SOR_OMEGA] = {"omega", "relaxation factor; 1 is Gauss-Seidel", HSTAR_REAL, 0, 2, NULL},
};

/* Young's optimum, from the Jacobi radius 1 - gap of the region itself. */
static bool choose(const hstar_system *system, double reduction, hstar_values *values) {
    (void)reduction;
    if (isnan(values->at[SOR_OMEGA])) {
        const double gap = hstar_lowest_eigenvalue(system) / 4;
        values->at[SOR_OMEGA] = 2 / (1 + sqrt(gap * (2 - gap)));
    }
    return !isnan(values->at[SOR_OMEGA]);
}

/* Young's value is best only in the limit; a finite tolerance prefers a slightly larger one. */
static void tune(const hstar_system *system, const hstar_search *search) {
    (void)system;
    hstar_search_gap(search, SOR_OMEGA, 2, 1.25);
}

static double flops(const hstar_system *system, const hstar_values *values) {
    (void)system, (void)values;
    return SOR_FLOPS;
}

#define POINT_SOR                                                                                  \
    .parameters = parameters, .parameter_count = SOR_PARAMETERS, .classic_cost = 1,                \
    .flops = flops, .choose = choose, .tune = tune

const hstar_method hstar_sor_method = {
    .name = "sor", .summary = "point SOR in natural order", POINT_SOR};
const hstar_method hstar_rbsor_method = {
    .name = "rbsor", .summary = "point SOR in red-black order", POINT_SOR};
