#include "discretize/faces.h"

#include "base/arena.h"

static double position_of(const hstar_equation *equation, size_t axis, size_t index) {
    const hstar_mesh_axis *mesh = &equation->mesh[axis];
    return mesh->coordinates ? mesh->coordinates[index]
                             : equation->first_radius + (double)index * mesh->step;
}

double hstar_box_reach(const hstar_mesh_axis *mesh, size_t index, bool far) {
    if (mesh->faces)
        return mesh->step > 0 ? mesh->step / 2
                              : fabs(mesh->faces[index + far] - mesh->coordinates[index]);
    if (index == (far ? mesh->intervals : 0))
        return mesh->periodic ? mesh_spacing(mesh, mesh->intervals - 1) / 2 : 0;
    return mesh_spacing(mesh, index - !far) / 2;
}

static double face_radius(const hstar_equation *equation, size_t index, bool far) {
    return position_of(equation, HSTAR_X, index) +
           (far ? 1 : -1) * hstar_box_reach(equation->mesh, index, far);
}

bool hstar_lay_widths(box_widths widths, void *arena, const hstar_equation *equation,
                      const hstar_grid *grid) {
    for (size_t axis = 0; axis < HSTAR_AXES; axis++) {
        const hstar_mesh_axis *mesh = &grid->mesh[axis];
        double *width = hstar_arena_alloc(arena, grid->intervals[axis] + 1, sizeof *width);
        if (!(widths[axis] = width))
            return false;
        width[0] = axis < grid->axes ? 0 : 1;
        for (size_t index = 0; axis < grid->axes && index + mesh->periodic <= mesh->intervals;
             index++) {
            width[mesh->ghost[0] + index] =
                hstar_box_reach(mesh, index, false) + hstar_box_reach(mesh, index, true);
            if (axis == HSTAR_X && equation->is_axisymmetric)
                width[mesh->ghost[0] + index] *= M_PI * (face_radius(equation, index, false) +
                                                         face_radius(equation, index, true));
        }
    }
    return true;
}

double hstar_face_area(const hstar_equation *equation, const box_widths widths, size_t side,
                       hstar_node node) {
    double area = side / 2 == HSTAR_X && equation->is_axisymmetric
                      ? 2 * M_PI * face_radius(equation, node.index[HSTAR_X], side % 2)
                      : 1;
    for (size_t other = 0; other < HSTAR_AXES; other++)
        if (other != side / 2)
            area *= widths[other][node.index[other] + equation->mesh[other].ghost[0]];
    return area;
}

double hstar_fitting_factor(double peclet) {
    return fabs(peclet) < 1e-8 ? 1 - peclet / 2 : fmax(1e-30, peclet / expm1(peclet));
}

/* The same as the loop below where nothing flows, but in vectors. */
static void couple_by_diffusion(const hstar_equation *equation, const box_widths widths,
                                size_t axis, hstar_node first, size_t count,
                                double *restrict means) {
    const hstar_mesh_axis *mesh = equation->mesh;
    const double spacing = mesh_spacing(&mesh[axis], first.index[axis]);
    if (axis == HSTAR_X) {
        const double area = hstar_face_area(equation, widths, EAST_SIDE, first);
        const double *restrict nodes =
            mesh->step > 0 ? NULL : mesh->coordinates + first.index[HSTAR_X];
        for (size_t step = 0; step < count; step++)
            means[step] = means[step] * area / (nodes ? nodes[step + 1] - nodes[step] : spacing);
        return;
    }
    const size_t other = HSTAR_Y + HSTAR_Z - axis;
    const double *restrict along = widths[HSTAR_X] + first.index[HSTAR_X] + mesh->ghost[0];
    const double across = widths[other][first.index[other] + mesh[other].ghost[0]];
    for (size_t step = 0; step < count; step++)
        means[step] = means[step] * (along[step] * across) / spacing;
}

