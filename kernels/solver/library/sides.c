#include "solver/library/sides.h"

/* Returns the number of a side's nodes, or 0 if it has no Dirichlet values to write. */
static size_t nodes_to_write(const array_equation *arrays, size_t side) {
    if (arrays->has_cells || arrays->sides[side].kind != HSTAR_DIRICHLET)
        return 0;
    const size_t axis = side / 2;
    return arrays_count(arrays, OF_U, (axis + 1) % HSTAR_AXES) *
           arrays_count(arrays, OF_U, (axis + 2) % HSTAR_AXES);
}

/* Where a side's nodes lie in u. A side's own arrays hold them line by line. */
typedef struct {
    size_t first, lines, line_stride, length, stride;
} side_layout;

static side_layout layout_of(const array_equation *arrays, size_t side) {
    const size_t axis = side / 2;
    const size_t fast = axis == HSTAR_X ? HSTAR_Y : HSTAR_X;
    const size_t slow = axis == HSTAR_Z ? HSTAR_Y : HSTAR_Z;
    const size_t length = arrays_count(arrays, OF_U, fast);
    return (side_layout){
        .first = side % 2 * arrays->mesh[axis].intervals * arrays_stride(arrays, OF_U, axis),
        .lines = nodes_to_write(arrays, side) > 0 ? arrays_count(arrays, OF_U, slow) : 0,
        .line_stride = arrays_stride(arrays, OF_U, slow),
        .length = length,
        .stride = arrays_stride(arrays, OF_U, fast)};
}

/* NULL stands for values that are all 0. */
static void write_side(side_layout side, const double *values, double *u) {
    for (size_t line = 0; line < side.lines; line++)
        for (size_t at = 0; at < side.length; at++)
            u[side.first + line * side.line_stride + at * side.stride] =
                values ? values[line * side.length + at] : 0;
}

static void read_side(side_layout side, const double *u, double *values) {
    for (size_t line = 0; line < side.lines; line++)
        for (size_t at = 0; at < side.length; at++)
            values[line * side.length + at] =
                u[side.first + line * side.line_stride + at * side.stride];
}

size_t hstar_sides_count(const array_equation *arrays) {
    size_t count = 0;
    for (size_t side = 0; side < 2 * arrays_axes(arrays); side++)
        count += nodes_to_write(arrays, side);
    return count;
}

void hstar_sides_put(const array_equation *arrays, double *u, double *replaced) {
    const size_t sides = 2 * arrays_axes(arrays);
    for (size_t side = 0; replaced && side < sides; side++) {
        read_side(layout_of(arrays, side), u, replaced);
        replaced += nodes_to_write(arrays, side);
    }
    /* The first of two sides is written last, and so holds their corner. */
    for (size_t side = sides; side-- > 0;)
        write_side(layout_of(arrays, side), arrays->sides[side].values, u);
}

void hstar_sides_take_back(const array_equation *arrays, double *u, const double *replaced) {
    for (size_t side = 0; side < 2 * arrays_axes(arrays); side++) {
        write_side(layout_of(arrays, side), replaced, u);
        replaced += nodes_to_write(arrays, side);
    }
}
