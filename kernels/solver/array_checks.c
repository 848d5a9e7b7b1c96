#include "solver/array_checks.h"

#include <float.h>
#include <math.h>

enum { MOST_INTERVALS = 1 << 28 };
static const char axis_names[] = "xyz";

static bool refuse_element(bool is_3d, const char *name, double value, hstar_node node,
                           const char *demand, failure *why) {
    const size_t *index = node.index;
    if (is_3d)
        return hstar_fail(why, "%s is %g at (i, j, k) = (%zu, %zu, %zu); it must be %s", name,
                          value, index[0], index[1], index[2], demand);
    return hstar_fail(why, "%s is %g at (i, j) = (%zu, %zu); it must be %s", name, value, index[0],
                      index[1], demand);
}

static const char *demand_of(double least) {
    return least > 0 ? "positive" : least < 0 ? "finite" : "0 or more";
}

/* Nothing is read beyond an insulated cut edge, nor in a cell outside. */
static bool is_read(const array_equation *arrays, hstar_node node) {
    for (size_t axis = 0; axis < HSTAR_AXES; axis++)
        node.index[axis] =
            min_size(node.index[axis], arrays_count(arrays, OF_COEFFICIENTS, axis) - 1);
    return (arrays_fix(arrays, CUT_EDGE) && !arrays->has_cells) ||
           arrays_have_inside(arrays, node) ||
           (arrays->held && arrays->held[arrays_place(arrays, OF_COEFFICIENTS, node)]);
}

static bool is_at_least(const array_equation *arrays, const char *name, const double *array,
                        size_t group, double least, failure *why) {
    const size_t width = arrays_count(arrays, group, HSTAR_X),
                 rows = arrays_count(arrays, group, HSTAR_Y);
    for (size_t row = 0; array && row < rows * arrays_count(arrays, group, HSTAR_Z); row++) {
        hstar_node node = {{0, row % rows, row / rows}};
        const double *own = array + arrays_place(arrays, group, node);
        double low = 0, high = 0; /* a loop that cannot end early is vectorized */
#pragma omp simd reduction(+ : low, high) simdlen(8)
        for (size_t i = 0; i < width; i++) {
            low += own[i] >= least ? 0 : 1;
            high += own[i] <= DBL_MAX ? 0 : 1;
        }
        for (size_t i = 0; low + high > 0 && i < width; node.index[HSTAR_X] = ++i)
            if (!(own[i] >= least && own[i] <= DBL_MAX) &&
                (array == arrays->level || is_read(arrays, node)))
                return refuse_element(arrays->is_3d, name, own[i], node, demand_of(least), why);
    }
    return true;
}

static bool axis_is_valid(const hstar_mesh_axis *mesh, char name, failure *why) {
    if (mesh->intervals < 2 || mesh->intervals > MOST_INTERVALS)
        return hstar_fail(why, "n%c is %zu; it must be from 2 to %d", name, mesh->intervals,
                          MOST_INTERVALS);
    for (size_t line = 0; mesh->coordinates && line < mesh->intervals; line++) {
        const double *ends = mesh->coordinates + line;
        if (!(ends[1] - ends[0] > 1e-100 && ends[1] - ends[0] < 1e100))
            return hstar_fail(why, "the mesh lines must increase, but %c[%zu] is %g after %g", name,
                              line + 1, ends[1], ends[0]);
    }
    return mesh->coordinates || (mesh->step > 1e-100 && mesh->step < 1e100) ||
           hstar_fail(why, "h%c is %g; it must be from 1e-100 to 1e100", name, mesh->step);
}

static bool strides_are_valid(const array_equation *arrays, failure *why) {
    for (size_t group = 0; group < OF_FACES + arrays_axes(arrays); group++)
        for (size_t axis = HSTAR_Y; axis < arrays_axes(arrays); axis++) {
            const size_t stride = arrays_stride(arrays, group, axis);
            const double least = (double)arrays_stride(arrays, group, axis - 1) *
                                 (double)arrays_count(arrays, group, axis - 1);
            if ((double)stride < least ||
                (double)stride * (double)arrays_count(arrays, group, axis) > 0x1p58)
                return hstar_fail(
                    why, "a stride along %c is %zu; it must be %.0f or more, and fit in memory",
                    axis_names[axis], stride, least);
        }
    return true;
}

