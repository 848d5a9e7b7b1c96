#include "problems/arrays/flat_list.h"

#include "base/pool.h"

#include <math.h>
#include <string.h>

/* Programs wrap a list at up to this many values, which fill a line of 80 or 132 characters. */
enum { WIDEST_WRAPPING = 12 };

/* A file may hold several fields one after another, such as a permeability for each axis. */
enum { MOST_FIELDS = 4 };

/* A profile that is typed or measured is seldom longer than this, and a whole field seldom shorter.
 */
enum { LONGEST_PLAIN_PROFILE = 64 };

static const char unknown_shape_advice[] =
    "if it is a list with x fastest, give its shape as numbers for nx, ny and nz";

void grid_data_reshape(grid_data *array, array_shape shape) {
    memcpy(array->count, shape.count, sizeof array->count);
}

/* As NumPy writes it, with the slowest axis first. */
static const char *shape_text(array_shape shape) {
    if (shape.count[2] > 1)
        return pool_text("(%zu, %zu, %zu)", shape.count[2], shape.count[1], shape.count[0]);
    return pool_text("(%zu, %zu)", shape.count[1], shape.count[0]);
}

static const char *as_list_advice(array_shape shape) {
    return pool_text("if it is a list with x fastest, save it as .npy after reshape%s",
                     shape_text(shape));
}

static const char *as_profile_advice(const grid_data *array) {
    return pool_text("if it is a profile, list it beside a column of positions that is headed %c",
                     array->rows > 1 ? 'y' : 'x');
}

static double mean_change(const grid_data *column, size_t lag) {
    double sum = 0;
    for (size_t at = lag; at < column->rows; at++)
        sum += fabs(column->values[at] - column->values[at - lag]);
    return sum / (double)(column->rows - lag);
}

static double mean_bend(const grid_data *column, size_t lag) {
    const double *values = column->values;
    double sum = 0;
    for (size_t at = 2 * lag; at < column->rows; at++)
        sum += fabs(values[at] - 2 * values[at - lag] + values[at - 2 * lag]);
    return sum / (double)(column->rows - 2 * lag);
}

/*
 * Returns the square or the cube that a column seems to hold. A profile bends more over a longer
 * way, while an array is smooth from one row to the next. Files that were read by this guess must
 * still be, so it stays; but it always comes with a doubt.
 */
static array_shape smooth_shape(const grid_data *column) {
    for (size_t axes = 2; column->columns == 1 && axes <= 3; axes++) {
        const size_t side = (size_t)round(pow((double)column->rows, 1 / (double)axes));
        if (side < 5 || side * side * (axes == 3 ? side : 1) != column->rows)
            continue;
        const double over_a_row = mean_bend(column, side);
        const double over_half = mean_bend(column, side / 2);
        const double change = mean_change(column, side);
        if (change > 0 && over_a_row < 0.4 * over_half && over_half > 1e-3 * change)
            return (array_shape){{side, side, axes == 3 ? side : 1}};
    }
    return (array_shape){0};
}

/* Returns another axis than its own, along which the problem fixes a vector's length; or 0. */
static char other_axis_of_length(const grid_data *vector, const problem_outline *outline) {
    for (size_t axis = 0; outline && axis < outline->axis_count; axis++)
        if (outline_states_count(outline, axis, grid_data_size(vector)))
            return "xyz"[outline->axes[axis]];
    return 0;
}

/* This is a likelier cause than any other that a doubt may have named. */
static void doubt_several_fields(grid_data *array, const problem_outline *outline) {
    const size_t size = grid_data_size(array);
    for (size_t fields = 2; fields <= MOST_FIELDS; fields++)
        if (size % fields == 0 && shape_exists(outline_stated_shape(outline, size / fields)))
            array->doubt = pool_text(
                "it has %zu times as many values as the mesh, and was read as it stands; if it "
                "lists %zu fields, give each a file of its own; if not, save it as .npy",
                fields, fields);
}

/* Returns whether that many values could fill an array that is at least four wide either way. */
static bool could_be_field(size_t size) {
    for (size_t side = 4; size > LONGEST_PLAIN_PROFILE && side * side <= size; side++)
        if (size % side == 0)
            return true;
    return false;
}

/* Returns whether a narrow matrix is far taller than the domain would make it. */
static bool is_too_tall(const grid_data *matrix, const problem_outline *outline) {
    const double far_taller = 4;
    if (!outline || outline->axis_count < 2)
        return false;
    const double *across = outline->box + 2 * outline->axes[0];
    const double *up = outline->box + 2 * outline->axes[1];
    const double aspect = (up[1] - up[0]) / (across[1] - across[0]);
    return (double)matrix->rows > far_taller * fmax(1, aspect) * (double)matrix->columns;
}

