#include "output/plot/axis.h"

#include <string.h>

/* An axis is logarithmic if its numbers span this factor. */
static const double least_logarithmic_span = 8;

enum { TIC_DIGITS = 4 };

/* Returns the place after the last value that is at most this number. A word counts as 0. */
static size_t place_after(const plot_axis *axis, double number) {
    size_t low = 0;
    for (size_t high = axis->values.count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (axis->values.at[middle].number <= number)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static size_t index_on(const plot_axis *axis, plain_value value) {
    size_t place = place_after(axis, value.number);
    while (place-- > 0 && axis->values.at[place].number == value.number)
        if (value_is(axis->values.at[place], value))
            return place;
    return SIZE_MAX;
}

/* Returns whether two neighbouring values would look alike with so few digits. */
static bool has_lookalikes(const plot_axis *axis, int digits) {
    const plain_value *values = axis->values.at;
    for (size_t index = 1; index < axis->values.count; index++)
        if (text_is(value_text(values[index - 1], digits), value_text(values[index], digits)))
            return true;
    return false;
}

void plot_axis_add(plot_axis *axis, plain_value value) {
    if (value.kind == VALUE_NONE || index_on(axis, value) != SIZE_MAX)
        return;
    const size_t place = place_after(axis, value.number);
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
    axis.is_crowded = has_lookalikes(&axis, SHOWN_DIGITS);
    return axis;
}

double plot_axis_place(const plot_axis *axis, plain_value value, bool by_rank) {
    if (by_rank || !plot_axis_has_numbers(axis))
        return (double)index_on(axis, value) + 1;
    return value.number;
}

void plot_axis_describe(figure *plot, const char *prefix, const plot_axis *axis, bool by_rank) {
    by_rank = by_rank || !plot_axis_has_numbers(axis);
    const size_t tics = by_rank ? axis->values.count : 0;
    figure_text(plot, short_of("%s_name", prefix).text, axis->name);
    figure_number(plot, short_of("%s_log", prefix).text, axis->is_logarithmic && !by_rank);
    figure_number(plot, short_of("%s_tics", prefix).text, (double)tics);
    const bool needs_all_digits = has_lookalikes(axis, TIC_DIGITS);
    for (size_t tic = 0; tic < tics; tic++) {
        const plain_value value = axis->values.at[tic];
        figure_text(plot, short_of("%s_tic%zu", prefix, tic + 1).text,
                    needs_all_digits ? varied_value_text(value) : value_text(value, TIC_DIGITS));
    }
}
