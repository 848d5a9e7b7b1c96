#include "analysis/grid_convergence.h"

#include <math.h>

enum { LEAST_SAMPLES = 3, SAMPLES_FOR_SCATTER = 5, ORDER_STEPS = 400 };

static const double formal_order = 2, highest_order = 4;
/* An observed order this near to the formal one is taken to be that. */
static const double order_slack = 0.25;
/* A fit is steady if no sample strays from it by more than this share of its own error. */
static const double steady_misfit = 0.1;
/* Up to this share, a fit still comes nearer to the limit than the finest mesh does. */
static const double usable_misfit = 0.35;
/* The safety factors for a steady fit and for scattered samples are Roache's. */
static const double steady_safety = 1.25, scatter_safety = 3;
/* This factor is on a bound that already takes the worst of all the samples. */
static const double bound_safety = 2;
/* Higher terms may cancel by chance, so this share of a correction always stays in doubt. */
static const double least_doubt = 0.003;
/* If u converges at this order, no flux can grow without bound. */
static const double order_of_bounded_fluxes = 0.8;

/* value = limit + rest * coarseness^order */
typedef struct {
    double limit, rest, order;
    double squares; /* the weighted sum of the squared residuals */
} power_law;

/* Returns the mesh width of a sample over that of the finest. */
static double coarseness(sample_list samples, mesh_sample one) {
    return samples.at[0].n / one.n;
}

static double residual(power_law law, double width, double value) {
    return value - law.limit - law.rest * pow(width, law.order);
}

/* By least squares, with residuals in units of the mesh width, so that fine meshes count most. */
static power_law fit_with_order(sample_list samples, double order) {
    double weights = 0;
    double mean_power = 0;
    double mean_value = 0;
    FOR_EACH (one, samples) {
        const double width = coarseness(samples, one);
        const double weight = 1 / (width * width);
        weights += weight;
        mean_power += weight * pow(width, order);
        mean_value += weight * one.value;
    }
    mean_power /= weights;
    mean_value /= weights;
    double variance = 0;
    double covariance = 0;
    FOR_EACH (one, samples) {
        const double width = coarseness(samples, one);
        const double power = pow(width, order) - mean_power;
        variance += power * power / (width * width);
        covariance += power * (one.value - mean_value) / (width * width);
    }
    power_law law = {.rest = covariance / variance, .order = order};
    law.limit = mean_value - law.rest * mean_power;
    FOR_EACH (one, samples) {
        const double width = coarseness(samples, one);
        law.squares += pow(residual(law, width, one.value) / width, 2);
    }
    return law;
}

static power_law best_fit(sample_list samples) {
    power_law best = fit_with_order(samples, highest_order);
    for (size_t step = 1; step < ORDER_STEPS; step++) {
        const power_law law = fit_with_order(samples, highest_order * (double)step / ORDER_STEPS);
        if (law.squares < best.squares)
            best = law;
    }
    return best;
}

/* Returns the largest residual, as it would be on the finest mesh if it fell at this order. */
static double scatter(sample_list samples, power_law law, double order) {
    double largest = 0;
    FOR_EACH (one, samples) {
        const double width = coarseness(samples, one);
        largest = fmax(largest, fabs(residual(law, width, one.value)) / pow(width, order));
    }
    return largest;
}

/*
 * Returns the largest error of the finest value that any other sample implies, if errors fall at
 * this order. A mesh that is nearly as fine counts as one of twice the width, lest noise blow up.
 */
static double error_bound(sample_list samples, double order) {
    double largest = 0;
    FOR_EACH (one, samples) {
        const double gain = pow(fmax(2, coarseness(samples, one)), order);
        largest = fmax(largest, fabs(one.value - samples.at[0].value) / (gain - 1));
    }
    return largest;
}

/*
 * Extrapolates at the formal order. The uncertainty is what the limit would be off by if all the
 * residuals came from a term of first order, which is the slowest that may hide among them.
 */
static flux_estimate formal_limit(sample_list samples, double observed_order) {
    sample_list widths = {0};
    FOR_EACH (one, samples)
        LIST_ADD(widths, ((mesh_sample){one.n, coarseness(samples, one)}));
    const power_law law = fit_with_order(samples, formal_order);
    const power_law slow = fit_with_order(widths, formal_order);
    const double shift = fabs(slow.limit) * sqrt(law.squares / slow.squares);
    return (flux_estimate){.value = law.limit,
                           .uncertainty = steady_safety * shift + least_doubt * fabs(law.rest),
                           .order = observed_order};
}

static flux_estimate limit_of_changing(sample_list samples, const accuracy_record *accuracy) {
    const smoothness_record *problem = accuracy->smoothness;
    const bool u_settles = accuracy->settled == SAID_YES;
    const bool shows_scatter = samples.count >= SAMPLES_FOR_SCATTER;
    flux_estimate found = {.value = samples.at[0].value, .uncertainty = NAN, .order = NAN};
    if (problem->off_mesh && !shows_scatter)
        return found;

    const power_law law = best_fit(samples);
    /* At a low order, the rest is far larger than any change that was seen. */
    const double misfit = scatter(samples, law, law.order) / (fabs(law.rest) * fmin(1, law.order));
    const bool is_steady = misfit <= steady_misfit;
    const bool drifts = law.order < LEAST_ORDER;
    const bool is_bounded = u_settles && accuracy->order >= order_of_bounded_fluxes;
    if (drifts && is_steady && !is_bounded)
        return found;
    if (is_steady && !problem->off_mesh && fabs(law.order - formal_order) <= order_slack)
        return formal_limit(samples, law.order);

    /* Three fluxes may show any order by chance, so one that u cannot have is not believed. */
    const double believed = problem->highest_order < formal_order ? 1 : formal_order;
    if (misfit <= usable_misfit && shows_scatter && !drifts &&
        law.order <= believed * (1 + order_slack) && (is_steady || u_settles)) {
        const power_law used = fit_with_order(samples, fmin(law.order, believed));
        found.value = used.limit;
        found.order = law.order;
        found.uncertainty = steady_safety * fabs(used.rest) +
                            scatter_safety * scatter(samples, used, fmin(used.order, 1));
        return found;
    }

    /* Near a singular point, the error of a flux is about the square of that of u. */
    double order = 1;
    if (u_settles)
        order = fmin(order, 2 * accuracy->assumed_order);
    else if (!problem->has_points)
        order = LEAST_ORDER;
    if (is_steady)
        order = fmin(order, fmax(law.order, LEAST_ORDER));
    found.uncertainty = bound_safety * error_bound(samples, order);
    return found;
}

flux_estimate grid_limit(sample_list samples, double noise, const accuracy_record *accuracy) {
    flux_estimate found = {.value = samples.at[0].value, .uncertainty = NAN, .order = NAN};
    if (samples.count < LEAST_SAMPLES || *accuracy->doubt)
        return found;
    const double change = error_bound(samples, 1);
    if (change <= noise)
        found.uncertainty = change;
    else
        found = limit_of_changing(samples, accuracy);
    found.uncertainty += noise;
    return found;
}
