#include "output/plot/axis.h"

static size_t index_on(const plot_axis *axis, const json_t *value) {
    FOR_EACH_JSON (known, axis->values)
        if (json_equal(known, (json_t *)value))
            return known_index;
    return SIZE_MAX;
}

void plot_axis_add(plot_axis *axis, json_t *value) {
    size_t place = 0;
    while (place < json_array_size(axis->values) &&
           json_number_value(json_array_get(axis->values, place)) <= json_number_value(value))
        place++;
    if (value && index_on(axis, value) == SIZE_MAX)
        json_array_insert(axis->values, place, value);
    const double least = json_number_value(json_array_get(axis->values, 0));
    axis->is_logarithmic =
        least > 0 &&
        json_number_value(json_array_get(axis->values, json_array_size(axis->values) - 1)) >=
            8 * least;
}

plot_axis plot_axis_of(const json_t *points, size_t which) {
    json_t *first = json_array_get(points, 0);
    void *member = json_object_iter(first);
    plot_axis axis = {json_object_iter_key(which ? json_object_iter_next(first, member) : member),
                      json_array(), false};
    FOR_EACH_JSON (point, axis.name ? points : NULL)
        plot_axis_add(&axis, json_object_get(point, axis.name));
    return axis;
}

double plot_axis_place(const plot_axis *axis, const json_t *value, bool by_rank) {
    return by_rank || !json_is_number(json_array_get(axis->values, 0))
               ? (double)index_on(axis, value) + 1
               : json_number_value(value);
}

void plot_axis_describe(figure *plot, const char *prefix, const plot_axis *axis, bool by_rank) {
    by_rank |= !json_is_number(json_array_get(axis->values, 0));
    figure_text(plot, short_of("%s_name", prefix).text, axis->name);
    figure_number(plot, short_of("%s_log", prefix).text, axis->is_logarithmic && !by_rank);
    figure_number(plot, short_of("%s_tics", prefix).text,
                  by_rank ? (double)json_array_size(axis->values) : 0);
    FOR_EACH_JSON (value, by_rank ? axis->values : NULL)
        figure_text(plot, short_of("%s_tic%zu", prefix, value_index + 1).text,
                    json_is_string(value) ? json_string_value(value)
                                          : short_of("%.4g", json_number_value(value)).text);
}
