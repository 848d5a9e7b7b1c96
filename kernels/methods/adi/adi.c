/* Peaceman-Rachford and interlacing ADI as methods: their parameters and their cost. */
#include "methods/adi/adi.h"

#include <math.h>

enum { MOST_SHIFTS = 4096 };

static const char *const families[] = {"pr", "wachspress", "optimal", NULL};
static const char *const orders[] = {"descending", "ascending", NULL};

static const char *const scalings[] = {"area", "widlund", NULL};

static const hstar_parameter parameters[ADI_PARAMETERS] = {
    [ADI_SHIFTS] = {"shifts", "how the shifts are spaced", HSTAR_CHOICE, .choices = families},
    [ADI_M] = {"m", "shifts in a cycle", HSTAR_INTEGER, 1, MOST_SHIFTS, NULL},
    [ADI_ORDER] = {"order", "of the shifts in a cycle", HSTAR_CHOICE, .choices = orders},
    [ADI_RHO] = {"rho", "your own cycle of shifts, in place of the three above", HSTAR_LIST, 0,
                 1e100, NULL},
    [ADI_SCALING] = {"scaling", "of the shifts, for variable coefficients", HSTAR_CHOICE,
                     .choices = scalings},
};

static const char *conflict(const hstar_values *values) {
    const double *at = values->at;
    if (at[ADI_RHO] >= 1 && !(isnan(at[ADI_SHIFTS]) && isnan(at[ADI_M]) && isnan(at[ADI_ORDER])))
        return "rho lists the shifts, so it goes with none of shifts, m and order";
    return values->at[ADI_SHIFTS] == SHIFTS_WACHSPRESS && values->at[ADI_M] == 1
               ? "shifts=wachspress needs m of 2 or more"
               : NULL;
}

static size_t period(const hstar_values *values) {
    return (size_t)values->at[values->at[ADI_RHO] >= 1 ? ADI_RHO : ADI_M];
}

double hstar_adi_geometric_cycle(adi_bounds bounds, double family) {
    const double steps = log(bounds.high / bounds.low) / (2 * log(1 + M_SQRT2));
    return fmax(1, ceil(steps)) + (family == SHIFTS_WACHSPRESS ? 1 : 0);
}

bool hstar_adi_is_loosely_tied(const hstar_operator *op) {
    const double least_share = 1e-3;
    if (hstar_grid_is_masked(&op->grid))
        return false;
    /* The longest wave along an axis has an eigenvalue of about coupling / intervals^2. `lowest`
     * estimates the least eigenvalue of A. */
    const constant_form form = operator_constants(op);
    double lowest = form.reaction;
    double weakest_wave = INFINITY;
    double strongest_wave = 0;
    for (size_t axis = 0; axis < op->grid.axes; axis++) {
        const double intervals = (double)op->grid.intervals[axis];
        const double longest_wave = form.coupling[axis] / (intervals * intervals);
        const double outflow = form.ends[axis][0].outflow + form.ends[axis][1].outflow;
        lowest += fmin(longest_wave, form.coupling[axis] * outflow / intervals);
        weakest_wave = fmin(weakest_wave, longest_wave);
        strongest_wave = fmax(strongest_wave, longest_wave);
    }
    return (op->singular ? weakest_wave : lowest) < least_share * strongest_wave;
}

/* Each half step: 4 for the right side, and 4 for a Thomas solve with known pivots. With variable
 * coefficients, 8 and 10: the pivots are new each time. */
static double adi_flops(const hstar_operator *op, const hstar_values *values) {
    return adi_takes_form(op, values) ? 2 * (4 + 4) : 2 * (8 + 10);
}

/* Each half step adds 4 for each pair of an odd and an even line's unknowns. */
static double iadi_flops(const hstar_operator *op, const hstar_values *values) {
    return adi_flops(op, values) + 4;
}

static const char *refuses_values(unsigned traits, const hstar_values *values) {
    const bool needs_area_scaling = traits & (HSTAR_PERIODIC | HSTAR_NONSYMMETRIC);
    return needs_area_scaling && values->at[ADI_SCALING] == SCALING_WIDLUND
               ? "periodic sides and convection take only scaling=area"
               : NULL;
}

const hstar_method hstar_adi_method = {
    .name = "adi",
    .summary = "Peaceman-Rachford alternating directions",
    .parameters = parameters,
    .parameter_count = ADI_PARAMETERS,
    .classic_cost = 2.05,
    .divergence_hint = "a cycle of shifts can diverge where H and V do not commute: use multigrid, "
                       "leave m open, or try scaling=widlund or m=1",
    .flops = adi_flops,
    .refuses_values = refuses_values,
    .conflict = conflict,
    .period = period,
    .list_shifts = hstar_adi_list_shifts,
};

const hstar_method hstar_iadi_method = {
    .name = "iadi",
    .summary = "interlacing ADI: odd lines first, then even lines with their correction",
    .parameters = parameters,
    .parameter_count = ADI_PARAMETERS,
    .divergence_hint = "interlacing is not always stable: leave m open, or use adi or multigrid",
    .flops = iadi_flops,
    .conflict = conflict,
    .period = period,
    .list_shifts = hstar_adi_list_shifts,
};

/* The residual, a solve along each axis, and the update. */
static double douglas_flops(const hstar_operator *op, const hstar_values *values) {
    return op->grid.nz > 0 ? 8 + 3 * 5 : adi_flops(op, values);
}

const hstar_method hstar_douglas_method = {
    .name = "adi-dr",
    .summary = "Douglas-Rachford alternating directions, in two dimensions or three",
    .parameters = parameters,
    .parameter_count = ADI_SCALING,
    .divergence_hint =
        "a cycle of shifts can diverge where H and V do not commute: use multigrid, or try m=1",
    .flops = douglas_flops,
    .conflict = conflict,
    .period = period,
    .list_shifts = hstar_douglas_list_shifts,
};
