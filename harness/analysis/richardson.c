#include "analysis/richardson.h"

#include "base/base.h"
#include "base/extent.h"
#include "base/statistics.h"

#include <math.h>

/* Below this order the changes are so small a part of the error that they do not tell its size. */
static const double least_order = 0.4;
/* A change below this is that of rounding: the mesh solves the problem exactly. */
static const double rounding = 1e-11;

enum { MOST_ORDERS = 3 };

static double size_at(mesh_list meshes, size_t index) {
    return (double)meshes.at[index]->n;
}

/* The order at which changes between three meshes have this ratio. It is 0 if they do not fall. */
static double order_of_changes(mesh_list meshes, size_t first, double ratio) {
    const double coarse = size_at(meshes, first + 1) / size_at(meshes, first),
                 fine = size_at(meshes, first + 2) / size_at(meshes, first + 1);
    extent order = {0, 8};
    while (extent_range(order) > 1e-6) {
        const double middle = (order.low + order.high) / 2;
        if ((pow(coarse, middle) - 1) / (1 - pow(fine, -middle)) < ratio)
            order.low = middle;
        else
            order.high = middle;
    }
    return order.low;
}

/* Returns the order at which an error falls by this ratio from one mesh to the next. */
static double order_of_errors(mesh_list meshes, size_t first, double ratio) {
    return log(ratio) / log(size_at(meshes, first + 1) / size_at(meshes, first));
}

static double order_at(mesh_list meshes, size_t first, bool has_exact) {
    const mesh_record *coarse = meshes.at[first];
    const mesh_record *fine = meshes.at[first + 1];
    return has_exact ? order_of_errors(meshes, first, coarse->exact_error / fine->exact_error)
                     : order_of_changes(meshes, first, coarse->change / fine->change);
}

/* The last order counts if the one before agrees. A staircase's orders scatter, and their mean may
 * still do. */
static double observe_order(mesh_list meshes, bool has_exact, bool *is_settled) {
    const size_t needed = has_exact ? 2 : 3;
    const size_t size = meshes.count;
    const size_t count = size < needed                     ? 0
                         : size - needed + 1 < MOST_ORDERS ? size - needed + 1
                                                           : MOST_ORDERS;
    double orders[MOST_ORDERS] = {NAN, NAN, NAN}, mean = 0;
    extent spread = extent_empty();
    for (size_t age = 0; age < count; age++) {
        spread =
            extent_with(spread, orders[age] = order_at(meshes, size - needed - age, has_exact));
        mean += orders[age] / (double)count;
    }
    const bool agrees =
        count == 1 ? fabs(orders[0] - 2) < 0.25 : fabs(orders[0] - orders[1]) <= 0.2 * orders[0];
    const double order = agrees ? orders[0] : count > 0 ? mean : NAN;
    *is_settled =
        order >= least_order && order < 4.5 &&
        (agrees || (count == MOST_ORDERS && spread.low > 0.3 * mean && spread.high < 1.8 * mean));
    return order;
}

static flux_estimate *estimate_flux(mesh_list meshes, const char *side, double scale) {
    const size_t last = meshes.count - 1;
    double values[3];
    for (size_t age = 0; age < 3; age++)
        values[age] = value_number(values_get(meshes.at[last - age]->flux.sides, side));
    const double change = values[0] - values[1], earlier = values[1] - values[2];
    const double order = last >= 2 && change * earlier > 0
                             ? order_of_changes(meshes, last - 2, earlier / change)
                             : NAN;
    const bool is_still = fabs(change) + fabs(earlier) <= 1e-9 * scale,
               converges = order >= least_order && !is_still;
    const double rest =
        converges
            ? change / (pow(size_at(meshes, last) / size_at(meshes, last - 1), fmin(order, 2)) - 1)
            : 0;
    flux_estimate *entry = record_new(&flux_estimate_type);
    entry->side = side;
    entry->value = values[0] + rest;
    /* The factor of 1.25 is Roache's (1994). A flux that swings is as uncertain as its swings, and
     * one that drifts has no bound. */
    if (converges) {
        entry->uncertainty = 1.25 * fabs(rest);
        entry->order = order;
    } else if (is_still || isnan(order)) {
        entry->uncertainty = fabs(change) + fabs(earlier);
    }
    return entry;
}

static void add_fluxes(accuracy_record *accuracy) {
    const named_values finest = LIST_LAST(accuracy->meshes)->flux.sides;
    double scale = 0;
    FOR_EACH (side, finest)
        scale += fabs(side.value.number);
    FOR_EACH (side, finest)
        LIST_ADD(accuracy->fluxes, estimate_flux(accuracy->meshes, side.name, scale));
}

/* A mesh's error is the sum of all the changes after it, which fall by `gain` from each to the
 * next. */
static void errors_from_changes(mesh_list meshes, double order, bool is_exact) {
    for (size_t index = 0; index + 1 < meshes.count; index++) {
        const double gain =
            is_exact ? 0 : pow(size_at(meshes, index) / size_at(meshes, index + 1), order);
        const double error = finite_or_nan(meshes.at[index]->change / (1 - gain));
        meshes.at[index]->mesh_error = error;
        meshes.at[index + 1]->mesh_error = is_exact ? error : error * gain;
    }
}

void richardson_add(accuracy_record *accuracy) {
    const mesh_list meshes = accuracy->meshes;
    const bool has_exact = !isnan(meshes.at[0]->exact_error);
    const mesh_record *last = meshes.at[meshes.count - (has_exact ? 1 : 2)];
    const bool is_exact = (has_exact ? last->exact_error : last->change) < rounding;
    bool is_settled = false;
    const double order = observe_order(meshes, has_exact, &is_settled);
    accuracy->source = has_exact ? "exact" : "richardson";
    accuracy->order = is_exact ? NAN : finite_or_nan(order);
    accuracy->settled = answer_of(is_settled || is_exact);
    accuracy->worst_at = last->worst_at;
    FOR_EACH (mesh, meshes)
        mesh->mesh_error = mesh->exact_error;
    if (!has_exact && accuracy->settled == SAID_YES)
        errors_from_changes(meshes, order, is_exact);
    add_fluxes(accuracy);
}

double richardson_size_for(const accuracy_record *accuracy, double error) {
    const mesh_list meshes = accuracy->meshes;
    size_t first_enough = meshes.count;
    while (first_enough > 0 && meshes.at[first_enough - 1]->mesh_error <= error)
        first_enough--;
    if (first_enough == 0)
        return size_at(meshes, 0);
    const size_t before = first_enough - 1;
    const double known = meshes.at[before]->mesh_error;
    double order = accuracy->settled == SAID_YES ? accuracy->order : NAN;
    if (first_enough < meshes.count)
        order = order_of_errors(meshes, before, known / meshes.at[first_enough]->mesh_error);
    return size_at(meshes, before) * pow(known / error, 1 / order);
}
