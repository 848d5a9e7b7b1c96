#include "analysis/experiments/heat.h"

#include "base/arena.h"
#include "kernel/passes.h"
#include "methods/adi/adi.h"
#include "methods/registry.h"
#include "methods/relax/sor.h"
#include "solver/arrays.h"

#include <math.h>

void heat_exact(size_t n, double t, bool discrete_space, double *u) {
    const size_t width = 2 * n + 1;
    const double h = 1 / (double)n;
    double *line = allocate(width, sizeof *line);
    for (size_t mode = 1; mode < (discrete_space ? 2 * n : 2000); mode += 2) {
        const double angle = M_PI / 4 * (double)mode * h;
        const double weight = discrete_space ? h / tan(angle) : h / angle;
        const double decay = exp(-t * pow(2 * (discrete_space ? sin(angle) : angle) / h, 2));
        for (size_t i = 1; i < 2 * n; i++)
            line[i] += weight * decay * sin(2 * angle * (double)i);
    }
    for (size_t at = 0; at < width * width; at++)
        u[at] = line[at % width] * line[at / width];
    free(line);
}

void heat_set_steps(kernel_choice *adi, size_t n, const double *dt, size_t count) {
    adi->given = hstar_values_open();
    adi->given.at[ADI_RHO] = (double)count;
    for (size_t step = 0; step < count; step++)
        adi->given.list[step] = 1 / ((double)(n * n) * dt[step]);
}

double heat_sor_radius(size_t n, double dt) {
    const double mu = 4 * cos(M_PI / 2 / (double)n) / (4 + 1 / ((double)(n * n) * dt));
    return 2 / (1 + sqrt(1 - mu * mu)) - 1;
}

/* Until the change in a sweep is below the tolerance. */
static size_t count_sweeps(hstar_passes *passes, double tolerance, double *u) {
    size_t sweeps = 0;
    for (double change = INFINITY; change > tolerance; sweeps++) {
        hstar_passes_iterate(passes, 1);
        hstar_plan_store(passes->plan, passes->u);
        change = 0;
        for (size_t at = 0; at < passes->assembly->op.grid.nodes; at++) {
            const double step = fabs(passes->u[at] - u[at]);
            change = step > change ? step : change;
            u[at] = passes->u[at];
        }
    }
    return sweeps;
}

/* With steps of √rho the equation is u - (u_xx + u_yy) = the old u. */
static hstar_assembly *backward_euler(size_t n, double dt) {
    const hstar_mesh_axis axis = {2 * n, .step = 1 / ((double)n * sqrt(dt))};
    array_equation equation = {.mesh = {axis, axis}};
    double *ones = allocate(mesh_nodes(equation.mesh), sizeof *ones);
    for (size_t at = 0; at < mesh_nodes(equation.mesh); at++)
        ones[at] = 1;
    equation.reaction = ones;
    hstar_assembly *assembly = hstar_arrays_assemble(&equation, ONE_THREAD);
    free(ones);
    return assembly;
}

double heat_implicit_step(size_t n, double dt, double tolerance, size_t *sweeps, double *u) {
    hstar_assembly *assembly = backward_euler(n, dt);
    hstar_config config = {assembly ? &assembly->op : NULL, hstar_values_open(),
                           .team = {.threads = 1}};
    config.values.at[SOR_OMEGA] = 1 + heat_sor_radius(n, dt);
    config.kernel =
        hstar_kernel_fastest(&hstar_sor_method, HSTAR_GENERIC, HSTAR_VARIABLE, &config.values);
    hstar_plan plan;
    hstar_passes *passes = assembly && hstar_plan_init(&plan, &config)
                               ? hstar_passes_new(assembly, &plan, &config)
                               : NULL;
    if (!passes)
        quit(EXIT_FAILED, "out of memory for an implicit step at n = %zu", n);
    hstar_passes_take(passes, &(hstar_forcing){.source = u, .values = u}, false);
    const double start = clock_seconds();
    if (*sweeps > 0)
        hstar_passes_iterate(passes, *sweeps);
    else
        *sweeps = count_sweeps(passes, tolerance, u);
    const double seconds = clock_seconds() - start;
    hstar_passes_give(passes, u);
    hstar_plan_free(&plan);
    hstar_arena_free(passes);
    hstar_arena_free(assembly);
    return seconds;
}