static void settle_vector(grid_data *vector, const problem_outline *outline, list_origin origin) {
    const size_t size = grid_data_size(vector);
    const size_t own_axis = vector->rows > 1 ? 1 : 0;
    const array_shape stated = outline_stated_shape(outline, size);
    const bool is_stored_as_column = origin == LIST_IN_BINARY && own_axis == 1;
    if (shape_exists(stated) && is_stored_as_column) {
        vector->doubt = pool_text("it was read as a profile along y; %s; %s",
                                  as_list_advice(stated), as_profile_advice(vector));
        return;
    }
    if (shape_exists(stated)) {
        grid_data_reshape(vector, stated);
        vector->was_folded = true;
        return;
    }
    const bool lies_in_side = outline && outline->axis_count == 1;
    if (outline_states_count(outline, lies_in_side ? 0 : own_axis, size))
        return;
    const array_shape guessed = origin == LIST_IN_TEXT ? smooth_shape(vector) : (array_shape){0};
    if (shape_exists(guessed)) {
        vector->doubt = pool_text("it was taken for a list with x fastest, since it is smooth from "
                                  "row to row; %s; %s",
                                  as_list_advice(guessed), as_profile_advice(vector));
        grid_data_reshape(vector, guessed);
        return;
    }
    if (lies_in_side || is_stored_as_column)
        return;
    const array_shape possible = outline_possible_shape(outline, size);
    const char other_axis = other_axis_of_length(vector, outline);
    if (shape_exists(possible))
        vector->doubt = pool_text("it was read as a profile along %c; %s; %s", "xy"[own_axis],
                                  as_list_advice(possible), as_profile_advice(vector));
    else if (other_axis)
        vector->doubt =
            pool_text("it was read as a profile along %c, but has the length of the mesh along %c; "
                      "list it beside a column of positions that is headed with its axis",
                      "xy"[own_axis], other_axis);
    else if (outline && could_be_field(size))
        vector->doubt = pool_text("it was read as a profile along %c; %s; %s", "xy"[own_axis],
                                  unknown_shape_advice, as_profile_advice(vector));
    if (origin != LIST_IN_BINARY)
        doubt_several_fields(vector, outline);
    if (origin == LIST_IN_TEXT && shape_exists(outline_stated_shape(outline, size - 1)))
        vector->doubt = pool_text("it was read as a profile, but has just one value more than the "
                                  "mesh; if the first is a heading or a count, remove it; %s",
                                  as_profile_advice(vector));
}

static bool has_shape(const grid_data *array, array_shape shape) {
    return memcmp(array->count, shape.count, sizeof shape.count) == 0;
}

/*
 * A matrix that is a square, or the transpose of the mesh, is as likely to be meant as it stands.
 * Any other that has a value for each cell of the mesh is taken for a wrapped list.
 */
static void settle_matrix(grid_data *matrix, const problem_outline *outline, list_origin origin) {
    static const char as_matrix_advice[] = "if it is meant as it stands, save it as .npy";
    const size_t size = grid_data_size(matrix);
    const array_shape stated = outline_stated_shape(outline, size);
    const array_shape shape = shape_exists(stated) ? stated : outline_possible_shape(outline, size);
    const bool fits_a_plane = outline_states_count(outline, 0, matrix->columns) &&
                              outline_states_count(outline, 1, matrix->rows);
    if (has_shape(matrix, shape) || fits_a_plane)
        return;
    const bool is_3d = shape.count[2] > 1;
    const bool is_transposed = !is_3d && matrix->rows == shape.count[0];
    const bool is_square = !is_3d && matrix->rows == matrix->columns;
    const bool has_stacked_planes =
        is_3d && (matrix->columns == shape.count[0] || matrix->rows == shape.count[2]);
    if (origin == LIST_WITH_INDEX && !has_stacked_planes)
        return;
    if (shape_exists(stated) && !is_transposed && !is_square) {
        if (!has_stacked_planes)
            matrix->doubt =
                pool_text("it was taken for a list that is wrapped over lines, since it "
                          "has as many values as the mesh; %s; %s",
                          as_list_advice(stated), as_matrix_advice);
        grid_data_reshape(matrix, stated);
        matrix->was_folded = true;
        return;
    }
    const bool looks_wrapped =
        matrix->columns <= WIDEST_WRAPPING && matrix->rows > 2 * matrix->columns;
    if (shape_exists(stated) || (shape_exists(shape) && (looks_wrapped || has_stacked_planes)))
        matrix->doubt = pool_text(
            "it was read as it stands, with x along its lines, but has as many values as a mesh of "
            "shape %s; %s%s; %s",
            shape_text(shape), is_transposed ? "if x goes down it, transpose it; " : "",
            as_list_advice(shape), as_matrix_advice);
    else if (looks_wrapped && could_be_field(size) && is_too_tall(matrix, outline))
        matrix->doubt = pool_text("it was read as a tall and narrow matrix; %s; %s",
                                  unknown_shape_advice, as_matrix_advice);
    if (looks_wrapped && !shape_exists(stated))
        doubt_several_fields(matrix, outline);
}

void flat_list_fold(grid_data *array, const problem_outline *outline, list_origin origin) {
    if (array->planes > 1 || grid_data_size(array) == 1 || array->coordinates[0] ||
        array->coordinates[1])
        return;
    if (array->rows == 1 || array->columns == 1)
        settle_vector(array, outline, origin);
    else if (origin != LIST_IN_BINARY)
        settle_matrix(array, outline, origin);
}