static bool mesh_is_valid(const array_equation *arrays, failure *why) {
    double nodes = 1;
    for (size_t axis = 0; axis < arrays_axes(arrays); axis++) {
        if (!axis_is_valid(&arrays->mesh[axis], axis_names[axis], why))
            return false;
        nodes *= (double)arrays->mesh[axis].intervals + 3;
    }
    const unsigned sides = arrays->is_3d ? 63 : 15;
    if (arrays->insulated & ~(sides | 1U << CUT_EDGE) || arrays->periodic & ~sides)
        return hstar_fail(why, "%u is no set of sides",
                          arrays->periodic & ~sides ? arrays->periodic : arrays->insulated);
    const double radius =
        arrays->mesh->coordinates ? *arrays->mesh->coordinates : arrays->first_radius;
    if (arrays->is_axisymmetric &&
        (arrays->is_3d || arrays->periodic & 3 || !(radius >= 0 && radius < 1e100)))
        return hstar_fail(why, "an axisymmetric mesh needs two dimensions, a first radius of 0 or "
                               "more, and an x that is not periodic");
    return (nodes < 0x1p58 || hstar_fail(why, "the mesh has more nodes than memory can hold")) &&
           strides_are_valid(arrays, why);
}

/* The greatest diffusion along an axis on the edges of the cell after a node. */
static double greatest_diffusion(const array_equation *arrays, size_t axis, hstar_node corner) {
    const double *on_faces = arrays->on_faces[axis],
                 *array = on_faces ? on_faces : arrays->diffusion[axis];
    double greatest = array ? 0 : 1;
    for (size_t turn = 0; array && turn < 4; turn++) {
        hstar_node node = corner;
        node.index[1 - axis] += turn % 2;
        node.index[axis] += on_faces ? 0 : turn / 2;
        greatest =
            fmax(greatest,
                 array[arrays_place(arrays, on_faces ? OF_FACES + axis : OF_COEFFICIENTS, node)]);
    }
    return greatest;
}

static bool mixed_is_valid(const array_equation *arrays, failure *why) {
    bool is_plain = !arrays->has_cells && !arrays->is_axisymmetric && !arrays->periodic &&
                    !arrays->level && !arrays->fill;
    for (size_t side = 0; side < BOUNDARY_PARTS; side++)
        is_plain &= arrays_fix(arrays, side) && !arrays->velocity[side % HSTAR_AXES] &&
                    !arrays->face_velocity[side % HSTAR_AXES];
    if (!is_plain)
        return hstar_fail(why, "a mixed derivative needs nodes and fixed sides, and goes with no "
                               "fitted edge, axis or velocity");
    FOR_EACH_NODE(node, arrays->mesh) {
        const size_t *index = node.index;
        if (index[HSTAR_X] == arrays->mesh[HSTAR_X].intervals ||
            index[HSTAR_Y] == arrays->mesh[HSTAR_Y].intervals)
            continue;
        const double b = arrays->mixed[arrays_place(arrays, OF_COEFFICIENTS, node)];
        if (b != 0 && !(b * b < greatest_diffusion(arrays, HSTAR_X, node) *
                                    greatest_diffusion(arrays, HSTAR_Y, node)))
            return refuse_element(arrays->is_3d, "b", b, node, "below the root of a c in size",
                                  why);
    }
    return true;
}

static bool side_is_valid(const array_equation *arrays, size_t side, failure *why) {
    static const char *const names[] = {"west", "east", "south", "north", "bottom", "top"};
    const side_arrays *given = &arrays->sides[side];
    if (given->kind > HSTAR_EXCHANGE)
        return hstar_fail(why, "%u is no boundary condition", (unsigned)given->kind);
    if (given->kind == HSTAR_FILM && !given->h)
        return hstar_fail(why, "a film needs its coefficient h");
    if (side == CUT_EDGE)
        return is_at_least(arrays, "the cut's h", given->h, OF_COEFFICIENTS, 0, why) &&
               is_at_least(arrays, "the cut's value", given->values, OF_COEFFICIENTS, -DBL_MAX,
                           why);
    if (given->kind != HSTAR_UNSET &&
        (side / 2 >= arrays_axes(arrays) || arrays_are_periodic(arrays, side / 2)))
        return hstar_fail(why, "the %s side has a condition, but is periodic or does not exist",
                          names[side]);
    const size_t count = arrays_count(arrays, OF_U, (side / 2 + 1) % HSTAR_AXES) *
                         arrays_count(arrays, OF_U, (side / 2 + 2) % HSTAR_AXES);
    const double most_h = arrays->has_cells && given->kind == HSTAR_FILM ? INFINITY : DBL_MAX;
    for (size_t at = 0; at < count && (given->h || given->values); at++) {
        if (given->h && !(given->h[at] >= 0 && given->h[at] <= most_h))
            return hstar_fail(why, "h[%zu] is %g on the %s side; it must be 0 or more", at,
                              given->h[at], names[side]);
        if (given->values && !isfinite(given->values[at]))
            return hstar_fail(why, "values[%zu] is %g on the %s side; it must be finite", at,
                              given->values[at], names[side]);
    }
    return true;
}

