/*
 * Where the unknowns are. The mesh is the user's. The grid is the mesh with a ghost line outside
 * each side that has unknowns on it, so that the outermost nodes are never unknowns.
 */
#ifndef HSTAR_GRID_GRID_H
#define HSTAR_GRID_GRID_H

#include "base/common.h"
#include "base/extent.h"
#include "hstar/plugin2.h"

typedef struct {
    size_t intervals;
    const double *coordinates; /* of the nodes; may be NULL if they are `step` apart */
    double step;               /* 0 if they are not evenly spaced */
    bool ghost[2];             /* outside the near and the far end */
    bool periodic; /* the last node is the first again; it has a ghost only at the near end */
    /* NULL for boxes that end halfway between nodes. Or else the nodes are the centres of cells. */
    const double *faces;
    size_t stride, source_stride; /* in a caller's u and source; 0 if they hold just the mesh */
} hstar_mesh_axis;

/* Arrays hold all nodes, x fastest. A row is a line of nodes along x. */
typedef struct {
    size_t axes;
    union {
        size_t intervals[HSTAR_AXES];
        struct {
            size_t nx, ny, nz; /* nz is 0 in two dimensions */
        };
    };
    size_t stride[HSTAR_AXES];
    size_t nodes, rows;
    size_t unknowns;
    const unsigned char *unknown; /* the region: 1 or 0 for each node */
    hstar_mesh_axis mesh[HSTAR_AXES];
} hstar_grid;

/* These leave the region to the caller. A third axis without intervals makes it 2-D. */
hstar_grid hstar_grid_over(const hstar_mesh_axis mesh[HSTAR_AXES]);
hstar_grid hstar_grid_of(size_t nx, size_t ny, size_t nz);

/*
 * The axis of `count` cells. A periodic one ends with its first cell again, so `faces` and
 * `centres` each have room for one more. This fills that in, and all the centres.
 */
hstar_mesh_axis hstar_axis_of_cells(double *faces, double *centres, size_t count, bool periodic);

/* Whether some inner nodes are no unknowns. */
bool hstar_grid_is_masked(const hstar_grid *grid);

/* How much rounding may change a value of size 1 on this grid: it grows with the condition. */
double hstar_rounding_allowance(const hstar_grid *grid);

/* Seeded values in [0, 1) on the unknowns, and 0 elsewhere. */
void hstar_grid_fill_random(const hstar_grid *grid, double *u, int threads);

/* Of the values on the unknowns. */
extent hstar_grid_extent(const hstar_grid *grid, const double *u);

/* Only such a row can have unknowns. */
static inline bool grid_is_inner_row(const hstar_grid *grid, size_t row) {
    const size_t j = row % (grid->ny + 1);
    const size_t l = row / (grid->ny + 1);
    return j > 0 && j < grid->ny && (grid->axes == 2 || (l > 0 && l < grid->nz));
}

/* A node by its indices in the mesh. */
typedef struct {
    size_t index[HSTAR_AXES];
} hstar_node;

/* The node at place i of one of the grid's rows. It must not be a ghost. */
static inline hstar_node grid_node(const hstar_grid *grid, size_t row, size_t i) {
    return (hstar_node){{i - grid->mesh[HSTAR_X].ghost[0],
                         row % (grid->ny + 1) - grid->mesh[HSTAR_Y].ghost[0],
                         row / (grid->ny + 1) - grid->mesh[HSTAR_Z].ghost[0]}};
}

/* A node's place in the grid's arrays. */
static inline size_t grid_place(const hstar_grid *grid, hstar_node node) {
    size_t at = 0;
    for (size_t axis = 0; axis < HSTAR_AXES; axis++)
        at += (node.index[axis] + grid->mesh[axis].ghost[0]) * grid->stride[axis];
    return at;
}

static inline bool grid_is_periodic(const hstar_grid *grid) {
    return grid->mesh[HSTAR_X].periodic || grid->mesh[HSTAR_Y].periodic ||
           grid->mesh[HSTAR_Z].periodic;
}

/* The node before or after an inner one, across a periodic side if need be. */
ALWAYS_INLINE size_t grid_neighbour(const hstar_grid *grid, size_t at, size_t axis, bool after) {
    const size_t step = grid->stride[axis];
    const size_t other = after ? at + step : at - step;
    if (!grid->mesh[axis].periodic || grid->unknown[other] ||
        other / step % (grid->intervals[axis] + 1) % grid->intervals[axis] != 0)
        return other;
    return after ? other - (grid->intervals[axis] - 1) * step
                 : other + (grid->intervals[axis] - 1) * step;
}

static inline size_t grid_lines(const hstar_grid *grid, size_t axis) {
    return grid->nodes / (grid->intervals[axis] + 1);
}

static inline size_t grid_line_start(const hstar_grid *grid, size_t axis, size_t line) {
    const size_t step = grid->stride[axis];
    return line / step * step * (grid->intervals[axis] + 1) + line % step;
}

/* If the axis is periodic, gives each end of these lines along it the value of the other end's
 * inner node. */
