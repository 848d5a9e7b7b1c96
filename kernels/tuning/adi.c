/* The cycles of shifts of the ADI methods. */
#include "base/arena.h"
#include "methods/adi/variable.h"
#include "methods/spectrum/line_spectrum.h"
#include "tuning/adi_trial.h"
#include "tuning/builtin.h"

#include <math.h>

static void fill(hstar_values *values, size_t parameter, double value) {
    if (isnan(values->at[parameter]))
        values->at[parameter] = value;
}

/* Whether theory can stand in for a trial. It then scales the shifts by area. */
static bool follows_theory(const hstar_operator *op, const hstar_values *values) {
    return adi_takes_form(op, values) && hstar_adi_has_box_spectra(op);
}

static void scale_by_area(const hstar_operator *op, hstar_values *values) {
    if (operator_is_variable(op))
        fill(values, ADI_SCALING, SCALING_AREA);
}

/* Each half step of a cycle of m optimal shifts leaves 2 exp(-π² m / (2 log(4 high / low))). */
static double whole_job(adi_theory theory, double reduction) {
    const double each_half = pow(fmax(reduction, 1e-16), 1 / theory.damping_halves);
    const double width = log(4 * theory.bounds.high / theory.bounds.low);
    return fmax(1, ceil(2 * log(2 / each_half) * width / (M_PI * M_PI)));
}

static bool choose_adi(const hstar_goal *goal, hstar_values *values) {
    const hstar_operator *op = goal->op;
    if (values->at[ADI_RHO] >= 1)
        return true;
    fill(values, ADI_SHIFTS, SHIFTS_OPTIMAL);
    /* Where H and V commute, one cycle of optimal shifts can do the whole job. */
    const bool takes_one_cycle = isnan(values->at[ADI_M]) && hstar_adi_commutes(op, values) &&
                                 values->at[ADI_SHIFTS] == SHIFTS_OPTIMAL;
    /*
     * With an insulated side or a film, u is often far larger than its range. That cycle then
     * leaves too much smooth error, and a second one removes it soonest if it begins with its small
     * shifts.
     */
    const bool may_have_offset = takes_one_cycle && !hstar_adi_has_fixed_sides(op);
    fill(values, ADI_ORDER, may_have_offset ? ORDER_ASCENDING : ORDER_DESCENDING);
    if (!follows_theory(op, values))
        return hstar_adi_choose_by_trial(goal, values);
    scale_by_area(op, values);
    const adi_theory theory = hstar_adi_theory(op, values);
    fill(values, ADI_M,
         takes_one_cycle ? whole_job(theory, goal->reduction)
                         : hstar_adi_geometric_cycle(theory.bounds, values->at[ADI_SHIFTS]));
    return true;
}

static bool choose_iadi(const hstar_goal *goal, hstar_values *values) {
    const hstar_operator *op = goal->op;
    if (values->at[ADI_RHO] >= 1)
        return true;
    fill(values, ADI_SHIFTS, SHIFTS_PR);
    fill(values, ADI_ORDER, ORDER_ASCENDING);
    if (!follows_theory(op, values))
        return hstar_adi_choose_by_trial(goal, values);
    scale_by_area(op, values);
    const adi_bounds bounds = hstar_adi_theory(op, values).bounds;
    /* One shift more than plain ADI would take: short cycles make this method diverge. */
    fill(values, ADI_M, hstar_adi_geometric_cycle(bounds, values->at[ADI_SHIFTS]) + 1);
    return true;
}

/* A shift damps a narrower band than in Peaceman-Rachford, so the cycle is longer. */
static bool choose_douglas(const hstar_goal *goal, hstar_values *values) {
    if (values->at[ADI_RHO] >= 1)
        return true;
    const adi_bounds bounds = hstar_adi_covering_bounds(goal->op, goal->team);
    fill(values, ADI_SHIFTS, values->at[ADI_M] == 1 ? SHIFTS_PR : SHIFTS_WACHSPRESS);
    fill(values, ADI_ORDER, ORDER_DESCENDING);
    fill(values, ADI_M, hstar_adi_geometric_cycle(bounds, values->at[ADI_SHIFTS]) + 1);
    return bounds.low > 0;
}

enum { MODES = 256, MOST_PREDICTED = 100000 };

/* Where H and V commute: what is left of modes from all over the spectrum. */
typedef struct {
    adi_theory theory;
    adi_cycle cycle;
    size_t done;
    double kept[MODES];
} mode_survey;

/*
 * Returns an arena, or NULL where theory does not tell. The map onto one interval changes no mode's
 * factor, so the survey takes place there. A user's own shifts do not follow that map.
 */