bool hstar_boundary_arrays_are_valid(const array_equation *arrays, failure *why) {
    for (size_t side = 0; side < BOUNDARY_PARTS; side++)
        if (!side_is_valid(arrays, side, why))
            return false;
    return is_at_least(arrays, "leak", arrays->robin, OF_COEFFICIENTS, 0, why) &&
           is_at_least(arrays, "inflow", arrays->inflow, OF_COEFFICIENTS, -DBL_MAX, why);
}

bool hstar_arrays_are_valid(const array_equation *arrays, failure *why) {
    static const char *const names[][HSTAR_AXES] = {
        {"a", "c", "d"},
        {"the x faces' array", "the y faces' array", "the z faces' array"},
        {"vx", "vy", "vz"}};
    bool good = mesh_is_valid(arrays, why) &&
                is_at_least(arrays, "the level", arrays->level, OF_COEFFICIENTS, -DBL_MAX, why);
    for (size_t axis = 0; good && axis < HSTAR_AXES; axis++)
        good =
            ((axis > 0 && arrays->diffusion[axis] == *arrays->diffusion) ||
             is_at_least(arrays, names[0][axis], arrays->diffusion[axis], OF_COEFFICIENTS,
                         DBL_TRUE_MIN, why)) &&
            is_at_least(arrays, names[1][axis], arrays->on_faces[axis], OF_FACES + axis, 0, why) &&
            is_at_least(arrays, names[2][axis], arrays->velocity[axis], OF_COEFFICIENTS, -DBL_MAX,
                        why) &&
            is_at_least(arrays, names[2][axis], arrays->face_velocity[axis], OF_FACES + axis,
                        -DBL_MAX, why);
    return good && is_at_least(arrays, "g", arrays->reaction, OF_COEFFICIENTS, 0, why) &&
           is_at_least(arrays, "fill", arrays->fill, OF_COEFFICIENTS, 0, why) &&
           is_at_least(arrays, "the edge's leak", arrays->edge_robin, OF_COEFFICIENTS, 0, why) &&
           is_at_least(arrays, "the edge's inflow", arrays->edge_inflow, OF_COEFFICIENTS, -DBL_MAX,
                       why) &&
           hstar_boundary_arrays_are_valid(arrays, why) &&
           (!arrays->mixed || mixed_is_valid(arrays, why));
}

static bool is_finite_at(const hstar_grid *grid, const char *name, double value, hstar_node node,
                         failure *why) {
    return isfinite(value) || refuse_element(grid->axes == 3, name, value, node, "finite", why);
}

void hstar_arrays_explain_input(const hstar_assembly *assembly, const double *source,
                                const double *u, failure *why) {
    const hstar_grid *grid = &assembly->op.grid;
    for (size_t row = 0; row < grid->rows; row++) {
        FOR_EACH_RUN (run, &assembly->runs, row)
            for (size_t i = run->first; i < run->end; i++) {
                const hstar_node node = grid_node(grid, row, i);
                if ((source &&
                     !is_finite_at(grid, "the source", source[mesh_source_place(grid->mesh, node)],
                                   node, why)) ||
                    !is_finite_at(grid, "u", u[mesh_place(grid->mesh, node)], node, why))
                    return;
            }
        for (size_t term = assembly->first_term[row]; term < assembly->first_term[row + 1];
             term++) {
            const size_t place = assembly->terms[term].fixed;
            if (place != PRESCRIBED_FLUX &&
                !is_finite_at(grid, "u", u[place], mesh_node_at(grid->mesh, place), why))
                return;
        }
    }
    hstar_fail(why, "the source or u is so large that its square overflows; rescale it");
}
