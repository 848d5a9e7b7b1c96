/*
 * g u - div(D grad u) + v · grad u = s, as samplers of its coefficients and a condition for each
 * boundary face. A problem file and a caller's arrays are both such samplers. The source and the
 * fixed values are no part of it, since they may change from one solve to the next.
 */
#ifndef HSTAR_DISCRETIZE_EQUATION_H
#define HSTAR_DISCRETIZE_EQUATION_H

#include "grid/grid.h"

/* The first six are twice the axis, plus 1 for its far end. */
typedef enum {
    WEST_SIDE,
    EAST_SIDE,
    SOUTH_SIDE,
    NORTH_SIDE,
    BOTTOM_SIDE,
    TOP_SIDE,
    CUT_EDGE,
    BOUNDARY_PARTS
} boundary_part;

typedef enum {
    FACE_EXCHANGES, /* for each unit of the true boundary's area, inflow - robin · u enters */
    FACE_HELD,      /* the same for each unit of the face's own area, as where it holds a value */
    FACE_TO_FIXED,  /* on the cut edge only: the node beyond it has a fixed value */
    FACE_OF_CUT     /* on a side only: as FACE_HELD, for a cut edge that lies before the side */
} face_kind;

typedef struct {
    double robin, inflow;
    face_kind kind;
    double excess; /* with a flow, 1 + excess times as much diffuses through the boundary itself */
} hstar_face_condition;

/* Of the faces after `count` nodes, which follow each other in x. */
typedef void face_sampler(void *context, size_t axis, hstar_node first, size_t count,
                          double *means);

/* Samplers are asked only about what an unknown's equation needs. */
typedef struct {
    hstar_mesh_axis mesh[HSTAR_AXES]; /* a side without a ghost line has fixed values */
    const unsigned char *inside;      /* by node of the mesh; NULL for all */
    const unsigned char *held;        /* likewise: further nodes with fixed values; NULL for none */

    /*
     * By node, where the edge of the region cuts through boxes; or NULL. The samplers then count
     * what is outside as 0. With CUT_EDGE for a side, `cut_condition` gives the total for the box's
     * edge.
     */
    const double *fill; /* the share of the box that is inside */
    const unsigned char *has_edge;

    bool is_axisymmetric; /* x is the radius */
    double first_radius;  /* where the mesh has no coordinates */

    /* Not 0 if it is the coupling on every face, and g is 0: the system is then divided by it. */
    double laplace_coupling;
    bool may_fall_apart; /* some faces may have no coupling, so that parts of the region float */

    void *context;  /* for the samplers */
    bool is_serial; /* only one thread may call them */

    face_sampler *diffusion; /* the mean of D along the axis */
    face_sampler *velocity;  /* optional: of v along it */
    /* Optional: g at such nodes. */
    void (*reaction)(void *context, hstar_node first, size_t count, double *values);
    /* On a node's face that looks towards `side`: of a side with a ghost line. NULL insulates them.
     */
    hstar_face_condition (*condition)(void *context, size_t side, hstar_node node);
    /* The same where the node beyond is not inside. NULL fixes all such nodes. */
    hstar_face_condition (*cut_condition)(void *context, size_t side, hstar_node node);
    /* Optional, with `fill`: the share of a node's face towards `side` that is inside. */
    double (*opening)(void *context, size_t side, hstar_node node);
    /* Optional, with fixed sides: D's off-diagonal in the cell north-east of a node. */
    double (*mixed)(void *context, hstar_node corner);
} hstar_equation;

static inline bool equation_has_inside(const hstar_equation *equation, hstar_node node) {
    return !equation->inside || equation->inside[mesh_place(equation->mesh, node)];
}

#endif
