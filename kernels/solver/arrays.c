#include "solver/arrays.h"

#include "base/arena.h"
#include "discretize/boundary_terms.h"
#include "discretize/coefficients.h"
#include "solver/level_at_side.h"

#include <math.h>
#include <string.h>

typedef struct {
    hstar_equation equation; /* first, since it is the arena */
    const array_equation *arrays;
} array_samplers;

static double value_at(const array_samplers *own, const double *array, hstar_node node,
                       double otherwise) {
    return array ? array[arrays_place(own->arrays, OF_COEFFICIENTS, node)] : otherwise;
}

/* From a cell's centre to its near or far face. */
static double half_width(const hstar_mesh_axis *mesh, size_t index, bool far) {
    return mesh->step > 0 ? mesh->step / 2
                          : fabs(mesh->faces[index + far] - mesh->coordinates[index]);
}

/* The share of the link from a node inside to one outside that a Dirichlet cut edge leaves inside.
 */
static double share_inside(const array_samplers *own, size_t side, hstar_node inner,
                           hstar_node outer) {
    const hstar_mesh_axis *mesh = &own->equation.mesh[side / 2];
    const double before = value_at(own, own->arrays->level, inner, NAN),
                 after = value_at(own, own->arrays->level, outer, NAN);
    if (after >= 0)
        return fmax(LEAST_FITTED_SHARE, before / (before - after));
    return mesh->faces ? half_width(mesh, inner.index[side / 2], side % 2) /
                             mesh_spacing(mesh, (side % 2 ? inner : outer).index[side / 2])
                       : 1;
}

/* Cells are in series. */
static void join_cells(const hstar_mesh_axis *mesh, size_t axis, size_t index,
                       const double *restrict own, const double *restrict next, size_t count,
                       double *restrict means) {
    if (mesh->step > 0) {
        for (size_t step = 0; step < count; step++)
            means[step] = 2 * own[step] * (next[step] / (own[step] + next[step]));
        return;
    }
    const double *centres = mesh->coordinates + index, *faces = mesh->faces + index + 1;
    for (size_t step = 0; step < count; step++) {
        const size_t at = axis == HSTAR_X ? step : 0;
        means[step] = (centres[at + 1] - centres[at]) * own[step] *
                      (next[step] / ((faces[at] - centres[at]) * next[step] +
                                     (centres[at + 1] - faces[at]) * own[step]));
    }
}

/* The faces must not include the last of a periodic x, unless they are that alone. */
static void sample_stretch(const array_samplers *own, bool is_diffusion, size_t axis,
                           hstar_node first, size_t count, double *means) {
    const array_equation *arrays = own->arrays;
    const double *on_faces = (is_diffusion ? arrays->on_faces : arrays->face_velocity)[axis];
    const double *array = (is_diffusion ? arrays->diffusion : arrays->velocity)[axis];
    hstar_node second = first;
    mesh_step(own->equation.mesh, &second, axis, true);
    if (on_faces) {
        memcpy(means,
               on_faces + arrays_place(arrays, OF_FACES + axis, arrays->has_cells ? second : first),
               count * sizeof *means);
        return;
    }
    for (size_t step = 0; !array && step < count; step++)
        means[step] = is_diffusion;
    if (!array)
        return;
    const bool skips_outside = arrays->has_cells && count == 1;
    const double *before =
        array +
        arrays_place(arrays, OF_COEFFICIENTS,
                     skips_outside && !equation_has_inside(&own->equation, first) ? second : first);
    const double *after =
        array + arrays_place(
                    arrays, OF_COEFFICIENTS,
                    skips_outside && !equation_has_inside(&own->equation, second) ? first : second);
    if (is_diffusion && arrays->has_cells)
        join_cells(&own->equation.mesh[axis], axis, first.index[axis], before, after, count, means);
    else
        for (size_t step = 0; step < count; step++)
            means[step] = (before[step] + after[step]) / 2;
}

