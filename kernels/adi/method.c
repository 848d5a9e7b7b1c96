/* Peaceman-Rachford and interlacing ADI as methods: parameters, defaults and their search. */
#include "adi/method.h"

#include "core/common.h"

#include <math.h>

enum { MOST_SHIFTS = 4096 };

const char *const hstar_adi_phases[] = {"x", "y", NULL};

static const char *const families[] = {"pr", "wachspress", "optimal", NULL};
static const char *const orders[] = {"descending", "ascending", NULL};

static const hstar_parameter parameters[ADI_PARAMETERS] = {
    [ADI_SHIFTS] = {"shifts", "how the shifts are spaced", HSTAR_CHOICE, .choices = families},
    [ADI_M] = {"m", "shifts in a cycle", HSTAR_INTEGER, 1, MOST_SHIFTS, NULL},
    [ADI_ORDER] = {"order", "of the shifts in a cycle", HSTAR_CHOICE, .choices = orders},
};

static const char *conflict(const hstar_values *values) {
    return values->at[ADI_SHIFTS] == SHIFTS_WACHSPRESS && values->at[ADI_M] == 1
               ? "shifts=wachspress needs m of 2 or more"
               : NULL;
}

static void fill(hstar_values *values, size_t parameter, double value) {
    if (isnan(values->at[parameter]))
        values->at[parameter] = value;
}

/* The classic rule: neighbouring shifts differ by a factor (1 + √2)². */
static double geometric_cycle(adi_bounds bounds, double family) {
    const double steps = log(bounds.high / bounds.low) / (2 * log(1 + M_SQRT2));
    return ceil(steps) + (family == SHIFTS_WACHSPRESS ? 1 : 0);
}

static bool choose_adi(const hstar_system *system, double reduction, hstar_values *values) {
    const adi_bounds bounds = hstar_adi_bounds(system);
    const bool commute = !(hstar_system_features(system) & HSTAR_MASKED);
    fill(values, ADI_SHIFTS, SHIFTS_OPTIMAL);
    fill(values, ADI_ORDER, ORDER_DESCENDING);
    /* Where H and V commute, one cycle of optimal shifts can do the whole job. */
    const double whole_job =
        log(4 / fmax(reduction, 1e-16)) * log(4 * bounds.high / bounds.low) / (M_PI * M_PI);
    fill(values, ADI_M,
         commute && values->at[ADI_SHIFTS] == SHIFTS_OPTIMAL
             ? fmax(1, ceil(whole_job))
             : geometric_cycle(bounds, values->at[ADI_SHIFTS]));
    return true;
}

static bool choose_iadi(const hstar_system *system, double reduction, hstar_values *values) {
    (void)reduction;
    fill(values, ADI_SHIFTS, SHIFTS_PR);
    fill(values, ADI_ORDER, ORDER_ASCENDING);
    /* One shift more than plain ADI would take: short cycles make this method diverge. */
    fill(values, ADI_M, geometric_cycle(hstar_adi_bounds(system), values->at[ADI_SHIFTS]) + 1);
    return true;
}

static void try_families(const hstar_search *search, double m, double order) {
    for (size_t family = 0; family < SHIFT_FAMILIES; family++) {
        const hstar_values values = {
            .at = {[ADI_SHIFTS] = (double)family, [ADI_M] = m, [ADI_ORDER] = order}};
        const double given = search->given.at[ADI_SHIFTS];
        if ((isnan(given) || given == (double)family) && m >= 1 && !conflict(&values))
            search->trial(search->context, &values);
    }
}

/* Every family and order, with m moving outwards from theory's. */
static void tune(const hstar_system *system, const hstar_search *search) {
    const double centre = search->theory.at[ADI_M];
    const double longest = 4 * geometric_cycle(hstar_adi_bounds(system), SHIFTS_WACHSPRESS);
    const size_t reach =
        isnan(search->given.at[ADI_M]) ? (size_t)fmax(centre, longest - centre) : 0;
    for (size_t distance = 0; distance <= reach; distance++)
        for (size_t order = 0; order < ORDERS; order++) {
            const double given = search->given.at[ADI_ORDER];
            if (!isnan(given) && given != (double)order)
                continue;
            try_families(search, centre + (double)distance, (double)order);
            if (distance > 0)
                try_families(search, centre - (double)distance, (double)order);
        }
}

/* Each half step: 4 for the right side, and 4 for a Thomas solve with known pivots. */
static double adi_flops(const hstar_system *system, const hstar_values *values) {
    (void)system, (void)values;
    return 16;
}

/* Each half step adds 4 for each pair of an odd and an even line's unknowns. */
static double iadi_flops(const hstar_system *system, const hstar_values *values) {
    return adi_flops(system, values) + 4;
}

const hstar_method hstar_adi_method = {
    .name = "adi",
    .summary = "Peaceman-Rachford alternating directions",
    .parameters = parameters,
    .parameter_count = ADI_PARAMETERS,
    .classic_cost = 2.05,
    .flops = adi_flops,
    .conflict = conflict,
    .choose = choose_adi,
    .tune = tune,
};

const hstar_method hstar_iadi_method = {
    .name = "iadi",
    .summary = "interlacing ADI: odd lines first, then even lines with their correction",
    .parameters = parameters,
    .parameter_count = ADI_PARAMETERS,
    .flops = iadi_flops,
    .conflict = conflict,
    .choose = choose_iadi,
    .tune = tune,
};
