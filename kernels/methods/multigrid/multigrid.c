#include "methods/multigrid/multigrid.h"

#include "base/arena.h"
#include "methods/multigrid/amg/amg.h"
#include "methods/relax/sor.h"

#include <math.h>

static const char *const shapes[] = {"v", "w", "full", NULL};

static const char *const smoothers[] = {"seidel", "line", NULL};

static const hstar_parameter parameters[MULTIGRID_PARAMETERS] = {
    [MULTIGRID_CYCLE] = {"cycle", "shape of a cycle; full is the F-cycle", HSTAR_CHOICE,
                         .choices = shapes},
    [MULTIGRID_PRE] = {"pre", "sweeps before the coarse correction", HSTAR_INTEGER, 0,
                       MULTIGRID_MOST_SWEEPS, NULL},
    [MULTIGRID_POST] = {"post", "sweeps after it", HSTAR_INTEGER, 0, MULTIGRID_MOST_SWEEPS, NULL},
    [MULTIGRID_OMEGA] = {"omega", "relaxation factor of the sweeps", HSTAR_REAL, 0, 2, NULL},
    [MULTIGRID_COARSENING] = {"coarsening", "for Fedorenko's cycle: the ratio of spacings",
                              HSTAR_INTEGER, 2, 3, NULL},
    [MULTIGRID_SMOOTHER] = {"smoother", "for Fedorenko's cycle", HSTAR_CHOICE,
                            .choices = smoothers},
    [MULTIGRID_INNER] = {"inner", "for Fedorenko's cycle: post on the coarser levels",
                         HSTAR_INTEGER, 0, MULTIGRID_MOST_SWEEPS, NULL},
};

cycle_settings hstar_multigrid_settings(const hstar_values *values) {
    const double *at = values->at;
    const double coarse_post = at[isnan(at[MULTIGRID_INNER]) ? MULTIGRID_POST : MULTIGRID_INNER];
    return (cycle_settings){(cycle_shape)at[MULTIGRID_CYCLE], (size_t)at[MULTIGRID_PRE],
                            (size_t)at[MULTIGRID_POST], (size_t)coarse_post, at[MULTIGRID_OMEGA]};
}

const char *hstar_multigrid_refusal(const hstar_values *values) {
    const double *at = values->at;
    return isnan(at[MULTIGRID_COARSENING]) && isnan(at[MULTIGRID_SMOOTHER]) &&
                   isnan(at[MULTIGRID_INNER])
               ? NULL
               : "Fedorenko's cycle is serial, and only in the naive variant, for a regular system "
                 "in two dimensions";
}

size_t hstar_multigrid_meshes(coarse_mesh meshes[MULTIGRID_MOST_LEVELS], void *arena,
                              const hstar_operator *op, hstar_team team) {
    hstar_runs runs[2];
    if (!hstar_runs_find(&runs[HSTAR_X], arena, &op->grid, HSTAR_X, team) ||
        !hstar_runs_find(&runs[HSTAR_Y], arena, &op->grid, HSTAR_Y, team))
        return 0;
    for (size_t depth = 0; depth < MULTIGRID_MOST_LEVELS; depth++) {
        if (!hstar_coarsen(&meshes[depth], arena, op, runs, depth, team))
            return 0;
        if (meshes[depth].unknowns == 0)
            return depth;
    }
    return MULTIGRID_MOST_LEVELS;
}

static double unknowns_at(const hstar_operator *op, size_t x_spacing, size_t spacing) {
    if (!hstar_grid_is_masked(&op->grid))
        return (double)(divide_up(op->grid.ny, spacing) - 1) *
               (double)(divide_up(op->grid.nx, x_spacing) - 1);
    size_t count = 0;
    for (size_t j = spacing; j < op->grid.ny; j += spacing)
        for (size_t i = x_spacing; i < op->grid.nx; i += x_spacing)
            count += op->grid.unknown[j * (op->grid.nx + 1) + i];
    return (double)count;
}

double hstar_multigrid_visits_at(cycle_shape shape, size_t depth) {
    if (shape == CYCLE_V)
        return 1;
    return shape == CYCLE_W ? ldexp(1, (int)depth) : (double)depth + 1;
}