static void sample_faces(const array_samplers *own, bool is_diffusion, size_t axis,
                         hstar_node first, size_t count, double *means) {
    const hstar_mesh_axis *mesh = own->equation.mesh;
    const bool ends_at_seam = axis == HSTAR_X && mesh->periodic && count > 1 &&
                              first.index[axis] + count == mesh->intervals;
    if (count > 0)
        sample_stretch(own, is_diffusion, axis, first, count - ends_at_seam, means);
    first.index[HSTAR_X] += count - 1;
    if (ends_at_seam)
        sample_stretch(own, is_diffusion, axis, first, 1, means + count - 1);
}

/* A link across the cut edge comes alone. Its outer node holds the value of the edge. */
static void sample_diffusion(void *context, size_t axis, hstar_node first, size_t count,
                             double *means) {
    const array_samplers *own = context;
    sample_faces(own, true, axis, first, count, means);
    hstar_node second = first;
    if (count != 1 || !own->equation.inside || !mesh_step(own->equation.mesh, &second, axis, true))
        return;
    const bool leaves = equation_has_inside(&own->equation, first);
    if (leaves != equation_has_inside(&own->equation, second))
        *means /=
            share_inside(own, 2 * axis + leaves, leaves ? first : second, leaves ? second : first);
}

static void sample_velocity(void *context, size_t axis, hstar_node first, size_t count,
                            double *means) {
    sample_faces(context, false, axis, first, count, means);
}

static void sample_reaction(void *context, hstar_node first, size_t count, double *values) {
    const array_equation *arrays = ((const array_samplers *)context)->arrays;
    memcpy(values, arrays->reaction + arrays_place(arrays, OF_COEFFICIENTS, first),
           count * sizeof *values);
}

static double sample_mixed(void *context, hstar_node corner) {
    const array_samplers *own = context;
    return value_at(own, own->arrays->mixed, corner, 0);
}

/* On a cell's face towards a side. */
static double on_face(const array_samplers *own, const double *on_faces, const double *by_cell,
                      size_t side, hstar_node cell, double otherwise) {
    if (!on_faces)
        return value_at(own, by_cell, cell, otherwise);
    cell.index[side / 2] += side % 2;
    return on_faces[arrays_place(own->arrays, OF_FACES + side / 2, cell)];
}

/* The way from a node to the boundary on its face towards a side. */
static boundary_law way_out(const array_samplers *own, size_t side, hstar_node node) {
    const array_equation *arrays = own->arrays;
    const size_t axis = side / 2;
    if (!arrays->has_cells)
        return (boundary_law){0};
    return (boundary_law){
        .distance = half_width(&own->equation.mesh[axis], node.index[axis], side % 2),
        .diffusion = on_face(own, arrays->on_faces[axis], arrays->diffusion[axis], side, node, 1),
        .outflow = (side % 2 ? 1 : -1) * on_face(own, arrays->face_velocity[axis],
                                                 arrays->velocity[axis], side, node, 0)};
}

static hstar_face_condition condition_of(hstar_condition kind, double h, double value,
                                         boundary_law law) {
    const bool holds = kind == HSTAR_DIRICHLET || isinf(h);
    if (kind == HSTAR_EXCHANGE || (holds && law.diffusion == 0))
        return (hstar_face_condition){holds ? 0 : h, holds ? 0 : value, FACE_EXCHANGES, 0};
    law.alpha = holds ? 1 : kind == HSTAR_FLUX ? 0 : h;
    law.beta = !holds;
    law.unit = holds ? law.diffusion : 1;
    const boundary_factors factors = hstar_boundary_factors(law);
    const double given = kind == HSTAR_FILM ? law.alpha * value : value;
    return (hstar_face_condition){law.unit * law.alpha / factors.scale,
                                  law.unit * given / factors.scale,
                                  holds ? FACE_HELD : FACE_EXCHANGES, factors.gain - 1};
}