void hstar_repeat_beyond(const hstar_grid *grid, size_t axis, double *field, span lines);

/* Whether a row lies next to a periodic side other than those of x. */
static inline bool grid_row_wraps(const hstar_grid *grid, size_t row) {
    const size_t j = row % (grid->ny + 1);
    const size_t l = row / (grid->ny + 1);
    return (grid->mesh[HSTAR_Y].periodic && (j == 1 || j + 1 == grid->ny)) ||
           (grid->mesh[HSTAR_Z].periodic && (l == 1 || l + 1 == grid->nz));
}

static inline size_t mesh_stride(const hstar_mesh_axis mesh[HSTAR_AXES], size_t axis) {
    return axis == HSTAR_X         ? 1
           : mesh[axis].stride > 0 ? mesh[axis].stride
                                   : (mesh[HSTAR_X].intervals + 1) *
                                         (axis == HSTAR_Z ? mesh[HSTAR_Y].intervals + 1 : 1);
}

static inline size_t mesh_source_stride(const hstar_mesh_axis mesh[HSTAR_AXES], size_t axis) {
    return mesh[axis].source_stride > 0 ? mesh[axis].source_stride : mesh_stride(mesh, axis);
}

/* A node's place in the caller's u, and in any other array by node of the mesh but the source. */
static inline size_t mesh_place(const hstar_mesh_axis mesh[HSTAR_AXES], hstar_node node) {
    return node.index[HSTAR_X] + node.index[HSTAR_Y] * mesh_stride(mesh, HSTAR_Y) +
           node.index[HSTAR_Z] * mesh_stride(mesh, HSTAR_Z);
}

static inline size_t mesh_source_place(const hstar_mesh_axis mesh[HSTAR_AXES], hstar_node node) {
    return node.index[HSTAR_X] + node.index[HSTAR_Y] * mesh_source_stride(mesh, HSTAR_Y) +
           node.index[HSTAR_Z] * mesh_source_stride(mesh, HSTAR_Z);
}

static inline hstar_node mesh_node_at(const hstar_mesh_axis mesh[HSTAR_AXES], size_t place) {
    const size_t row = mesh_stride(mesh, HSTAR_Y), plane = mesh_stride(mesh, HSTAR_Z);
    return (hstar_node){{place % plane % row, place % plane / row, place / plane}};
}

static inline size_t mesh_nodes(const hstar_mesh_axis mesh[HSTAR_AXES]) {
    return (mesh[HSTAR_X].intervals + 1) * (mesh[HSTAR_Y].intervals + 1) *
           (mesh[HSTAR_Z].intervals + 1);
}

/* In a caller's array. A periodic axis repeats its first node there, but not its first cell. */
static inline size_t mesh_values_along(const hstar_mesh_axis *axis) {
    return axis->intervals + !(axis->periodic && axis->faces);
}

/* The length of an array by node, with any gaps between its rows. */
static inline size_t mesh_span(const hstar_mesh_axis mesh[HSTAR_AXES]) {
    return 1 + mesh_place(mesh, (hstar_node){{mesh_values_along(&mesh[0]) - 1,
                                              mesh_values_along(&mesh[1]) - 1,
                                              mesh_values_along(&mesh[2]) - 1}});
}

// NOLINTBEGIN(bugprone-macro-parentheses): `node` is a name to declare
/* Over the nodes of a caller's array, with x fastest. */
#define FOR_EACH_NODE(node, mesh)                                                                  \
    for (hstar_node node = {{0}}; node.index[2] < mesh_values_along(&(mesh)[2]); node.index[2]++)  \
        for (node.index[1] = 0; node.index[1] < mesh_values_along(&(mesh)[1]); node.index[1]++)    \
            for (node.index[0] = 0; node.index[0] < mesh_values_along(&(mesh)[0]); node.index[0]++)
// NOLINTEND(bugprone-macro-parentheses)

/* The node itself, or the one that it repeats on a periodic side. */
static inline hstar_node mesh_original(const hstar_mesh_axis mesh[HSTAR_AXES], hstar_node node) {
    for (size_t axis = 0; axis < HSTAR_AXES; axis++)
        node.index[axis] =
            mesh[axis].periodic && node.index[axis] == mesh[axis].intervals ? 0 : node.index[axis];
    return node;
}

/* Moves to the next node, or the one before. False at a side that is not periodic. */
static inline bool mesh_step(const hstar_mesh_axis mesh[HSTAR_AXES], hstar_node *node, size_t axis,
                             bool after) {
    const size_t count = mesh[axis].intervals;
    size_t *index = &node->index[axis];
    if (!mesh[axis].periodic && *index == (after ? count : 0))
        return false;
    *index = !mesh[axis].periodic ? (after ? *index + 1 : *index - 1)
                                  : (*index + (after ? 1 : count - 1)) % count;
    return true;
}

/* From a node to the next. */
static inline double mesh_spacing(const hstar_mesh_axis *axis, size_t index) {
    return axis->coordinates && axis->step == 0
               ? axis->coordinates[index + 1] - axis->coordinates[index]
               : axis->step;
}

#endif
