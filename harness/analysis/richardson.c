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

static double size_at(const json_t *meshes, size_t index) {
    return get_number(json_array_get(meshes, index), "n");
}

/* The order at which changes between three meshes have this ratio. It is 0 if they do not fall. */
static double order_of_changes(const json_t *meshes, size_t first, double ratio) {
    const double coarse = size_at(meshes, first + 1) / size_at(meshes, first),
                 fine = size_at(meshes, first + 2) / size_at(meshes, first + 1);
    extent order = {0, 8};
    while (extent_range(order) > 1e-6) {
        const double middle = (order.low + order.high) / 2;
        *((pow(coarse, middle) - 1) / (1 - pow(fine, -middle)) < ratio ? &order.low : &order.high) =
            middle;
    }
    return order.low;
}

static double order_at(const json_t *meshes, size_t first, const char *key) {
    const double ratio = get_number(json_array_get(meshes, first), key) /
                         get_number(json_array_get(meshes, first + 1), key);
    return text_is(key, "change")
               ? order_of_changes(meshes, first, ratio)
               : log(ratio) / log(size_at(meshes, first + 1) / size_at(meshes, first));
}

/* The last order counts if the one before agrees. A staircase's orders scatter, and their mean may
 * still do. */
static double observe_order(const json_t *meshes, const char *key, bool *is_settled) {
    const size_t needed = text_is(key, "change") ? 3 : 2, size = json_array_size(meshes);
    const size_t count = size < needed                     ? 0
                         : size - needed + 1 < MOST_ORDERS ? size - needed + 1
                                                           : MOST_ORDERS;
    double orders[MOST_ORDERS] = {NAN, NAN, NAN}, mean = 0;
    extent spread = extent_empty();
    for (size_t age = 0; age < count; age++) {
        spread = extent_with(spread, orders[age] = order_at(meshes, size - needed - age, key));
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

static void add_flux(json_t *fluxes, const json_t *meshes, const char *side, double scale) {
    const size_t last = json_array_size(meshes) - 1;
    double values[3];
    for (size_t age = 0; age < 3; age++)
        values[age] =
            get_number(json_object_get(json_array_get(meshes, last - age), "fluxes"), side);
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
    json_t *entry = put_object(fluxes, side);
    put_number(entry, "value", values[0] + rest);
    /* Roache's (1994) factor of 1.25. A flux that swings has its swings, and one that drifts has no
     * bound. */
    put_number(entry, "uncertainty",
               converges                  ? 1.25 * fabs(rest)
               : is_still || isnan(order) ? fabs(change) + fabs(earlier)
                                          : NAN);
    put_number(entry, "order", converges ? order : NAN);
}

static void add_fluxes(json_t *accuracy, const json_t *meshes) {
    json_t *fluxes = put_object(accuracy, "fluxes"), *value = NULL;
    json_t *finest = json_object_get(json_array_get(meshes, json_array_size(meshes) - 1), "fluxes");
    const char *side = NULL;
    double scale = 0;
    json_object_foreach (finest, side, value)
        scale += fabs(json_number_value(value));
    json_object_foreach (finest, side, value)
        add_flux(fluxes, meshes, side, scale);
}

void richardson_add(json_t *accuracy) {
    const json_t *meshes = json_object_get(accuracy, "meshes");
    const size_t count = json_array_size(meshes);
    const bool has_exact = json_object_get(json_array_get(meshes, 0), "exact_error");
    const char *key = has_exact ? "exact_error" : "change";
    const json_t *last = json_array_get(meshes, count - (has_exact ? 1 : 2));
    const bool is_exact = get_number(last, key) < rounding;
    bool is_settled = false;
    const double order = observe_order(meshes, key, &is_settled);
    put_text(accuracy, "source", has_exact ? "exact" : "richardson");
    put_number(accuracy, "order", is_exact ? NAN : order);
    put_flag(accuracy, "settled", is_settled || is_exact);
    json_object_set(accuracy, "worst_at", json_object_get(last, "worst_at"));
    double error = NAN;
    FOR_EACH_JSON (mesh, meshes) {
        const bool is_last = mesh_index + 1 == count;
        const double gain = pow(
            size_at(meshes, mesh_index - is_last) / size_at(meshes, mesh_index + !is_last), order);
        error = has_exact     ? get_number(mesh, key)
                : is_exact    ? (is_last ? error : get_number(mesh, key))
                : !is_settled ? NAN
                : is_last     ? error * gain
                              : get_number(mesh, key) / (1 - gain);
        put_number(mesh, "mesh_error", error);
    }
    add_fluxes(accuracy, meshes);
}

double richardson_size_for(const json_t *accuracy, double error) {
    const json_t *meshes = json_object_get(accuracy, "meshes");
    size_t passes = json_array_size(meshes);
    while (passes > 0 && get_number(json_array_get(meshes, passes - 1), "mesh_error") <= error)
        passes--;
    if (passes == 0)
        return size_at(meshes, 0);
    const double known = get_number(json_array_get(meshes, passes - 1), "mesh_error");
    const double order =
        passes < json_array_size(meshes) ? order_at(meshes, passes - 1, "mesh_error")
        : json_is_true(json_object_get(accuracy, "settled")) ? get_number(accuracy, "order")
                                                             : NAN;
    return size_at(meshes, passes - 1) * pow(known / error, 1 / order);
}
