/* The figures of one solve. */
#include "plot/figure.h"

void draw_history(gallery *owner) {
    static const char *const names[] = {"largest error", "relative residual"};
    const json_t *result = json_array_get(json_object_get(owner->document, "results"), 0);
    figure *plot = figure_new(owner, "history", 0);
    figure_text(plot, "kernel", result_label(result));
    figure_text(plot, "status", get_text(result, "status"));
    figure_number(plot, "n", get_number(result, "n"));
    figure_number(plot, "tolerance", get_number(result, "tolerance"));
    for (size_t column = 0; column < COUNT_OF(names); column++) {
        figure_curve(plot, names[column], column);
        FOR_EACH_JSON (row, json_object_get(result, "history")) {
            const double value = json_number_value(json_array_get(row, column + 1));
            if (value > 0)
                FIGURE_POINT(plot, json_number_value(json_array_get(row, 0)), value);
        }
    }
    figure_finish(plot);
}
