#include "output/plot/axis.h"

#include <string.h>

/* An axis is logarithmic if its numbers span this factor. */
static const double least_logarithmic_span = 8;

static size_t index_on(const plot_axis *axis, plain_value value) {
    FOR_EACH (known, axis->values)
        if (value_is(known, value))
            return known_index;
    return SIZE_MAX;
}

void plot_axis_add(plot_axis *axis, plain_value value) {
    if (value.kind == VALUE_NONE || index_on(axis, value) != SIZE_MAX)
        return;
    size_t place = 0;
    while (place < axis->values.count && axis->values.at[place].number <= value.number)
        place++;
    LIST_ADD(axis->values, value);
    plain_value *values = axis->values.at;
    memmove(values + place + 1, values + place, (axis->values.count - 1 - place) * sizeof *values);
    values[place] = value;
    const double least = values[0].number;
    axis->is_logarithmic =
        least > 0 && LIST_LAST(axis->values).number >= least_logarithmic_span * least;
}

plot_axis plot_axis_of(document_parts parts, size_t which) {
    const named_values first = parts.at[0].varied;
    if (which >= first.count)
        return (plot_axis){0};
    plot_axis axis = {.name = first.at[which].name};
    FOR_EACH (part, parts)
        plot_axis_add(&axis, values_get(part.varied, axis.name));
    return axis;
}

double plot_axis_place(const plot_axis *axis, plain_value value, bool by_rank) {
    if (by_rank || !plot_axis_has_numbers(axis))
        return (double)index_on(axis, value) + 1;
    return value.number;
}

void plot_axis_describe(figure *plot, const char *prefix, const plot_axis *axis, bool by_rank) {
    enum { TIC_DIGITS = 4 };
    by_rank = by_rank || !plot_axis_has_numbers(axis);
    const size_t tics = by_rank ? axis->values.count : 0;
    figure_text(plot, short_of("%s_name", prefix).text, axis->name);
    figure_number(plot, short_of("%s_log", prefix).text, axis->is_logarithmic && !by_rank);
    figure_number(plot, short_of("%s_tics", prefix).text, (double)tics);
    for (size_t tic = 0; tic < tics; tic++)
        figure_text(plot, short_of("%s_tic%zu", prefix, tic + 1).text,
                    value_text(axis->values.at[tic], TIC_DIGITS));
}
