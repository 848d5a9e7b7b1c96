/* The picture of a solution, and of its error. */
#include "output/plot/figure.h"

#include <math.h>

/* Along an axis whose points are unevenly spaced. */
enum { UNEVEN_PIXELS = 400 };

typedef struct {
    number_list points;
    double first, step; /* of the pixels' centres */
    size_t pixels;
} picture_axis;

static picture_axis axis_over(number_list points) {
    const size_t count = points.count;
    const double first = number_at(points, 0);
    const double length = number_at(points, count - 1) - first;
    bool is_uniform = true;
    for (size_t index = 1; index < count; index++)
        is_uniform &= fabs((number_at(points, index) - first) / length * (double)(count - 1) -
                           (double)index) < 0.51;
    const size_t pixels = count < 2 || !(length > 0) ? 0 : is_uniform ? count : UNEVEN_PIXELS;
    return (picture_axis){points, first, length / ((double)pixels - 1), pixels};
}

/* The point that is nearest to a pixel, from `index` on. */
static size_t point_for(picture_axis axis, size_t pixel, size_t index) {
    const double at = axis.first + (double)pixel * axis.step;
    if (axis.pixels == axis.points.count)
        return pixel;
    while (index + 1 < axis.points.count &&
           number_at(axis.points, index) + number_at(axis.points, index + 1) < 2 * at)
        index++;
    return index;
}

static void add_remark(figure *plot, const case_result *result) {
    const thumbnail *picture = result->solution;
    char *remark = NULL;
    if (isfinite(picture->t))
        text_append(&remark, ", at t = %g by %s", picture->t, result->id.label);
    if (isfinite(picture->z))
        text_append(&remark, ": the slice at z = %g", picture->z);
    if (picture->averaged_nodes > 1)
        text_append(&remark, " (each pixel is the mean of %zu nodes)", picture->averaged_nodes);
    figure_text(plot, "remark", pool_take(remark));
}

static void draw_field(gallery *owner, const case_result *result, pixel_rows values,
                       const char *name) {
    const picture_axis x = axis_over(result->solution->x);
    const picture_axis y = axis_over(result->solution->y);
    figure *plot = figure_new(owner, "solution", 0);
    plot->name = short_of("%s", name);
    figure_number(plot, "n", (double)result->id.n);
    add_remark(plot, result);
    const char *const names[] = {"left",   "pixel_width",  "columns",
                                 "bottom", "pixel_height", "rows"};
    const double shape[] = {x.first, x.step, (double)x.pixels, y.first, y.step, (double)y.pixels};
    for (size_t index = 0; index < COUNT_OF(names); index++)
        figure_number(plot, names[index], shape[index]);
    for (size_t row = 0, j = 0; values.count > 0 && row < y.pixels; row++) {
        j = point_for(y, row, j);
        for (size_t column = 0, i = 0; column < x.pixels; column++) {
            i = point_for(x, column, i);
            const double number = j < values.count ? number_at(values.at[j]->values, i) : NAN;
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

/* Draws that of the finest mesh that has one. */
void draw_solution(gallery *owner) {
    const case_result *last = NULL;
    FOR_EACH (result, owner->document->results)
        if (result->solution)
            last = result;
    if (!last)
        return;
    draw_field(owner, last, last->solution->u, "solution");
    draw_field(owner, last, last->solution->error, "error");
}