/* Of a part of the boundary that has no condition of its own. */
static hstar_face_condition usual_condition(const array_samplers *own, size_t part, size_t side,
                                            hstar_node node) {
    if (arrays_fix(own->arrays, part) && own->arrays->has_cells)
        return condition_of(HSTAR_DIRICHLET, 0, 0, way_out(own, side, node));
    return condition_of(HSTAR_UNSET, value_at(own, own->arrays->robin, node, 0),
                        value_at(own, own->arrays->inflow, node, 0), way_out(own, side, node));
}

static size_t place_on_side(const array_equation *arrays, size_t side, hstar_node node) {
    const size_t fast = side / 2 == HSTAR_X ? HSTAR_Y : HSTAR_X,
                 slow = side / 2 == HSTAR_Z ? HSTAR_Y : HSTAR_Z;
    return node.index[slow] * arrays_count(arrays, OF_U, fast) + node.index[fast];
}

/* The cut's Dirichlet value is extrapolated to an edge at this distance from a cell's centre. */
static hstar_face_condition condition_before_side(const array_samplers *own, size_t side,
                                                  hstar_node cell, double distance) {
    const double *values = own->arrays->sides[CUT_EDGE].values;
    hstar_node inner = cell;
    mesh_step(own->equation.mesh, &inner, side / 2, side % 2 == 0);
    const double link =
        mesh_spacing(&own->equation.mesh[side / 2], (side % 2 ? inner : cell).index[side / 2]);
    const double value = value_at(own, values, cell, 0);
    const double slope = (value - value_at(own, values, inner, 0)) / link;
    boundary_law law = way_out(own, side, cell);
    law.distance = fmax(distance, LEAST_FITTED_SHARE * link);
    hstar_face_condition given =
        condition_of(HSTAR_DIRICHLET, 0, isfinite(slope) ? value + slope * distance : value, law);
    given.kind = FACE_OF_CUT;
    return given;
}

static hstar_face_condition sample_side(void *context, size_t side, hstar_node node) {
    const array_samplers *own = context;
    const array_equation *arrays = own->arrays;
    if (arrays->level && arrays->has_cells && arrays->sides[CUT_EDGE].kind == HSTAR_DIRICHLET) {
        const cell_level level = {own->equation.mesh, arrays_axes(arrays), arrays->level,
                                  arrays_stride(arrays, OF_COEFFICIENTS, HSTAR_Y),
                                  arrays_stride(arrays, OF_COEFFICIENTS, HSTAR_Z)};
        const double distance = hstar_edge_before_side(&level, side, node);
        if (isfinite(distance))
            return condition_before_side(own, side, node, distance);
    }
    const side_arrays *given = &own->arrays->sides[side];
    const size_t at = place_on_side(own->arrays, side, node);
    return given->kind == HSTAR_UNSET
               ? usual_condition(own, side, side, node)
               : condition_of(given->kind, given->h ? given->h[at] : 0,
                              given->values ? given->values[at] : 0, way_out(own, side, node));
}

static hstar_face_condition sample_cut(void *context, size_t side, hstar_node node) {
    const array_samplers *own = context;
    const array_equation *arrays = own->arrays;
    const side_arrays *given = &arrays->sides[CUT_EDGE];
    if (side == CUT_EDGE)
        return (hstar_face_condition){value_at(own, arrays->edge_robin, node, 0),
                                      value_at(own, arrays->edge_inflow, node, 0), FACE_EXCHANGES,
                                      0};
    if (!arrays_fix(arrays, CUT_EDGE))
        return given->kind == HSTAR_UNSET
                   ? usual_condition(own, CUT_EDGE, side, node)
                   : condition_of(given->kind, value_at(own, given->h, node, 0),
                                  value_at(own, given->values, node, 0), way_out(own, side, node));
    if (given->kind == HSTAR_UNSET)
        return (hstar_face_condition){.kind = FACE_TO_FIXED};
    hstar_node outer = node;
    mesh_step(own->equation.mesh, &outer, side / 2, side % 2);
    const hstar_node first = side % 2 ? node : outer;
    const double share = share_inside(own, side, node, outer),
                 inner = value_at(own, given->values, node, 0),
                 beyond = value_at(own, given->values, outer, 0);
    boundary_law law = {
        .distance = share * mesh_spacing(&own->equation.mesh[side / 2], first.index[side / 2])};
    sample_faces(own, true, side / 2, first, 1, &law.diffusion);
    sample_faces(own, false, side / 2, first, 1, &law.outflow);
    law.outflow *= side % 2 ? 1 : -1;
    return condition_of(HSTAR_DIRICHLET, 0,
                        isfinite(beyond) ? inner + share * (beyond - inner) : inner, law);
}

