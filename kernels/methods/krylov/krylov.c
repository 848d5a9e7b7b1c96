#include "methods/krylov/krylov.h"

#include "methods/krylov/precondition.h"
#include "methods/relax/sor.h"

static const char *const preconditioners[] = {"none", "factored", "triangular", "laplace", NULL};
static const char *const orders[] = {"stable", "natural", NULL};

static const hstar_parameter parameters[RICHARDSON_PARAMETERS] = {
    [GRADIENT_PRECOND] = {"precond", "the matrix B", HSTAR_CHOICE, .choices = preconditioners},
    [RICHARDSON_NU] = {"nu", "Chebyshev steps in a cycle", HSTAR_INTEGER, 1, LONGEST_CYCLE, NULL},
    [RICHARDSON_ORDER] = {"order", "of the steps", HSTAR_CHOICE, .choices = orders},
    [RICHARDSON_LOW] = {"low", "lower end of the spectrum", HSTAR_REAL, 0, 1e100, NULL},
    [RICHARDSON_HIGH] = {"high", "upper end of the spectrum", HSTAR_REAL, 0, 1e100, NULL},
};

static const hstar_parameter jacobi_parameters[] = {
    {"tau", "the step", HSTAR_REAL, 0, 1e100, NULL}};

size_t hstar_stable_order(size_t place, size_t nu) {
    if (nu == 1)
        return 0;
    const size_t parent = hstar_stable_order(place / 2, nu / 2);
    return place % 2 == 0 ? parent : nu - 1 - parent;
}

static const char *conflict(const hstar_values *values) {
    const double nu = values->at[RICHARDSON_NU];
    if (values->at[RICHARDSON_ORDER] != RICHARDSON_NATURAL && nu >= 1 &&
        ((size_t)nu & ((size_t)nu - 1)))
        return "the stable order needs nu to be a power of 2";
    return values->at[RICHARDSON_LOW] >= values->at[RICHARDSON_HIGH] ? "low must be below high"
                                                                     : NULL;
}

static size_t period(const hstar_values *values) {
    return (size_t)values->at[RICHARDSON_NU];
}

/* A product with A costs one less than a sweep of SOR, and each update of a vector 2. */
static double jacobi_flops(const hstar_operator *op, const hstar_values *values) {
    return hstar_sor_method.flops(op, values) - 1 + 2;
}

static double richardson_flops(const hstar_operator *op, const hstar_values *values) {
    return jacobi_flops(op, values) +
           hstar_precondition_flops(op, (precond_kind)values->at[GRADIENT_PRECOND]);
}

static double descent_flops(const hstar_operator *op, const hstar_values *values) {
    return richardson_flops(op, values) + 5;
}

static double cg_flops(const hstar_operator *op, const hstar_values *values) {
    return descent_flops(op, values) + 2;
}

const hstar_method hstar_jacobi_method = {.name = "jacobi",
                                          .summary = "simple iteration: u += tau (rhs - A u)",
                                          .parameters = jacobi_parameters,
                                          .parameter_count = 1,
                                          .flops = jacobi_flops};

const hstar_method hstar_richardson_method = {.name = "richardson",
                                              .summary = "Richardson's method with Chebyshev steps",
                                              .parameters = parameters,
                                              .parameter_count = RICHARDSON_PARAMETERS,
                                              .divergence_hint =
                                                  "use order=stable, and leave low and high open",
                                              .flops = richardson_flops,
                                              .conflict = conflict,
                                              .period = period};

const hstar_method hstar_descent_method = {.name = "descent",
                                           .summary = "steepest descent of the energy",
                                           .parameters = parameters,
                                           .parameter_count = 1,
                                           .flops = descent_flops};

const hstar_method hstar_cg_method = {
    .name = "cg",
    .summary = "conjugate gradients; precond may also be any method, with precond.NAME=VALUE",
    .takes_methods = true,
    .parameters = parameters,
    .parameter_count = 1,
    .flops = cg_flops};

/* A product, five dot products and updates of its own, and three for each of 4.5 earlier
 * directions. */
static double gcr_flops(const hstar_operator *op, const hstar_values *values) {
    return jacobi_flops(op, values) - 2 + 13 + 4.5 * 7;
}

static const char *const no_preconditioner[] = {"none", NULL};
static const hstar_parameter gcr_parameter = {"precond", "or any method", HSTAR_CHOICE,
                                              .choices = no_preconditioner};

const hstar_method hstar_gcr_method = {
    .name = "gcr",
    .lowers_residual = true,
    .summary =
        "conjugate residuals, restarted after 10 steps; for convection, with precond=multigrid",
    .parameters = &gcr_parameter,
    .parameter_count = 1,
    .takes_methods = true,
    .flops = gcr_flops};
