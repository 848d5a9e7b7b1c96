#include "problems/arrays/corner.h"

#include <math.h>

/* A label may miss a position by this share of the domain, since it is printed with few digits. */
static const double label_rounding = 2e-3;

/* What the would-be labels along one axis are, from the least like labels to the most. */
typedef enum { NOT_IN_ORDER, ELSEWHERE, PERHAPS_PLACED, SURELY_PLACED } label_fit;

static bool is_in_order(const double *labels, size_t count, size_t step) {
    const double direction = labels[(count - 1) * step] - labels[0];
    for (size_t at = 1; at < count; at++)
        if (!((labels[at * step] - labels[(at - 1) * step]) * direction > 0))
            return false;
    return isfinite(direction);
}

static label_fit fit_of(const grid_data *table, size_t axis, const problem_outline *outline) {
    const size_t step = axis == 0 ? 1 : table->columns;
    const size_t count = table->count[axis] - 1;
    const double *labels = table->values + step;
    if (!is_in_order(labels, count, step))
        return NOT_IN_ORDER;
    if (counts_up(labels, count, step))
        return labels[0] == 0 ? SURELY_PLACED : PERHAPS_PLACED;
    const double *range = outline->box + 2 * outline->axes[axis];
    const double length = range[1] - range[0];
    const double last = labels[(count - 1) * step];
    const double low_inset = (fmin(labels[0], last) - range[0]) / length;
    const double high_inset = (range[1] - fmax(labels[0], last)) / length;
    const bool starts_at_end = fabs(low_inset) < label_rounding;
    const bool is_centred = fabs(low_inset - high_inset) < label_rounding;
    const bool are_centres = fabs(low_inset - 0.5 / (double)count) < label_rounding;
    if (is_centred && (starts_at_end || are_centres))
        return SURELY_PLACED;
    const bool covers = low_inset < label_rounding && high_inset < label_rounding;
    return starts_at_end || is_centred || covers ? PERHAPS_PLACED : ELSEWHERE;
}

static bool has_mesh_shape(const problem_outline *outline, size_t columns, size_t rows) {
    /* One more value than there are cells along each axis would be one for each point. */
    const size_t as_points = outline->by_cells ? 0 : 1;
    const size_t counts[] = {columns, rows};
    for (size_t axis = 0; axis < 2; axis++)
        if (!outline_states_count(outline, axis, counts[axis] - as_points) ||
            !outline_states_count(outline, axis, counts[axis] - as_points + 1))
            return false;
    return true;
}

static bool has_further_gaps(const grid_data *table) {
    for (size_t at = 1; at < grid_data_size(table); at++)
        if (isnan(table->values[at]))
            return true;
    return false;
}

bool corner_has_labels(grid_data *table, const problem_outline *outline) {
    if (!outline || !outline->has_region || outline->axis_count < 2)
        return true;
    const label_fit top = fit_of(table, 0, outline);
    const label_fit side = fit_of(table, 1, outline);
    const label_fit fit = top < side ? top : side;
    if (fit == SURELY_PLACED || has_mesh_shape(outline, table->columns - 1, table->rows - 1))
        return true;
    if (has_mesh_shape(outline, table->columns, table->rows))
        return false;
    /* Labels that are sure along one axis only are those of a table that wants sorting. */
    if (fit == NOT_IN_ORDER)
        return top == SURELY_PLACED;
    /* A table of just the region's points need not reach the sides, but then it has gaps. */
    const bool has_labels = fit == PERHAPS_PLACED || has_further_gaps(table);
    table->doubt = has_labels ? "its first row and column were taken for labels; if they are, "
                                "write y in its corner, and if they are values, save it as .npy"
                              : "its first value was taken for a gap; if it is one, save it as "
                                ".npy, and if its first row and column are labels, write y there";
    return has_labels;
}