static bool any_of(const double *const arrays[HSTAR_AXES]) {
    return arrays[HSTAR_X] || arrays[HSTAR_Y] || arrays[HSTAR_Z];
}

static double laplace_coupling(const array_equation *arrays, const hstar_equation *equation) {
    const hstar_mesh_axis *mesh = equation->mesh;
    bool is_plain = !any_of(arrays->diffusion) && !any_of(arrays->on_faces) &&
                    !equation->velocity && !arrays->reaction && !arrays->mixed && !arrays->level &&
                    !equation->cut_condition && !arrays->is_axisymmetric &&
                    (!arrays->is_3d || (!arrays->inside && !arrays->held));
    for (size_t axis = 0; axis < arrays_axes(arrays); axis++)
        is_plain &= !mesh[axis].ghost[0] && !mesh[axis].ghost[1] && mesh[axis].step > 0 &&
                    fabs(mesh[HSTAR_X].step / mesh[axis].step - 1) < 1e-14;
    return !is_plain ? 0 : arrays->is_3d ? mesh[HSTAR_Z].step : 1;
}

/* Lines that are even but for rounding count as even, which the transforms need. 0 if they are not.
 */
static double step_of(const double *lines, size_t count) {
    const double step = (lines[count] - lines[0]) / (double)count,
                 rounding = 1e-15 * (fabs(lines[0]) + fabs(lines[count]));
    for (size_t line = 0; line <= count; line++)
        if (fabs(lines[line] - lines[0] - (double)line * step) > fmin(rounding, 1e-9 * step))
            return 0;
    return step;
}

static bool lay_axis(array_samplers *own, size_t axis) {
    const array_equation *arrays = own->arrays;
    hstar_mesh_axis mesh = arrays->mesh[axis];
    const size_t count = mesh.intervals;
    const double step = mesh.coordinates ? step_of(mesh.coordinates, count) : mesh.step,
                 start = axis == HSTAR_X ? arrays->first_radius : 0;
    const bool is_the_axis = axis == HSTAR_X && arrays->is_axisymmetric &&
                             (mesh.coordinates ? *mesh.coordinates : start) == 0;
    mesh.periodic = arrays_are_periodic(arrays, axis);
    mesh.ghost[0] = mesh.periodic || is_the_axis || !arrays_fix(arrays, 2 * axis);
    mesh.ghost[1] = !mesh.periodic && !arrays_fix(arrays, 2 * axis + 1);
    if (arrays->has_cells) {
        double *faces = hstar_arena_alloc(own, 2 * (count + 2), sizeof *faces);
        if (!faces)
            return false;
        for (size_t line = 0; line <= count; line++)
            faces[line] = mesh.coordinates ? mesh.coordinates[line] : start + (double)line * step;
        mesh = hstar_axis_of_cells(faces, faces + count + 2, count, mesh.periodic);
    }
    mesh.step = step;
    own->equation.mesh[axis] = mesh;
    return true;
}

static void mark_inside(const array_equation *arrays, size_t from, size_t count,
                        unsigned char *restrict inside) {
    const unsigned char *restrict given = arrays->inside;
    const double *restrict level = arrays->level;
    for (size_t i = 0; i < count; i++)
        inside[i] = !given || given[from + i];
    for (size_t i = 0; level && i < count; i++)
        inside[i] &= level[from + i] < 0;
}

