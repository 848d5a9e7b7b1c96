#include "problems/arrays/outline.h"

#include <math.h>

/* An axis is taken to be fixed if it has the same intervals at these two values of n. */
enum { SMALL_N = 8, LARGE_N = 100000 };

/* A shorter list than that of a mesh with this n is hardly meant as one. */
enum { SMALLEST_LIKELY_N = 4 };

static bool is_fixed(const problem_outline *outline, size_t axis) {
    return outline->intervals(outline->context, axis, SMALL_N) ==
           outline->intervals(outline->context, axis, LARGE_N);
}

static bool is_stated(const problem_outline *outline) {
    for (size_t index = 0; index < outline->axis_count; index++)
        if (!is_fixed(outline, outline->axes[index]))
            return false;
    return true;
}

/* Returns the cells of the mesh, or with `ends` of 1 its nodes. It is NaN for an unsound mesh. */
static double values_on_mesh(const problem_outline *outline, size_t n, size_t ends) {
    double values = 1;
    for (size_t index = 0; index < outline->axis_count; index++) {
        const double intervals = outline->intervals(outline->context, outline->axes[index], n);
        values *= intervals >= 2 ? intervals + (double)ends : NAN;
    }
    return values;
}

static array_shape shape_on_mesh(const problem_outline *outline, size_t n, size_t values) {
    for (size_t ends = 0; ends <= 1; ends++) {
        /* Either the array's kind or the mesh's must be one that has a value at such places. */
        const bool is_of_cells = ends == 0;
        const bool suits = outline->by_cells == is_of_cells || outline->has_cells == is_of_cells;
        if (!suits || values_on_mesh(outline, n, ends) != (double)values)
            continue;
        array_shape shape = {{1, 1, 1}};
        for (size_t index = 0; index < outline->axis_count; index++)
            shape.count[index] =
                (size_t)outline->intervals(outline->context, outline->axes[index], n) + ends;
        return shape;
    }
    return (array_shape){0};
}

array_shape outline_stated_shape(const problem_outline *outline, size_t values) {
    if (!outline || outline->axis_count < 2 || !is_stated(outline))
        return (array_shape){0};
    return shape_on_mesh(outline, SMALL_N, values);
}

/* Returns the shape of a fixed mesh's cells or nodes, after it is evenly refined or coarsened. */
static array_shape rescaled_shape(const problem_outline *outline, size_t values) {
    const double cells = values_on_mesh(outline, SMALL_N, 0);
    const double scale = pow((double)values / cells, 1 / (double)outline->axis_count);
    array_shape shape = {{1, 1, 1}};
    for (size_t index = 0; index < outline->axis_count && isfinite(scale); index++) {
        const double count =
            scale * outline->intervals(outline->context, outline->axes[index], SMALL_N);
        if (count < 2 || fabs(count - round(count)) > 1e-9)
            return (array_shape){0};
        shape.count[index] = (size_t)round(count);
    }
    return isfinite(scale) ? shape : (array_shape){0};
}

array_shape outline_possible_shape(const problem_outline *outline, size_t values) {
    if (!outline || outline->axis_count < 2)
        return (array_shape){0};
    /* A rule such as nx = 100*n needs n = 1, so it is the values that must not be too few. */
    const double fewest = pow(SMALLEST_LIKELY_N, (double)outline->axis_count);
    if ((double)values < fewest)
        return (array_shape){0};
    if (is_stated(outline))
        return rescaled_shape(outline, values);
    for (size_t n = 1; n < LARGE_N; n++) {
        if (values_on_mesh(outline, n, 0) > (double)values)
            break;
        const array_shape shape = shape_on_mesh(outline, n, values);
        if (shape_exists(shape))
            return shape;
    }
    return (array_shape){0};
}

bool outline_states_count(const problem_outline *outline, size_t axis, size_t count) {
    if (!outline || axis >= outline->axis_count || !is_fixed(outline, outline->axes[axis]))
        return false;
    const double intervals = outline->intervals(outline->context, outline->axes[axis], SMALL_N);
    return (double)count == intervals || (double)count == intervals + 1;
}
