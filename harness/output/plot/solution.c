/* The picture of a solution, and of its error. */
#include "output/plot/figure.h"

#include <math.h>

/* Along an axis whose points are unevenly spaced. */
enum { UNEVEN_PIXELS = 400 };

typedef struct {
    const json_t *points;
    double first, step; /* of the pixels' centres */
    size_t pixels;
} picture_axis;

static double point_at(const json_t *points, size_t index) {
    return json_number_value(json_array_get(points, index));
}

static picture_axis axis_over(const json_t *points) {
    const size_t count = json_array_size(points);
    const double first = point_at(points, 0);
    const double length = point_at(points, count - 1) - first;
    bool is_even = true;
    for (size_t index = 1; index < count; index++)
        is_even &= fabs((point_at(points, index) - first) / length * (double)(count - 1) -
                        (double)index) < 0.51;
    const size_t pixels = count < 2 || !(length > 0) ? 0 : is_even ? count : UNEVEN_PIXELS;
    return (picture_axis){points, first, length / ((double)pixels - 1), pixels};
}

/* The point that is nearest to a pixel, from `index` on. */
static size_t point_for(picture_axis axis, size_t pixel, size_t index) {
    const double at = axis.first + (double)pixel * axis.step;
    if (axis.pixels == json_array_size(axis.points))
        return pixel;
    while (index + 1 < json_array_size(axis.points) &&
           point_at(axis.points, index) + point_at(axis.points, index + 1) < 2 * at)
        index++;
    return index;
}

static void add_remark(figure *plot, const case_result *result, const json_t *sketch) {
    char *remark = text_of("%s", "");
    if (isfinite(get_number(sketch, "t")))
        text_append(&remark, ", at t = %g by %s", get_number(sketch, "t"), result->label);
    if (isfinite(get_number(sketch, "z")))
        text_append(&remark, ": the slice at z = %g", get_number(sketch, "z"));
    if (get_count(sketch, "averaged_nodes") > 1)
        text_append(&remark, " (each pixel is the mean of %zu nodes)",
                    get_count(sketch, "averaged_nodes"));
    figure_text(plot, "remark", remark);
    free(remark);
}

static void draw_field(gallery *owner, const case_result *result, const char *key,
                       const char *name) {
    const json_t *sketch = result->solution;
    const json_t *values = json_object_get(sketch, key);
    const picture_axis x = axis_over(json_object_get(sketch, "x"));
    const picture_axis y = axis_over(json_object_get(sketch, "y"));
    figure *plot = figure_new(owner, "solution", 0);
    plot->name = short_of("%s", name);
    figure_number(plot, "n", (double)result->n);
    add_remark(plot, result, sketch);
    const char *const names[] = {"left",   "pixel_width",  "columns",
                                 "bottom", "pixel_height", "rows"};
    const double shape[] = {x.first, x.step, (double)x.pixels, y.first, y.step, (double)y.pixels};
    for (size_t index = 0; index < COUNT_OF(names); index++)
        figure_number(plot, names[index], shape[index]);
    for (size_t row = 0, j = 0; values && row < y.pixels; row++) {
        j = point_for(y, row, j);
        for (size_t column = 0, i = 0; column < x.pixels; column++) {
            const json_t *value =
                json_array_get(json_array_get(values, j), i = point_for(x, column, i));
            const double number = json_is_number(value) ? json_number_value(value) : NAN;
            fprintf(plot->data, "%zu %zu ", column, row);
            fprintf(plot->data, isnan(number) ? "NaN\n" : "%.12g\n", number);
            plot->least_y = fmin(plot->least_y, number);
            plot->most_y = fmax(plot->most_y, number);
            plot->points += isnan(number) ? 0 : 1;
        }
    }
    figure_number(plot, "range", plot->most_y - plot->least_y);
    figure_finish(plot);
}

/* Of the finest mesh that has one. */
void draw_solution(gallery *owner) {
    case_result last = result_read(NULL);
    FOR_EACH_RESULT (result, json_object_get(owner->document, "results"))
        last = result->solution ? *result : last;
    draw_field(owner, &last, "u", "solution");
    draw_field(owner, &last, "error", "error");
}