/* An equation has these in the layout of u. */
static bool copy_region(array_samplers *own) {
    const array_equation *arrays = own->arrays;
    hstar_equation *equation = &own->equation;
    const size_t length = mesh_span(equation->mesh);
    unsigned char *inside =
        arrays->inside || arrays->level ? hstar_arena_alloc(own, length, 1) : NULL;
    unsigned char *held = arrays->held ? hstar_arena_alloc(own, length, 1) : NULL;
    unsigned char *has_edge = arrays->fill ? hstar_arena_alloc(own, length, 1) : NULL;
    double *fill = arrays->fill ? hstar_arena_alloc(own, length, sizeof *fill) : NULL;
    if (hstar_arena_failed(own) || !(inside || held || fill))
        return !hstar_arena_failed(own);
    const size_t count = mesh_values_along(equation->mesh);
    hstar_mesh_axis rows[HSTAR_AXES] = {{0}, equation->mesh[HSTAR_Y], equation->mesh[HSTAR_Z]};
    FOR_EACH_NODE(first, rows) {
        const size_t to = mesh_place(equation->mesh, first),
                     from = arrays_place(arrays, OF_COEFFICIENTS, first);
        if (inside)
            mark_inside(arrays, from, count, inside + to);
        if (held)
            memcpy(held + to, arrays->held + from, count);
        if (fill)
            memcpy(fill + to, arrays->fill + from, count * sizeof *fill);
        for (size_t i = 0; has_edge && i < count; i++)
            has_edge[to + i] = (arrays->edge_robin && arrays->edge_robin[from + i] != 0) ||
                               (arrays->edge_inflow && arrays->edge_inflow[from + i] != 0);
    }
    equation->inside = inside;
    equation->held = held;
    equation->fill = fill;
    equation->has_edge = has_edge;
    return true;
}

hstar_equation *hstar_arrays_equation(const array_equation *arrays) {
    array_samplers *own = hstar_arena_new(sizeof *own);
    if (!own)
        return NULL;
    const bool is_cut = arrays->inside || arrays->level,
               insulates_cut = is_cut && !arrays_fix(arrays, CUT_EDGE);
    *own = (array_samplers){
        {.is_axisymmetric = arrays->is_axisymmetric,
         .first_radius = arrays->first_radius,
         .may_fall_apart = insulates_cut || any_of(arrays->on_faces),
         .context = own,
         .diffusion = sample_diffusion,
         .velocity =
             any_of(arrays->velocity) || any_of(arrays->face_velocity) ? sample_velocity : NULL,
         .reaction = arrays->reaction ? sample_reaction : NULL,
         .condition = sample_side,
         .cut_condition = insulates_cut || arrays->fill ||
                                  (is_cut && arrays->sides[CUT_EDGE].kind != HSTAR_UNSET)
                              ? sample_cut
                              : NULL,
         .mixed = arrays->mixed ? sample_mixed : NULL},
        arrays};
    for (size_t axis = 0; axis < HSTAR_AXES; axis++) {
        if (axis < arrays_axes(arrays) && !lay_axis(own, axis))
            return hstar_arena_abandon(own);
        own->equation.mesh[axis].stride = arrays_stride(arrays, OF_U, axis);
        own->equation.mesh[axis].source_stride = arrays_stride(arrays, OF_SOURCE, axis);
    }
    own->equation.laplace_coupling = laplace_coupling(arrays, &own->equation);
    return copy_region(own) ? &own->equation : hstar_arena_abandon(own);
}

hstar_assembly *hstar_arrays_assemble(const array_equation *arrays, hstar_team team) {
    hstar_equation *equation = hstar_arrays_equation(arrays);
    hstar_assembly *assembly = equation ? hstar_assemble(equation, team) : NULL;
    hstar_arena_free(equation);
    return assembly;
}