static mode_survey *survey_modes(const hstar_operator *op, const hstar_values *values) {
    if (op->grid.axes == 3 || !hstar_adi_commutes(op, values) ||
        (operator_is_variable(op) && values->at[ADI_RHO] >= 1))
        return NULL;
    mode_survey *modes = hstar_arena_new(sizeof *modes);
    if (!modes)
        return NULL;
    modes->theory = hstar_adi_theory(op, values);
    return hstar_adi_cycle_within(&modes->cycle, modes, values, modes->theory.bounds)
               ? modes
               : hstar_arena_abandon(modes);
}

/* Returns the most that a mode has kept after one more iteration. */
static double advance(mode_survey *modes) {
    const double rho = modes->cycle.rho[modes->done % modes->cycle.m];
    const adi_bounds bounds = modes->theory.bounds;
    const double spacing = pow(bounds.high / bounds.low, 1.0 / (MODES - 1));
    double eigenvalue = bounds.low;
    double worst = 0;
    for (size_t mode = 0; mode < MODES; mode++) {
        const double kept = modes->kept[mode] =
            (modes->done > 0 ? modes->kept[mode] : 1) * (eigenvalue - rho) / (eigenvalue + rho);
        worst = kept * kept > worst ? kept * kept : worst;
        eigenvalue *= spacing;
    }
    modes->done++;
    return pow(worst, modes->theory.damping_halves / 2);
}

/* The first iteration after which no mode keeps more than `reduction`. */
static double predict(const hstar_goal *goal, const hstar_values *values) {
    mode_survey *modes = survey_modes(goal->op, values);
    double count = NAN;
    while (modes && isnan(count) && modes->done < MOST_PREDICTED)
        count = advance(modes) <= goal->reduction ? (double)modes->done : NAN;
    hstar_arena_free(modes);
    return count;
}

/* Returns whether the condition number is within a small multiple of Laplace's with fixed sides. */
static bool rounds_like_laplace(const hstar_operator *op) {
    const double most_excess = 16;
    const constant_form form = operator_constants(op);
    adi_bounds sum = {form.reaction, form.reaction};
    double least_step = INFINITY; /* from the constant to the next mode */
    for (size_t axis = 0; axis < op->grid.axes; axis++) {
        sum.low += form.coupling[axis] * hstar_line_eigenvalue(op, axis, 0);
        sum.high += form.coupling[axis] * hstar_line_highest_eigenvalue(op, axis);
        if (op->singular)
            least_step = fmin(least_step, form.coupling[axis] * hstar_line_eigenvalue(op, axis, 1));
    }
    const adi_bounds laplace = hstar_adi_bounds(op);
    const double condition = sum.high / (op->singular ? least_step : sum.low);
    return condition <= most_excess * laplace.high / laplace.low;
}

/* The stopping rule adds the rounding of Laplace's equation to this, and so no more may occur. */
static double contraction(const hstar_operator *op, const hstar_values *values) {
    if (operator_is_variable(op) && !(operator_is_constant(op) && rounds_like_laplace(op)))
        return NAN;
    mode_survey *modes = survey_modes(op, values);
    double worst = NAN;
    while (modes && modes->done < modes->cycle.m)
        worst = advance(modes);
    hstar_arena_free(modes);
    return worst;
}

static void try_families(const hstar_search *search, double m, double order) {
    for (size_t family = 0; family < SHIFT_FAMILIES; family++) {
        hstar_values values = search->theory;
        values.at[ADI_SHIFTS] = (double)family;
        values.at[ADI_M] = m;
        values.at[ADI_ORDER] = order;
        const double given = search->given.at[ADI_SHIFTS];
        if ((isnan(given) || given == (double)family) && m >= 1 &&
            !search->method->conflict(&values))
            search->trial(search->context, &values);
    }
}

/* Every family and order, with m moving outwards from theory's. */
static void search_cycles(const hstar_operator *op, const hstar_search *search) {
    if (search->given.at[ADI_RHO] >= 1)
        return;
    const double centre = search->theory.at[ADI_M];
    const double longest = 4 * hstar_adi_geometric_cycle(hstar_adi_bounds(op), SHIFTS_WACHSPRESS);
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

const hstar_tuning hstar_adi_tuning = {choose_adi, .heeds_reduction = true, search_cycles, predict,
                                       contraction};
const hstar_tuning hstar_iadi_tuning = {choose_iadi, .search = search_cycles};
const hstar_tuning hstar_douglas_tuning = {choose_douglas, .search = search_cycles};