double hstar_multigrid_visits(const hstar_operator *op, cycle_shape shape) {
    double total = (double)op->grid.unknowns;
    if (!operator_is_helmholtz(op)) {
        for (size_t depth = 1; (size_t)1 << depth < op->grid.ny; depth++)
            total +=
                hstar_multigrid_visits_at(shape, depth) * unknowns_at(op, 1, (size_t)1 << depth);
        return total / (double)op->grid.unknowns;
    }
    for (size_t depth = 1; (size_t)1 << depth < op->grid.nx; depth++)
        total += hstar_multigrid_visits_at(shape, depth) *
                 unknowns_at(op, (size_t)1 << depth, (size_t)1 << depth);
    return total / (double)op->grid.unknowns;
}

/* The dropped rows are solved once more on each side of a correction. */
static double line_sweeps(cycle_settings settings) {
    return (double)(settings.pre + settings.post) + 1;
}

double hstar_multigrid_line_bytes(const hstar_operator *op, cycle_settings settings) {
    return (line_sweeps(settings) + 0.5) *
           (64 + 96 * (hstar_multigrid_visits(op, settings.shape) - 1));
}

/* On every level: the sweeps, 6 for the residual, 2.5 to restrict it and 3 to interpolate. */
static double flops(const hstar_operator *op, const hstar_values *values) {
    const cycle_settings settings = hstar_multigrid_settings(values);
    if (hstar_multigrid_refusal(values)) {
        const double sweep = hstar_sor_method.flops(op, values) +
                             (values->at[MULTIGRID_SMOOTHER] == SMOOTHER_LINE ? 2 : 0);
        const size_t factor = (size_t)values->at[MULTIGRID_COARSENING];
        double total = sweep * (double)(settings.pre + settings.post + 2);
        for (size_t depth = 1, spacing = factor; 2 * spacing <= op->grid.nx;
             depth++, spacing *= factor)
            total += hstar_multigrid_visits_at(settings.shape, depth) *
                     unknowns_at(op, spacing, spacing) / (double)op->grid.unknowns * sweep *
                     ((double)settings.pre + values->at[MULTIGRID_INNER] + 2);
        return total;
    }
    if (!operator_is_helmholtz(op)) /* lines cost 12 with five points and 20 with nine */
        return (line_sweeps(settings) + 0.5) *
               (12 + 20 * (hstar_multigrid_visits(op, settings.shape) - 1));
    return hstar_multigrid_visits(op, settings.shape) *
           (SOR_FLOPS * (double)(settings.pre + settings.post) + 6 + 2.5 + 3);
}

static const char *conflict(const hstar_values *values) {
    return values->at[MULTIGRID_PRE] == 0 && values->at[MULTIGRID_POST] == 0
               ? "pre and post cannot both be 0"
               : NULL;
}

/* amg has one number of sweeps for both sides of a correction, and nothing like the others. */
static const hstar_method *hand_over(unsigned traits, const hstar_values *own,
                                     hstar_values *theirs) {
    const double *at = own->at;
    theirs->at[AMG_SWEEPS] = fmax(at[MULTIGRID_PRE], at[MULTIGRID_POST]);
    const bool carries_over = isnan(fmax(at[MULTIGRID_CYCLE], at[MULTIGRID_OMEGA])) &&
                              !hstar_multigrid_refusal(own) && theirs->at[AMG_SWEEPS] != 0 &&
                              !(fabs(at[MULTIGRID_PRE] - at[MULTIGRID_POST]) > 0);
    return traits & GENERAL_TRAITS && carries_over ? &hstar_amg_method : NULL;
}

const hstar_method hstar_multigrid_method = {
    .name = "multigrid",
    .cuts_evenly = true,
    .summary = "multigrid, with line smoothing for variable coefficients; an iteration is a cycle",
    .parameters = parameters,
    .parameter_count = MULTIGRID_PARAMETERS,
    .flops = flops,
    .conflict = conflict,
    .hand_over = hand_over,
};