/* With the factors of Allen and Southwell, a face is exact for a steady flow along its axis. */
void hstar_face_couplings(const hstar_equation *equation, const box_widths widths, size_t axis,
                          hstar_node first, size_t count, double *upper, double *lower) {
    const hstar_mesh_axis *mesh = &equation->mesh[axis];
    equation->diffusion(equation->context, axis, first, count, upper);
    if (count > 1 && upper == lower && !(axis == HSTAR_X && equation->is_axisymmetric)) {
        couple_by_diffusion(equation, widths, axis, first, count, upper);
        return;
    }
    if (equation->velocity)
        equation->velocity(equation->context, axis, first, count, lower);
    for (size_t step = 0; step < count; step++, first.index[HSTAR_X]++) {
        const double spacing = mesh_spacing(mesh, first.index[axis]);
        const double coupling =
            upper[step] * hstar_face_area(equation, widths, 2 * axis + 1, first) / spacing;
        if (!equation->velocity || coupling == 0) {
            lower[step] = upper[step] = coupling;
            continue;
        }
        const double peclet = lower[step] * spacing / upper[step];
        upper[step] = coupling * hstar_fitting_factor(peclet);
        lower[step] = coupling * hstar_fitting_factor(-peclet);
    }
}

/* A region goes on as it is at a side. */
static size_t index_near(const hstar_mesh_axis *mesh, size_t index, ptrdiff_t offset) {
    const ptrdiff_t count = (ptrdiff_t)mesh->intervals;
    const ptrdiff_t at = (ptrdiff_t)index + offset;
    return (size_t)(mesh->periodic && count > 0 ? (at % count + count) % count
                    : at < 0                    ? 0
                    : at > count                ? count
                                                : at);
}

/* The first moment of the region about the face, in steps of the mesh, under a round weight. */
static void region_moment(const hstar_equation *equation, size_t side, hstar_node node,
                          ptrdiff_t reach, double moment[HSTAR_AXES]) {
    const ptrdiff_t across = 2 * reach + 1;
    const ptrdiff_t depth = equation->mesh[HSTAR_Z].intervals > 0 ? across : 1;
    for (ptrdiff_t place = 0; place < across * across * depth; place++) {
        const ptrdiff_t offset[HSTAR_AXES] = {place % across - reach,
                                              place / across % across - reach,
                                              place / across / across - depth / 2};
        double arm[HSTAR_AXES];
        double weight = (double)(reach * reach);
        hstar_node other;
        for (size_t axis = 0; axis < HSTAR_AXES; axis++) {
            other.index[axis] = index_near(&equation->mesh[axis], node.index[axis], offset[axis]);
            arm[axis] = (double)offset[axis] - (axis != side / 2 ? 0 : side % 2 ? 0.5 : -0.5);
            weight -= arm[axis] * arm[axis];
        }
        for (size_t axis = 0;
             weight > 0 && axis < HSTAR_AXES && equation_has_inside(equation, other); axis++)
            moment[axis] += weight * arm[axis];
    }
}

/*
 * A staircase is longer than the boundary that it stands for, however fine the mesh. The normal
 * comes from a window that grows in nodes and shrinks in length, so that it converges. Where the
 * window is wider than a feature, a smaller one is tried.
 */
double hstar_cut_slope(const hstar_equation *equation, size_t side, hstar_node node) {
    const hstar_mesh_axis *mesh = equation->mesh;
    const size_t intervals = mesh[side / 2].intervals;
    for (ptrdiff_t reach = (ptrdiff_t)fmax(2, cbrt((double)intervals) / 1.25); reach >= 2;
         reach /= 2) {
        double moment[HSTAR_AXES] = {0};
        region_moment(equation, side, node, reach, moment);
        double squares = 0;
        double size = 0;
        for (size_t axis = 0; axis < HSTAR_AXES && mesh[axis].intervals > 0; axis++) {
            size += moment[axis] * moment[axis];
            moment[axis] /=
                mesh_spacing(&mesh[axis], min_size(node.index[axis], mesh[axis].intervals - 1));
            squares += moment[axis] * moment[axis];
        }
        /* About half of what a flat boundary gives. */
        const double flat = 0.13 * pow((double)reach, mesh[HSTAR_Z].intervals > 0 ? 6 : 5);
        if (size > flat * flat && (side % 2 ? moment[side / 2] <= 0 : moment[side / 2] >= 0))
            return fabs(moment[side / 2]) / sqrt(squares);
    }
    return 1;
}
