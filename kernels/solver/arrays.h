/* A caller's arrays, as the samplers of an equation. hstar/solver.h says what each holds. */
#ifndef HSTAR_SOLVER_ARRAYS_H
#define HSTAR_SOLVER_ARRAYS_H

#include "base/failure.h"
#include "discretize/assembly.h"
#include "hstar/solver.h"

/* Arrays that share their strides, in the order of the bits of hstar_solver_set_strides. */
typedef enum {
    OF_U,
    OF_SOURCE,
    OF_COEFFICIENTS,
    OF_FACES,
    ARRAY_GROUPS = OF_FACES + HSTAR_AXES
} array_group;

typedef struct {
    hstar_condition kind;
    const double *h, *values;
} side_arrays;

/* NULL and 0 stand for the defaults. */
typedef struct {
    hstar_mesh_axis mesh[HSTAR_AXES]; /* only the intervals, the steps and the mesh lines */
    bool is_3d, has_cells;
    size_t strides[ARRAY_GROUPS][HSTAR_AXES];
    const double *diffusion[HSTAR_AXES], *on_faces[HSTAR_AXES], *reaction, *mixed;
    const double *velocity[HSTAR_AXES], *face_velocity[HSTAR_AXES];
    const double *robin, *inflow; /* where the boundary is not fixed */
    side_arrays sides[BOUNDARY_PARTS];
    const unsigned char *inside, *held;
    const double *level;
    const double *fill, *edge_robin, *edge_inflow;
    unsigned insulated, periodic; /* a bit for each boundary_part */
    bool is_axisymmetric;
    double first_radius;
} array_equation;

static inline size_t arrays_axes(const array_equation *arrays) {
    return arrays->is_3d ? 3 : 2;
}

/* The number of values along an axis. */
static inline size_t arrays_count(const array_equation *arrays, size_t group, size_t axis) {
    return axis < arrays_axes(arrays)
               ? arrays->mesh[axis].intervals + (!arrays->has_cells || group == OF_FACES + axis)
               : 1;
}

static inline size_t arrays_stride(const array_equation *arrays, size_t group, size_t axis) {
    const size_t *given = arrays->strides[group];
    const size_t row = given[HSTAR_Y] > 0 ? given[HSTAR_Y] : arrays_count(arrays, group, HSTAR_X);
    return axis == HSTAR_X                       ? 1
           : axis == HSTAR_Y                     ? row
           : arrays->is_3d && given[HSTAR_Z] > 0 ? given[HSTAR_Z]
                                                 : row * arrays_count(arrays, group, HSTAR_Y);
}

static inline size_t arrays_place(const array_equation *arrays, size_t group, hstar_node node) {
    return node.index[HSTAR_X] + node.index[HSTAR_Y] * arrays_stride(arrays, group, HSTAR_Y) +
           node.index[HSTAR_Z] * arrays_stride(arrays, group, HSTAR_Z);
}

static inline bool arrays_have_inside(const array_equation *arrays, hstar_node node) {
    const size_t place = arrays_place(arrays, OF_COEFFICIENTS, node);
    return (!arrays->inside || arrays->inside[place]) &&
           (!arrays->level || arrays->level[place] < 0);
}

/* Whether a part of the boundary has a Dirichlet condition. */
static inline bool arrays_fix(const array_equation *arrays, size_t side) {
    return arrays->sides[side].kind == HSTAR_UNSET ? !(arrays->insulated >> side & 1)
                                                   : arrays->sides[side].kind == HSTAR_DIRICHLET;
}

static inline bool arrays_are_periodic(const array_equation *arrays, size_t axis) {
    return arrays->periodic >> 2 * axis & 3;
}

/* An arena, or NULL if memory ran out. The arrays must be valid, and outlive it. */
hstar_equation *hstar_arrays_equation(const array_equation *arrays);

/* Likewise. It is for an even mesh of nodes, since nothing keeps any other mesh's coordinates. */
hstar_assembly *hstar_arrays_assemble(const array_equation *arrays, hstar_team team);

#endif
